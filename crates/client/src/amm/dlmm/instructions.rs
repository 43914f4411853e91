//! DLMM's own instructions.

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::system_program;
use zap::amm::dlmm::{EVENT_AUTHORITY, MEMO_ID};
use zap::amm::lb_clmm::client::{accounts, args};
use zap::amm::lb_clmm::types::{RebalanceLiquidityParams, RemoveLiquidityParams};
use zap::amm::lb_clmm::ID;
use zap::arguments::{AccountsType, RemainingAccountsInfo, RemainingAccountsSlice, ShrinkMode};
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};

use super::upkeep::lb_clmm_upkeep as upkeep;
use super::{arrays_covering, bitmap_extension_address, DlmmPair};
use crate::chain::token::Token;
use crate::chain::{instruction, transfer_hook, AccountSource, Party};
use crate::{AccountMeta, Error, Instruction, Pubkey, Result};

/// A pair as one owner reaches it, with the accounts that transfer hooks need for that owner.
#[derive(Clone, Debug)]
pub struct PairAccess {
    pub pair: DlmmPair,
    pub owner: Pubkey,
    pub slices: RemainingAccountsInfo,
    hooks: Vec<AccountMeta>,
}

/// Fills in the accounts that every instruction on a position names alike.
macro_rules! with_position {
    ($access:expr, $position:expr, $($accounts:ident)::+ { $($rest:tt)* }) => {
        $($accounts)::+ {
            lb_pair: $access.pair.address,
            position: $position,
            user_token_x: $access.pair.tokens.a.account_of(&$access.owner),
            user_token_y: $access.pair.tokens.b.account_of(&$access.owner),
            reserve_x: $access.pair.account.reserve_x,
            reserve_y: $access.pair.account.reserve_y,
            token_x_mint: $access.pair.tokens.a.mint,
            token_y_mint: $access.pair.tokens.b.mint,
            memo_program: MEMO_ID,
            $($rest)*
        }
    };
}

pub(super) use with_position;

impl DlmmPair {
    pub fn access(&self, source: &dyn AccountSource, owner: Pubkey) -> Result<PairAccess> {
        let reserves = Pair::new(self.account.reserve_x, self.account.reserve_y);
        let kinds = Pair::new(AccountsType::TransferHookX, AccountsType::TransferHookY);
        let (mut slices, mut hooks) = (Vec::new(), Vec::new());
        for side in Side::BOTH {
            let token = &self.tokens[side];
            let needed = transfer_hook::accounts(
                source,
                token,
                Party { account: token.account_of(&owner), authority: owner },
                Party { account: reserves[side], authority: self.address },
            )?;
            slices.extend(
                length(&needed)?.map(|length| RemainingAccountsSlice { accounts_type: kinds[side], length }),
            );
            hooks.extend(needed);
        }
        Ok(PairAccess { pair: self.clone(), owner, slices: RemainingAccountsInfo { slices }, hooks })
    }

    pub fn create_bin_array(&self, funder: Pubkey, index: i32) -> Instruction {
        let (lb_pair, bin_array) = (self.address, self.bin_array_address(index));
        let accounts =
            accounts::InitializeBinArray { lb_pair, bin_array, funder, system_program: system_program::ID };
        instruction(ID, accounts, args::InitializeBinArray { index: index.into() })
    }

    pub fn create_bitmap_extension(&self, funder: Pubkey) -> Instruction {
        let accounts = accounts::InitializeBinArrayBitmapExtension {
            lb_pair: self.address,
            bin_array_bitmap_extension: bitmap_extension_address(&self.address),
            funder,
            system_program: system_program::ID,
            rent: Rent::id(),
        };
        instruction(ID, accounts, args::InitializeBinArrayBitmapExtension)
    }
}

