//! Zap moves tokens into and out of Meteora liquidity positions.
//!
//! It has no admin, takes no fee and holds no tokens. Calls go one way:
//! `instructions` → `flows` → [`amm`] and [`math`].
#![allow(clippy::too_many_arguments, reason = "Meteora's interface fixes them")]

use anchor_lang::prelude::*;

pub mod amm;
pub mod arguments;
pub mod errors;
pub mod events;
mod flows;
pub mod instructions;
pub mod receipts;
pub mod state;

pub use zap_math as math;

use arguments::{RemainingAccountsInfo, StrategyType};
use instructions::*;
use math::dlmm::Placement;
use receipts::{ZapInReceipt, ZapOutReceipt};

declare_id!("zPbjLG2aXmn37q8R7KDdcSnF5vjRrXarG2tqBxVbgGn");

#[program]
pub mod zap {
    use super::*;

    /// Swaps an account's gain over a given balance through a supported route.
    /// Only the route's own minimum protects the price.
    pub fn zap_out<'info>(ctx: Context<'info, ZapOut<'info>>, params: ZapOutParameters) -> Result<()> {
        ctx.accounts.handle(params, ctx.remaining_accounts)
    }

    /// Sets one of the ledger's two budgets.
    pub fn set_ledger_balance(ctx: Context<SetLedgerBalance>, amount: u64, is_token_a: bool) -> Result<()> {
        ctx.accounts.handle(amount, is_token_a)
    }

    /// Sets one budget to a token account's gain over a given balance, up to a cap.
    pub fn update_ledger_balance_after_swap(
        ctx: Context<UpdateLedgerBalanceAfterSwap>,
        pre_source_token_balance: u64,
        max_transfer_amount: u64,
        is_token_a: bool,
    ) -> Result<()> {
        ctx.accounts.handle(pre_source_token_balance, max_transfer_amount, is_token_a)
    }

    /// Creates the owner's ledger, with both budgets at zero.
    pub fn initialize_ledger_account(ctx: Context<InitializeLedgerAccount>) -> Result<()> {
        ctx.accounts.handle()
    }

    /// Closes the owner's ledger and returns its rent.
    pub fn close_ledger_account(_ctx: Context<CloseLedgerAccount>) -> Result<()> {
        Ok(())
    }

    /// Puts the ledger's budgets into a DAMM v2 position, swapping the surplus through the pool.
    /// Fails with `ExceededSlippage` outside the band. Skips a swap that it cannot size.
    pub fn zap_in_damm_v2<'info>(
        ctx: Context<'info, ZapInDammV2<'info>>,
        pre_sqrt_price: u128,
        max_sqrt_price_change_bps: u32,
    ) -> Result<()> {
        ctx.accounts.handle(pre_sqrt_price, max_sqrt_price_change_bps, ctx.remaining_accounts)
    }

    /// Puts the ledger's budgets into an existing DLMM position, without a swap.
    pub fn zap_in_dlmm_for_initialized_position<'info>(
        ctx: Context<'info, ZapInDlmmForInitializedPosition<'info>>,
        active_id: i32,
        min_delta_id: i32,
        max_delta_id: i32,
        max_active_bin_slippage: u16,
        favor_x_in_active_id: bool,
        strategy: StrategyType,
        remaining_accounts_info: RemainingAccountsInfo,
    ) -> Result<()> {
        let layout = strategy.layout(min_delta_id, max_delta_id, favor_x_in_active_id)?;
        let remaining = (remaining_accounts_info, ctx.remaining_accounts);
        ctx.accounts.handle(layout, active_id, max_active_bin_slippage, remaining)
    }

    /// Opens a DLMM position of up to 70 bins and puts the ledger's budgets into it, without a swap.
    pub fn zap_in_dlmm_for_uninitialized_position<'info>(
        ctx: Context<'info, ZapInDlmmForUninitializedPosition<'info>>,
        min_delta_id: i32,
        max_delta_id: i32,
        active_id: i32,
        max_active_bin_slippage: u16,
        favor_x_in_active_id: bool,
        strategy: StrategyType,
        remaining_accounts_info: RemainingAccountsInfo,
    ) -> Result<()> {
        let layout = strategy.layout(min_delta_id, max_delta_id, favor_x_in_active_id)?;
        let remaining = (remaining_accounts_info, ctx.remaining_accounts);
        ctx.accounts.handle(layout, active_id, max_active_bin_slippage, remaining)
    }

    /// Notes a token account's balance, so that a checked zap in this slot can spend the gain.
    /// Overwrites an abandoned record.
    pub fn record_balance(ctx: Context<RecordBalance>) -> Result<()> {
        ctx.accounts.handle(0)
    }

    /// Closes a record that no zap used and returns its rent.
    pub fn close_balance_record(_ctx: Context<CloseBalanceRecord>) -> Result<()> {
        Ok(())
    }

    /// Puts one token or both into a DAMM v2 position, inside a price band and for a minimum
    /// liquidity. Fails, with the reason, where `zap_in_damm_v2` would skip a useful swap.
    pub fn zap_in_damm_v2_checked<'info>(
        ctx: Context<'info, ZapInDammV2Checked<'info>>,
        params: ZapInDammV2Parameters,
    ) -> Result<ZapInReceipt> {
        ctx.accounts.handle(params, ctx.remaining_accounts)
    }

    /// Swaps through a DLMM pair until the shape's two sides meet, then deposits around the bin that
    /// is active after the swap. Bounds the active bin, the swap's price and the liquidity.
    pub fn zap_in_dlmm<'info>(
        ctx: Context<'info, ZapInDlmm<'info>>,
        params: ZapInDlmmParameters,
    ) -> Result<ZapInReceipt> {
        ctx.accounts.handle(params, Placement::AroundActive, ctx.remaining_accounts)
    }

    /// Turns one token or both into at least a minimum of a DAMM v1 pool's LP tokens.
    pub fn zap_in_damm_v1<'info>(
        ctx: Context<'info, ZapInDammV1<'info>>,
        params: ZapInDammV1Parameters,
    ) -> Result<ZapInReceipt> {
        ctx.accounts.handle(params, ctx.remaining_accounts)
    }

    /// Swaps a budget through a supported route, then checks both balances: no more spent than the
    /// budget, and no less received than the minimum rate.
    pub fn zap_out_checked<'info>(
        ctx: Context<'info, ZapOutChecked<'info>>,
        params: ZapOutCheckedParameters,
    ) -> Result<ZapOutReceipt> {
        ctx.accounts.handle(params, ctx.remaining_accounts)
    }

    /// Fails unless a token account has gained at least `min_gain` since its record was made, and
    /// closes the record. Returns the gain.
    pub fn check_gain(ctx: Context<CheckGain>, min_gain: u64) -> Result<u64> {
        ctx.accounts.handle(min_gain)
    }

    /// Like `record_balance`, but `amount` of what the account holds already counts as gained.
    pub fn record_budget(ctx: Context<RecordBalance>, amount: u64) -> Result<()> {
        ctx.accounts.handle(amount)
    }

    /// Swaps a fraction of a gain through a supported route, and leaves the record open. It accepts
    /// any rate, so a later instruction must hold the minimum.
    pub fn zap_out_part<'info>(
        ctx: Context<'info, ZapOutPart<'info>>,
        params: ZapOutPartParameters,
    ) -> Result<ZapOutReceipt> {
        ctx.accounts.handle(params, ctx.remaining_accounts)
    }

    /// Like `zap_in_dlmm`, but fills the given bins wherever the swap ends. If that is outside them,
    /// everything becomes one token.
    pub fn zap_in_dlmm_range<'info>(
        ctx: Context<'info, ZapInDlmm<'info>>,
        params: ZapInDlmmRangeParameters,
    ) -> Result<ZapInReceipt> {
        ctx.accounts.handle_range(params, ctx.remaining_accounts)
    }

    // The last two come several to a transaction, so their discriminators are one byte.

    /// Like `record_budget`, but the record holds no lamports. It needs no rent and no closing, and is
    /// gone when the transaction ends.
    #[instruction(discriminator = 1)]
    pub fn record_transient(
        ctx: Context<RecordTransient>,
        shared_index: Option<u8>,
        budget: Option<u64>,
    ) -> Result<()> {
        ctx.accounts.handle(shared_index, budget.unwrap_or(0))
    }

    /// Swaps between two of the owner's token accounts through a supported route, and bounds the SOL
    /// that the route takes from the owner. It accepts any rate, so a later instruction must hold the
    /// minimum.
    #[instruction(discriminator = 2)]
    pub fn zap_swap<'info>(
        ctx: Context<'info, ZapSwap<'info>>,
        amount: SwapAmount,
        route: SwapRoute,
    ) -> Result<ZapOutReceipt> {
        ctx.accounts.handle(amount, route, ctx.remaining_accounts)
    }
}
