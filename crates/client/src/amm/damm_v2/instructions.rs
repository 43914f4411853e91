//! DAMM v2's instructions, and Zap's for DAMM v2.

use anchor_lang::prelude::pubkey;
use anchor_lang::system_program;
use zap::amm::cp_amm::client::{accounts, args};
use zap::amm::cp_amm::types::{AddLiquidityParameters, RemoveLiquidityParameters, SwapParameters};
use zap::amm::cp_amm::ID;
use zap::amm::damm_v2::{EVENT_AUTHORITY, POOL_AUTHORITY};
use zap::instructions::ZapInDammV2Parameters;
use zap::math::{Liquidity, Pair, Side, SqrtPrice};

use super::upkeep::cp_amm_upkeep::client as upkeep;
use super::{DammV2Pool, PositionKeys};
use crate::chain::token::Token;
use crate::chain::{instruction, Zap};
use crate::{AccountMeta, Instruction, Pubkey};

const INSTRUCTIONS_SYSVAR: Pubkey = pubkey!("Sysvar1nstructions1111111111111111111111111");

/// Fills in the accounts that every instruction on a position names alike.
macro_rules! with_position {
    ($pool:expr, $owner:expr, $keys:expr, $($accounts:ident)::+ { $($rest:tt)* }) => {
        $($accounts)::+ {
            pool_authority: POOL_AUTHORITY,
            pool: $pool.address,
            position: $keys.position,
            position_nft_account: $keys.nft_account,
            token_a_account: $pool.tokens.a.account_of(&$owner),
            token_b_account: $pool.tokens.b.account_of(&$owner),
            token_a_vault: $pool.account.token_a_vault,
            token_b_vault: $pool.account.token_b_vault,
            token_a_mint: $pool.tokens.a.mint,
            token_b_mint: $pool.tokens.b.mint,
            token_a_program: $pool.tokens.a.program,
            token_b_program: $pool.tokens.b.program,
            $($rest)*
        }
    };
}