impl PairAccess {
    /// `position` is a new keypair, and signs.
    pub fn create_position(&self, position: Pubkey, lowest: BinId, width: i32) -> Instruction {
        let accounts = accounts::InitializePosition2 {
            payer: self.owner,
            position,
            lb_pair: self.pair.address,
            owner: self.owner,
            system_program: system_program::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        instruction(ID, accounts, args::InitializePosition2 { lower_bin_id: lowest.0, width })
    }

    pub fn grow_position(&self, position: Pubkey, length_to_add: u16, upwards: bool) -> Instruction {
        let accounts = accounts::IncreasePositionLength {
            funder: self.owner,
            lb_pair: self.pair.address,
            position,
            owner: self.owner,
            system_program: system_program::ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        instruction(ID, accounts, args::IncreasePositionLength { length_to_add, side: upwards.into() })
    }

    /// `arrays` are indexes, in the swap's direction.
    pub fn swap(&self, input: Side, amount_in: u64, min_amount_out: u64, arrays: &[i32]) -> Instruction {
        let (pair, wallet) = (&self.pair, self.pair.wallet(&self.owner));
        let accounts = accounts::Swap2 {
            lb_pair: pair.address,
            bin_array_bitmap_extension: self.bitmap_extension(),
            reserve_x: pair.account.reserve_x,
            reserve_y: pair.account.reserve_y,
            user_token_in: wallet[input],
            user_token_out: wallet[input.other()],
            token_x_mint: pair.tokens.a.mint,
            token_y_mint: pair.tokens.b.mint,
            oracle: pair.account.oracle,
            host_fee_in: None,
            user: self.owner,
            token_x_program: pair.tokens.a.program,
            token_y_program: pair.tokens.b.program,
            memo_program: MEMO_ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let args = args::Swap2 { amount_in, min_amount_out, remaining_accounts_info: self.slices.clone() };
        self.with_arrays(instruction(ID, accounts, args), arrays.iter().copied())
    }

    pub fn remove_liquidity(
        &self,
        position: Pubkey,
        (lowest, highest): (BinId, BinId),
        bps: u16,
    ) -> Instruction {
        let accounts = with_position!(
            self,
            position,
            accounts::RemoveLiquidityByRange2 {
                bin_array_bitmap_extension: self.bitmap_extension(),
                sender: self.owner,
                token_x_program: self.pair.tokens.a.program,
                token_y_program: self.pair.tokens.b.program,
                event_authority: EVENT_AUTHORITY,
                program: ID,
            }
        );
        let args = args::RemoveLiquidityByRange2 {
            from_bin_id: lowest.0,
            to_bin_id: highest.0,
            bps_to_remove: bps,
            remaining_accounts_info: self.slices.clone(),
        };
        self.with_arrays(instruction(ID, accounts, args), arrays_covering(lowest, highest))
    }

    pub fn claim_fees(&self, position: Pubkey, bins: (BinId, BinId)) -> Instruction {
        self.collect_fees(self.owner, position, bins)
    }

    /// Pays the fees of `sender`'s position to this owner, who is the position's fee owner.
    pub fn collect_fees(
        &self,
        sender: Pubkey,
        position: Pubkey,
        (lowest, highest): (BinId, BinId),
    ) -> Instruction {
        let accounts = with_position!(
            self,
            position,
            accounts::ClaimFee2 {
                sender,
                token_program_x: self.pair.tokens.a.program,
                token_program_y: self.pair.tokens.b.program,
                event_authority: EVENT_AUTHORITY,
                program: ID,
            }
        );
        let args = args::ClaimFee2 {
            min_bin_id: lowest.0,
            max_bin_id: highest.0,
            remaining_accounts_info: self.slices.clone(),
        };
        self.with_arrays(instruction(ID, accounts, args), arrays_covering(lowest, highest))
    }

    /// [`Self::remove_liquidity`] and [`Self::claim_fees`] in one, for less compute and more bytes.
    pub fn remove_and_claim(
        &self,
        position: Pubkey,
        (lowest, highest): (BinId, BinId),
        bps: u16,
    ) -> Instruction {
        let accounts = with_position!(
            self,
            position,
            accounts::RebalanceLiquidity {
                bin_array_bitmap_extension: self.bitmap_extension(),
                owner: self.owner,
                rent_payer: self.owner,
                token_x_program: self.pair.tokens.a.program,
                token_y_program: self.pair.tokens.b.program,
                system_program: system_program::ID,
                event_authority: EVENT_AUTHORITY,
                program: ID,
            }
        );
        let removal = RemoveLiquidityParams {
            min_bin_id: Some(lowest.0),
            max_bin_id: Some(highest.0),
            bps,
            padding: [0; 16],
        };
        let params = RebalanceLiquidityParams {
            active_id: self.pair.state.active.0,
            max_active_bin_slippage: u16::MAX,
            should_claim_fee: true,
            should_claim_reward: false,
            min_withdraw_x_amount: 0,
            max_deposit_x_amount: 0,
            min_withdraw_y_amount: 0,
            max_deposit_y_amount: 0,
            shrink_mode: ShrinkMode::KeepBoth as u8,
            padding: [0; 31],
            removes: vec![removal],
            adds: Vec::new(),
        };
        let args = args::RebalanceLiquidity { params, remaining_accounts_info: self.slices.clone() };
        self.with_arrays(instruction(ID, accounts, args), arrays_covering(lowest, highest))
    }

    /// `reward` is the token of the pair's reward number `index`.
    pub fn claim_reward(
        &self,
        source: &dyn AccountSource,
        position: Pubkey,
        (lowest, highest): (BinId, BinId),
        (index, reward): (u8, &Token),
    ) -> Result<Instruction> {
        let (vault, wallet) =
            (self.pair.account.reward_infos[usize::from(index)].vault, reward.account_of(&self.owner));
        let accounts = upkeep::client::accounts::ClaimReward2 {
            lb_pair: self.pair.address,
            position,
            sender: self.owner,
            reward_vault: vault,
            reward_mint: reward.mint,
            user_token_account: wallet,
            token_program: reward.program,
            memo_program: MEMO_ID,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        let hooks = transfer_hook::accounts(
            source,
            reward,
            Party { account: wallet, authority: self.owner },
            Party { account: vault, authority: self.pair.address },
        )?;
        let accounts_type = upkeep::types::AccountsType::TransferHookReward;
        let slices =
            length(&hooks)?.map(|length| upkeep::types::RemainingAccountsSlice { accounts_type, length });
        let args = upkeep::client::args::ClaimReward2 {
            reward_index: index.into(),
            min_bin_id: lowest.0,
            max_bin_id: highest.0,
            remaining_accounts_info: upkeep::types::RemainingAccountsInfo {
                slices: slices.into_iter().collect(),
            },
        };
        let mut claim = instruction(ID, accounts, args);
        claim.accounts.extend(hooks.into_iter().chain(self.arrays(arrays_covering(lowest, highest))));
        Ok(claim)
    }

    pub fn close_position(&self, position: Pubkey) -> Instruction {
        let accounts = upkeep::client::accounts::ClosePosition2 {
            position,
            sender: self.owner,
            rent_receiver: self.owner,
            event_authority: EVENT_AUTHORITY,
            program: ID,
        };
        instruction(ID, accounts, upkeep::client::args::ClosePosition2)
    }

    pub(super) fn bitmap_extension(&self) -> Option<Pubkey> {
        self.pair.has_bitmap_extension.then(|| bitmap_extension_address(&self.pair.address))
    }

    pub(super) fn with_arrays(
        &self,
        mut instruction: Instruction,
        arrays: impl IntoIterator<Item = i32>,
    ) -> Instruction {
        instruction.accounts.extend(self.hooks.iter().cloned().chain(self.arrays(arrays)));
        instruction
    }

    fn arrays(&self, indexes: impl IntoIterator<Item = i32>) -> Vec<AccountMeta> {
        indexes.into_iter().map(|index| AccountMeta::new(self.pair.bin_array_address(index), false)).collect()
    }
}

/// `None` without a hook.
fn length(hooks: &[AccountMeta]) -> Result<Option<u8>> {
    let length = hooks.len().try_into().map_err(|_| Error::TransactionTooLarge)?;
    Ok((length > 0).then_some(length))
}
