//! Zap's instructions for DLMM.

use anchor_lang::system_program;
use zap::amm::dlmm::{EVENT_AUTHORITY, MEMO_ID};
use zap::amm::lb_clmm::ID;
use zap::arguments::{Budget, StrategyType};
use zap::instructions::{ZapInDlmmParameters, ZapInDlmmRangeParameters};
use zap::math::Pair;

use super::instructions::with_position;
use super::PairAccess;
use crate::chain::Zap;
use crate::{Instruction, Pubkey};

/// The arguments of the two ledger instructions.
#[derive(Clone, Copy, Debug)]
pub struct LedgerDeposit {
    pub active_id: i32,
    pub min_delta_id: i32,
    pub max_delta_id: i32,
    pub max_active_bin_slippage: u16,
    pub favor_x_in_active_id: bool,
    pub strategy: StrategyType,
}

/// Fills in the accounts that all of Zap's deposits share.
macro_rules! for_deposit {
    ($access:expr, $position:expr, $accounts:ident { $($rest:tt)* }) => {
        with_position!($access, $position, zap::accounts::$accounts {
            bin_array_bitmap_extension: $access.bitmap_extension(),
            dlmm_program: ID,
            owner: $access.owner,
            rent_payer: $access.owner,
            token_x_program: $access.pair.tokens.a.program,
            token_y_program: $access.pair.tokens.b.program,
            system_program: system_program::ID,
            dlmm_event_authority: EVENT_AUTHORITY,
            $($rest)*
        })
    };
}

impl Zap {
    /// Spends the ledger's amounts, through either of the two ledger instructions.
    pub fn zap_in_dlmm_from_ledger(
        &self,
        access: &PairAccess,
        (position, is_new): (Pubkey, bool),
        deposit: LedgerDeposit,
        arrays: impl IntoIterator<Item = i32>,
    ) -> Instruction {
        macro_rules! build {
            ($name:ident) => {{
                let args = zap::instruction::$name {
                    active_id: deposit.active_id,
                    min_delta_id: deposit.min_delta_id,
                    max_delta_id: deposit.max_delta_id,
                    max_active_bin_slippage: deposit.max_active_bin_slippage,
                    favor_x_in_active_id: deposit.favor_x_in_active_id,
                    strategy: deposit.strategy,
                    remaining_accounts_info: access.slices.clone(),
                };
                self.build(
                    for_deposit!(access, position, $name { ledger: self.ledger(&access.owner) }),
                    args,
                    [],
                )
            }};
        }
        let built = if is_new {
            build!(ZapInDlmmForUninitializedPosition)
        } else {
            build!(ZapInDlmmForInitializedPosition)
        };
        access.with_arrays(built, arrays)
    }

    /// `params.remaining_accounts_info` is `access.slices`.
    pub fn zap_in_dlmm(
        &self,
        access: &PairAccess,
        (position, is_new): (Pubkey, bool),
        params: ZapInDlmmParameters,
        arrays: impl IntoIterator<Item = i32>,
    ) -> Instruction {
        let accounts =
            self.dlmm_accounts(access, position, is_new, Pair::new(params.budget_x, params.budget_y));
        access.with_arrays(self.build(accounts, zap::instruction::ZapInDlmm { params }, []), arrays)
    }

    /// `params.remaining_accounts_info` is `access.slices`.
    pub fn zap_in_dlmm_range(
        &self,
        access: &PairAccess,
        (position, is_new): (Pubkey, bool),
        params: ZapInDlmmRangeParameters,
        arrays: impl IntoIterator<Item = i32>,
    ) -> Instruction {
        let accounts =
            self.dlmm_accounts(access, position, is_new, Pair::new(params.budget_x, params.budget_y));
        access.with_arrays(self.build(accounts, zap::instruction::ZapInDlmmRange { params }, []), arrays)
    }

    fn dlmm_accounts(
        &self,
        access: &PairAccess,
        position: Pubkey,
        is_new: bool,
        budgets: Pair<Budget>,
    ) -> zap::accounts::ZapInDlmm {
        let records = self.records_for(budgets, &access.owner, access.pair.wallet(&access.owner));
        for_deposit!(
            access,
            position,
            ZapInDlmm {
                oracle: access.pair.account.oracle,
                new_position: is_new.then_some(position),
                record_x: records.a,
                record_y: records.b,
            }
        )
    }
}