impl DammV2Pool {
    /// `nft_mint` is a new keypair, and signs.
    pub fn create_position(&self, owner: Pubkey, payer: Pubkey, nft_mint: Pubkey) -> Instruction {
        let keys = PositionKeys::of_nft(&nft_mint);
        let accounts = accounts::CreatePosition {
            owner,
            position_nft_mint: nft_mint,
            position_nft_account: keys.nft_account,
            pool: self.address,
            position: keys.position,
            pool_authority: POOL_AUTHORITY,
            payer,
            token_program: anchor_spl::token_2022::ID,
            system_program: system_program::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        instruction(ID, accounts, args::CreatePosition)
    }

    pub fn swap(&self, owner: Pubkey, input: Side, amount_in: u64, minimum_amount_out: u64) -> Instruction {
        let wallet = self.wallet(&owner);
        let accounts = accounts::Swap {
            pool_authority: POOL_AUTHORITY,
            pool: self.address,
            input_token_account: wallet[input],
            output_token_account: wallet[input.other()],
            token_a_vault: self.account.token_a_vault,
            token_b_vault: self.account.token_b_vault,
            token_a_mint: self.tokens.a.mint,
            token_b_mint: self.tokens.b.mint,
            payer: owner,
            token_a_program: self.tokens.a.program,
            token_b_program: self.tokens.b.program,
            referral_token_account: None,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let mut swap = instruction(
            ID,
            accounts,
            args::Swap { _params: SwapParameters { amount_in, minimum_amount_out } },
        );
        swap.accounts.extend(self.swap_extras());
        swap
    }

    /// `maximums` include transfer fees.
    pub fn add_liquidity(
        &self,
        owner: Pubkey,
        keys: PositionKeys,
        liquidity: Liquidity,
        maximums: Pair<u64>,
    ) -> Instruction {
        let wallet = self.wallet(&owner);
        let accounts = accounts::AddLiquidity {
            pool: self.address,
            position: keys.position,
            token_a_account: wallet.a,
            token_b_account: wallet.b,
            token_a_vault: self.account.token_a_vault,
            token_b_vault: self.account.token_b_vault,
            token_a_mint: self.tokens.a.mint,
            token_b_mint: self.tokens.b.mint,
            position_nft_account: keys.nft_account,
            signer: owner,
            token_a_program: self.tokens.a.program,
            token_b_program: self.tokens.b.program,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let params = AddLiquidityParameters {
            liquidity_delta: liquidity.0,
            token_a_amount_threshold: maximums.a,
            token_b_amount_threshold: maximums.b,
        };
        instruction(ID, accounts, args::AddLiquidity { params })
    }

    pub fn remove_liquidity(
        &self,
        owner: Pubkey,
        keys: PositionKeys,
        liquidity: Liquidity,
        minimums: Pair<u64>,
    ) -> Instruction {
        let accounts = with_position!(
            self,
            owner,
            keys,
            accounts::RemoveLiquidity { signer: owner, event_authority: EVENT_AUTHORITY, program: ID }
        );
        let params = RemoveLiquidityParameters {
            liquidity_delta: liquidity.0,
            token_a_amount_threshold: minimums.a,
            token_b_amount_threshold: minimums.b,
        };
        instruction(ID, accounts, args::RemoveLiquidity { params })
    }

    pub fn claim_fees(&self, owner: Pubkey, keys: PositionKeys) -> Instruction {
        let accounts = with_position!(
            self,
            owner,
            keys,
            accounts::ClaimPositionFee { signer: owner, event_authority: EVENT_AUTHORITY, program: ID }
        );
        instruction(ID, accounts, args::ClaimPositionFee)
    }

    /// `reward` is the token of the pool's reward number `index`.
    pub fn claim_reward(&self, owner: Pubkey, keys: PositionKeys, index: u8, reward: &Token) -> Instruction {
        let accounts = self.reward_accounts(owner, keys, index, reward);
        instruction(ID, accounts, upkeep::args::ClaimReward { reward_index: index, skip_reward: 0 })
    }

    /// Gives up a reward if its vault is frozen. It is paid as usual if the vault has thawed.
    pub(super) fn forfeit_reward(
        &self,
        owner: Pubkey,
        keys: PositionKeys,
        index: u8,
        reward: &Token,
    ) -> Instruction {
        let accounts = self.reward_accounts(owner, keys, index, reward);
        instruction(ID, accounts, upkeep::args::ClaimReward { reward_index: index, skip_reward: 1 })
    }

    fn reward_accounts(
        &self,
        owner: Pubkey,
        keys: PositionKeys,
        index: u8,
        reward: &Token,
    ) -> upkeep::accounts::ClaimReward {
        upkeep::accounts::ClaimReward {
            pool_authority: POOL_AUTHORITY,
            pool: self.address,
            position: keys.position,
            reward_vault: self.account.reward_infos[usize::from(index)].vault,
            reward_mint: reward.mint,
            user_token_account: reward.account_of(&owner),
            position_nft_account: keys.nft_account,
            signer: owner,
            token_program: reward.program,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        }
    }

    /// Releases what has vested, and closes the vesting accounts that are done.
    pub fn refresh_vesting(&self, owner: Pubkey, keys: PositionKeys, vestings: &[Pubkey]) -> Instruction {
        let (pool, position, position_nft_account) = (self.address, keys.position, keys.nft_account);
        let accounts = upkeep::accounts::RefreshVesting { pool, position, position_nft_account, owner };
        let mut refresh = instruction(ID, accounts, upkeep::args::RefreshVesting);
        refresh.accounts.extend(vestings.iter().map(|vesting| AccountMeta::new(*vesting, false)));
        refresh
    }

    pub fn close_position(&self, owner: Pubkey, keys: PositionKeys, nft_mint: Pubkey) -> Instruction {
        let accounts = upkeep::accounts::ClosePosition {
            position_nft_mint: nft_mint,
            position_nft_account: keys.nft_account,
            pool: self.address,
            position: keys.position,
            pool_authority: POOL_AUTHORITY,
            rent_receiver: owner,
            owner,
            token_program: anchor_spl::token_2022::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        instruction(ID, accounts, upkeep::args::ClosePosition)
    }

    /// The sysvar goes in until the limiter has run out, so a plan made before activation has it too.
    fn swap_extras(&self) -> Option<AccountMeta> {
        let limiter = self.model.fees?.base.limiter(self.model.elapsed.unwrap_or(0));
        limiter.map(|_| AccountMeta::new_readonly(INSTRUCTIONS_SYSVAR, false))
    }
}

impl Zap {
    /// Spends the ledger's amounts.
    pub fn zap_in_damm_v2(
        &self,
        pool: &DammV2Pool,
        owner: Pubkey,
        keys: PositionKeys,
        pre_sqrt_price: SqrtPrice,
        max_sqrt_price_change_bps: u32,
    ) -> Instruction {
        let accounts = with_position!(
            pool,
            owner,
            keys,
            zap::accounts::ZapInDammV2 {
                ledger: self.ledger(&owner),
                owner,
                damm_program: ID,
                damm_event_authority: EVENT_AUTHORITY,
            }
        );
        let args =
            zap::instruction::ZapInDammV2 { pre_sqrt_price: pre_sqrt_price.0, max_sqrt_price_change_bps };
        self.build(accounts, args, pool.swap_extras())
    }

    pub fn zap_in_damm_v2_checked(
        &self,
        pool: &DammV2Pool,
        owner: Pubkey,
        keys: PositionKeys,
        params: ZapInDammV2Parameters,
        referral_token_account: Option<Pubkey>,
    ) -> Instruction {
        let records =
            self.records_for(Pair::new(params.budget_a, params.budget_b), &owner, pool.wallet(&owner));
        let accounts = with_position!(
            pool,
            owner,
            keys,
            zap::accounts::ZapInDammV2Checked {
                owner,
                damm_program: ID,
                damm_event_authority: EVENT_AUTHORITY,
                referral_token_account,
                record_a: records.a,
                record_b: records.b,
                rent_receiver: owner,
            }
        );
        self.build(accounts, zap::instruction::ZapInDammV2Checked { params }, pool.swap_extras())
    }
}
