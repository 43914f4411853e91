//! A deposit that swaps nothing, on any AMM.

use zap::math::{Pair, Side};

use super::{DepositInput, DepositTarget, PlannedDeposit, Pool, Settled};
use crate::chain::Context;
use crate::model::{Deposited, Slippage};
use crate::{Error, Result};

pub(super) trait UnswappedDeposit {
    fn pool(&self) -> &dyn Pool;
    fn plan_unswapped(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit>;
}

/// Gives the router nothing to choose.
pub(super) struct Unswapped<T>(pub T);

impl<T: UnswappedDeposit> DepositTarget for Unswapped<T> {
    fn pool(&self) -> &dyn Pool {
        self.0.pool()
    }

    fn swaps(&self) -> bool {
        false
    }

    fn after_swap(&self, _: Side, _: u64) -> Option<(u64, Pair<f64>)> {
        None
    }

    fn ratio(&self) -> Pair<f64> {
        Pair::default()
    }

    fn amounts_at(&self, settled: &Settled, _: f64) -> Pair<f64> {
        settled.amounts
    }

    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        self.0.plan_unswapped(context, given)
    }
}

/// The liquidity to ask a curve for, of the most that `held` buys.
///
/// The AMM's own instruction mints a fixed liquidity, and takes what that costs up to a limit on each token.
/// The limits are the cost of `most`, so asking for a little less leaves the price room to move.
pub(super) fn liquidity_to_ask(most: u128, held: Pair<u64>, slippage: Slippage) -> Result<u128> {
    if most == 0 && (held.a == 0) != (held.b == 0) {
        return Err(Error::InvalidAmount("with no swap, this pool needs both of its tokens"));
    }
    Ok(slippage.of_sqrt_price().below(most))
}

impl Deposited {
    /// For an instruction that mints just the quoted liquidity, or fails.
    pub(super) fn exact(self) -> Self {
        Self { min_liquidity: self.receipt.liquidity, min_amounts: self.amounts, ..self }
    }
}
