use anchor_lang::prelude::*;

use super::adapters::dlmm_accounts;
use crate::amm::dlmm::{self, DepositTerms};
use crate::amm::lb_clmm::program::LbClmm;
use crate::arguments::{Budget, RemainingAccountsInfo, ShrinkMode, StrategyType};
use crate::errors::ZapError;
use crate::flows;
use crate::flows::dlmm::{Position, Zap};
use crate::math::dlmm::{BinId, Placement, PriceLimits};
use crate::math::Pair;
use crate::receipts::ZapInReceipt;
use crate::state::BalanceRecord;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct ZapInDlmmParameters {
    pub budget_x: Budget,
    pub budget_y: Budget,
    /// The range, relative to the bin that is active after the swap.
    pub min_delta_id: i32,
    pub max_delta_id: i32,
    pub favor_x_in_active_id: bool,
    pub strategy: StrategyType,
    /// The bins that may be active, both before and after the swap.
    pub min_active_id: i32,
    pub max_active_id: i32,
    /// The least that selling X may fetch, all fees included, in Y per X as Q64.64.
    pub min_swap_price: u128,
    /// The most that buying X may cost, in the same terms.
    pub max_swap_price: u128,
    /// The least that the deposit may be worth, in Y at its bins' prices.
    pub min_liquidity: u128,
    pub shrink_mode: ShrinkMode,
    pub remaining_accounts_info: RemainingAccountsInfo,
}

/// Remaining accounts: X's hook accounts, Y's hook accounts, then the bin arrays that the swap and the
/// deposit may need, in any order.
#[derive(Accounts)]
pub struct ZapInDlmm<'info> {
    /// CHECK: by Zap and by DLMM.
    #[account(mut)]
    pub lb_pair: UncheckedAccount<'info>,
    /// CHECK: by Zap that it is unused or DLMM's, and by DLMM that it is the owner's.
    #[account(mut)]
    pub position: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub bin_array_bitmap_extension: Option<UncheckedAccount<'info>>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_x: UncheckedAccount<'info>,
    /// CHECK: by Zap: the pool's mint, and the owner's to spend.
    #[account(mut)]
    pub user_token_y: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub reserve_x: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub reserve_y: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pair.
    pub token_x_mint: UncheckedAccount<'info>,
    /// CHECK: by Zap, against the pair.
    pub token_y_mint: UncheckedAccount<'info>,
    pub dlmm_program: Program<'info, LbClmm>,
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rent_payer: Signer<'info>,
    /// CHECK: by DLMM.
    pub token_x_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    pub token_y_program: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(address = dlmm::MEMO_ID)]
    pub memo_program: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
    /// CHECK: by DLMM.
    #[account(address = dlmm::EVENT_AUTHORITY)]
    pub dlmm_event_authority: UncheckedAccount<'info>,
    /// CHECK: by DLMM.
    #[account(mut)]
    pub oracle: UncheckedAccount<'info>,
    /// To open the position, pass it here again, as a signer.
    #[account(constraint = new_position.key == position.key @ ZapError::InvalidPosition)]
    pub new_position: Option<Signer<'info>>,
    /// For a gain. Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_payer)]
    pub record_x: Option<Account<'info, BalanceRecord>>,
    /// For a gain. Zap checks its owner, token account and slot.
    #[account(mut, dup, close = rent_payer)]
    pub record_y: Option<Account<'info, BalanceRecord>>,
}

impl<'info> ZapInDlmm<'info> {
    /// A fixed range's deltas are from bin zero.
    pub(crate) fn handle(
        &self,
        params: ZapInDlmmParameters,
        placement: Placement,
        remaining: &[AccountInfo<'info>],
    ) -> Result<ZapInReceipt> {
        let amm = dlmm_accounts!(self, Some(&self.oracle), params.remaining_accounts_info, remaining);
        let budgets = Pair::new(params.budget_x, params.budget_y);
        let records = Pair::new(self.record_x.as_deref(), self.record_y.as_deref());
        let budget = flows::budget::resolve_both(budgets, records, amm.wallet, self.owner.key)?;
        let layout =
            params.strategy.layout(params.min_delta_id, params.max_delta_id, params.favor_x_in_active_id)?;
        let position = if self.new_position.is_some() { Position::New } else { Position::Existing };

        let mut zap = Zap::start(&amm, (layout, placement), position, budget)?;
        let limits = PriceLimits { min: params.min_swap_price, max: params.max_swap_price };
        zap.balance(BinId(params.min_active_id)..=BinId(params.max_active_id), limits)?;
        let terms = DepositTerms { active: zap.active(), max_drift: 0, shrink_mode: params.shrink_mode };
        let receipt = zap.deposit(&terms)?;
        receipt.check(params.min_liquidity)?;
        Ok(receipt)
    }
}
