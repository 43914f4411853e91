use anchor_lang::prelude::*;

use super::{ZapInDlmm, ZapInDlmmParameters};
use crate::arguments::{Budget, RemainingAccountsInfo, ShrinkMode, StrategyType};
use crate::math::dlmm::Placement;
use crate::receipts::ZapInReceipt;

/// `ZapInDlmmParameters`, with bin ids in place of the deltas.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapInDlmmRangeParameters {
    pub budget_x: Budget,
    pub budget_y: Budget,
    /// Both ends are included.
    pub lower_bin_id: i32,
    pub upper_bin_id: i32,
    /// A preference: the active bin gets the other token where only that lets the two sides meet.
    pub favor_x_in_active_id: bool,
    pub strategy: StrategyType,
    pub min_active_id: i32,
    pub max_active_id: i32,
    pub min_swap_price: u128,
    pub max_swap_price: u128,
    pub min_liquidity: u128,
    pub shrink_mode: ShrinkMode,
    pub remaining_accounts_info: RemainingAccountsInfo,
}

impl<'info> ZapInDlmm<'info> {
    pub(crate) fn handle_range(
        &self,
        params: ZapInDlmmRangeParameters,
        remaining: &[AccountInfo<'info>],
    ) -> Result<ZapInReceipt> {
        // A bin's id is its delta from bin zero.
        let from_zero = ZapInDlmmParameters {
            budget_x: params.budget_x,
            budget_y: params.budget_y,
            min_delta_id: params.lower_bin_id,
            max_delta_id: params.upper_bin_id,
            favor_x_in_active_id: params.favor_x_in_active_id,
            strategy: params.strategy,
            min_active_id: params.min_active_id,
            max_active_id: params.max_active_id,
            min_swap_price: params.min_swap_price,
            max_swap_price: params.max_swap_price,
            min_liquidity: params.min_liquidity,
            shrink_mode: params.shrink_mode,
            remaining_accounts_info: params.remaining_accounts_info,
        };
        self.handle(from_zero, Placement::Fixed, remaining)
    }
}
