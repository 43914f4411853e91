//! One token into a position.

use solana_message::AddressLookupTableAccount;
use zap::arguments::StrategyType;
use zap::errors::ZapError;
use zap::math::dlmm::BinId;
use zap::math::Pair;
use zap::receipts::ZapInReceipt;

use super::Plan;
use crate::chain::{AccountSource, Cached, Zap};
use crate::model::{Bins, Deposit, Deposited, Funds, Position, Quantity};
use crate::plan::journey::Journey;
use crate::route::jupiter::JupiterSwap;
use crate::{Pubkey, Result};

/// Bins relative to the one that is active after the swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DlmmRange {
    pub strategy: StrategyType,
    pub min_delta: i32,
    pub max_delta: i32,
    pub favor_x: bool,
}

impl Default for DlmmRange {
    fn default() -> Self {
        Self { strategy: StrategyType::Spot, min_delta: -34, max_delta: 34, favor_x: false }
    }
}

#[derive(Clone, Debug)]
pub struct ZapInRequest {
    pub owner: Pubkey,
    pub pool: Pubkey,
    pub input_mint: Pubkey,
    /// In base units.
    pub amount: u64,
    pub slippage_bps: u16,
    /// DAMM v1 has none.
    pub position: Option<Position>,
    /// For DLMM only.
    pub range: DlmmRange,
    /// Turns an input that is not in the pool into one of the pool's tokens.
    pub jupiter: Option<JupiterSwap>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl ZapInRequest {
    pub fn new(owner: Pubkey, pool: Pubkey, input_mint: Pubkey, amount: u64, slippage_bps: u16) -> Self {
        let (position, range, jupiter, lookup_tables) = Default::default();
        Self { owner, pool, input_mint, amount, slippage_bps, position, range, jupiter, lookup_tables }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZapInQuote {
    /// What the program would return on the state that was read.
    pub receipt: ZapInReceipt,
    pub min_liquidity: u128,
    /// For DAMM v1, the LP token account.
    pub position: Pubkey,
    /// What each DLMM bin gets, lowest first.
    pub bins: Vec<(BinId, Pair<u64>)>,
    /// DLMM bin arrays that the plan creates. Their rent does not come back.
    pub new_bin_arrays: usize,
}

impl Zap {
    /// [`Zap::plan`] does the same and more, and quotes the cost, the SOL and the warnings.
    pub fn plan_zap_in(
        &self,
        source: &dyn AccountSource,
        request: &ZapInRequest,
    ) -> Result<Plan<ZapInQuote>> {
        let DlmmRange { strategy, min_delta, max_delta, favor_x } = request.range;
        let (pool, bins) = (Some(request.pool), Bins::Relative(min_delta..=max_delta));
        let deposit = Deposit {
            pool,
            position: request.position,
            swaps: true,
            bins,
            strategy,
            favor_x,
            follows_at_any_rent: true,
        };
        let funds = Funds::new(request.input_mint, Quantity::BaseUnits(request.amount));
        let journey = Journey::zap_in(request.owner, [funds], deposit);
        let journey =
            journey.on_terms(request.slippage_bps, request.jupiter.as_ref(), &request.lookup_tables);

        let plan = self.plan_cached(&Cached::on_its_own_clock(source)?, &journey)?;
        let Deposited { receipt, min_liquidity, position, bins, new_bin_arrays, .. } =
            plan.quote.deposited.ok_or(ZapError::NothingToDeposit)?;
        Ok(Plan::new(
            plan.transactions,
            ZapInQuote { receipt, min_liquidity, position, bins, new_bin_arrays },
        ))
    }
}
