//! DAMM v1's instructions, and Zap's for DAMM v1.

use zap::amm::dynamic_amm::client::{accounts, args};
use zap::amm::dynamic_amm::ID;
use zap::amm::dynamic_vault;
use zap::instructions::ZapInDammV1Parameters;
use zap::math::{Pair, Side};

use super::{virtual_price, DammV1Pool};
use crate::chain::{instruction, Zap};
use crate::{AccountMeta, Instruction, Pubkey};

/// Fills in the pool and its vaults, which every instruction names alike.
macro_rules! with_vaults {
    ($pool:expr, $($accounts:ident)::+ { $($rest:tt)* }) => {
        $($accounts)::+ {
            pool: $pool.address,
            a_vault: $pool.account.a_vault,
            b_vault: $pool.account.b_vault,
            a_token_vault: $pool.vaults.a.token_vault,
            b_token_vault: $pool.vaults.b.token_vault,
            a_vault_lp_mint: $pool.vaults.a.lp_mint,
            b_vault_lp_mint: $pool.vaults.b.lp_mint,
            a_vault_lp: $pool.account.a_vault_lp,
            b_vault_lp: $pool.account.b_vault_lp,
            vault_program: dynamic_vault::ID,
            token_program: anchor_spl::token::ID,
            $($rest)*
        }
    };
}

impl DammV1Pool {
    pub fn swap(&self, owner: Pubkey, input: Side, in_amount: u64, minimum_out_amount: u64) -> Instruction {
        let wallet = self.wallet(&owner);
        let accounts = with_vaults!(
            self,
            accounts::Swap {
                user_source_token: wallet[input],
                user_destination_token: wallet[input.other()],
                protocol_token_fee: Pair::new(
                    self.account.protocol_token_a_fee,
                    self.account.protocol_token_b_fee
                )[input],
                user: owner,
            }
        );
        self.with_staking_state(instruction(ID, accounts, args::Swap { in_amount, minimum_out_amount }))
    }

    /// In the pool's own ratio.
    pub fn add_liquidity(&self, owner: Pubkey, lp_tokens: u64, maximums: Pair<u64>) -> Instruction {
        let wallet = self.wallet(&owner);
        let accounts = with_vaults!(
            self,
            accounts::AddBalanceLiquidity {
                lp_mint: self.lp_token.mint,
                user_pool_lp: self.lp_token.account_of(&owner),
                user_a_token: wallet.a,
                user_b_token: wallet.b,
                user: owner,
            }
        );
        let args = args::AddBalanceLiquidity {
            pool_token_amount: lp_tokens,
            maximum_token_a_amount: maximums.a,
            maximum_token_b_amount: maximums.b,
        };
        self.with_staking_state(instruction(ID, accounts, args))
    }

    pub fn remove_liquidity(&self, owner: Pubkey, lp_tokens: u64, minimums: Pair<u64>) -> Instruction {
        self.remove_liquidity_from(self.lp_token.account_of(&owner), owner, lp_tokens, minimums)
    }

    pub(super) fn remove_liquidity_from(
        &self,
        lp_account: Pubkey,
        owner: Pubkey,
        lp_tokens: u64,
        minimums: Pair<u64>,
    ) -> Instruction {
        let wallet = self.wallet(&owner);
        let accounts = with_vaults!(
            self,
            accounts::RemoveBalanceLiquidity {
                lp_mint: self.lp_token.mint,
                user_pool_lp: lp_account,
                user_a_token: wallet.a,
                user_b_token: wallet.b,
                user: owner,
            }
        );
        let args = args::RemoveBalanceLiquidity {
            pool_token_amount: lp_tokens,
            minimum_a_token_out: minimums.a,
            minimum_b_token_out: minimums.b,
        };
        self.with_staking_state(instruction(ID, accounts, args))
    }

    fn with_staking_state(&self, mut instruction: Instruction) -> Instruction {
        let state = virtual_price::state_address(&self.account);
        instruction.accounts.extend(state.map(|address| AccountMeta::new_readonly(address, false)));
        instruction
    }
}

impl Zap {
    pub fn zap_in_damm_v1(
        &self,
        pool: &DammV1Pool,
        owner: Pubkey,
        params: ZapInDammV1Parameters,
    ) -> Instruction {
        let wallet = pool.wallet(&owner);
        let records = self.records_for(Pair::new(params.budget_a, params.budget_b), &owner, wallet);
        let accounts = with_vaults!(
            pool,
            zap::accounts::ZapInDammV1 {
                lp_mint: pool.lp_token.mint,
                user_pool_lp: pool.lp_token.account_of(&owner),
                user_token_a: wallet.a,
                user_token_b: wallet.b,
                protocol_token_a_fee: pool.account.protocol_token_a_fee,
                protocol_token_b_fee: pool.account.protocol_token_b_fee,
                owner,
                damm_program: ID,
                record_a: records.a,
                record_b: records.b,
                rent_receiver: owner,
            }
        );
        pool.with_staking_state(self.build(accounts, zap::instruction::ZapInDammV1 { params }, []))
    }
}
