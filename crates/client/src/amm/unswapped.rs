//! A deposit that swaps nothing, on any AMM.

use std::rc::Rc;

use zap::math::{Pair, Side};

use super::{value, DepositInput, DepositTarget, Estimate, PlannedDeposit, Pool};
use crate::chain::Context;
use crate::model::{Deposited, Slippage};
use crate::{Error, Result};

/// Gives the router nothing to choose.
struct Unswapped<F> {
    pool: Rc<dyn Pool>,
    plan: F,
}

pub(super) fn unswapped(
    pool: Rc<dyn Pool>,
    plan: impl Fn(&Context, &DepositInput) -> Result<PlannedDeposit> + 'static,
) -> Box<dyn DepositTarget> {
    Box::new(Unswapped { pool, plan })
}

impl<F: Fn(&Context, &DepositInput) -> Result<PlannedDeposit>> DepositTarget for Unswapped<F> {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn swaps(&self) -> bool {
        false
    }

    fn ratio(&self) -> Pair<f64> {
        Pair::default()
    }

    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate {
        Estimate { input: Side::B, amount_in: 0, value: value(held, market_price) }
    }

    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        (self.plan)(context, given)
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
