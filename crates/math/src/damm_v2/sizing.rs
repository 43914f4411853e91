//! Puts a DAMM v2 pool and a wallet before the solver.

use super::{Curve, FeeRate, Pool};
use crate::approx::Approx;
use crate::solver::{self, Goal, Market, Slopes, Standing, Tolerance, PRECISION, SETTLED_SHARE};
use crate::{Liquidity, Pair, SizedSwap, TransferFee, Unsized};

/// Sizes the swap after which `held` can all be deposited. `Ok(None)` if it already can.
pub fn size_swap(
    pool: &Pool,
    transfer_fees: &Pair<TransferFee>,
    held: Pair<u64>,
) -> Result<Option<SizedSwap>, Unsized> {
    if held == Pair::ZERO {
        return Ok(None);
    }
    if pool.curve.liquidity() == Liquidity(0) {
        return Err(Unsized::NoLiquidity);
    }
    let start = standing(&pool.curve, transfer_fees, held);
    if start.is_exact() {
        return Ok(None);
    }

    // A leftover is found net of transfer fees, but stays in the wallet gross.
    let unit = transfer_fees.a.marginal_share(0).min(transfer_fees.b.marginal_share(0));
    let mut good = Tolerance { units: unit.scaled(1), share: PRECISION };
    if start.is_within(&good) {
        return Err(Unsized::TooSmall);
    }
    let rate = pool.fee_rate(start.surplus())?;
    if rate.limiter.is_some() {
        good.share = SETTLED_SHARE;
    }
    let goal = Goal { good, settled: Tolerance { units: good.units + unit, share: SETTLED_SHARE } };
    solver::size_swap(&Trade { pool, transfer_fees, held, rate }, start, held[rate.input], &goal).map(Some)
}

#[inline(never)]
fn standing(curve: &Curve, transfer_fees: &Pair<TransferFee>, held: Pair<u64>) -> Standing {
    let (real, virtual_reserves) = curve.approximate_reserves();
    Standing::new(transfer_fees.net(held).map(|net| net.0), real, virtual_reserves)
}

struct Trade<'a> {
    pool: &'a Pool,
    transfer_fees: &'a Pair<TransferFee>,
    held: Pair<u64>,
    rate: FeeRate,
}

impl Market for Trade<'_> {
    fn simulate(&self, amount_in: u64) -> Option<(u64, Standing)> {
        let input = self.rate.input;
        let swap = self.pool.quote(&self.rate, self.transfer_fees[input].net(amount_in))?;
        let received = self.transfer_fees[input.other()].net(swap.amount_out).0;
        let held = self.held.traded(input, amount_in, received)?;
        Some((received, standing(&swap.curve, self.transfer_fees, held)))
    }

    fn slopes(&self, amount_in: u64, amount_out: u64) -> Slopes {
        let (input, output) = (self.rate.input, self.rate.input.other());
        let (fee_in, fee_out) = (self.transfer_fees[input], self.transfer_fees[output]);
        let arrives = fee_in.marginal_share(amount_in);
        // The output pays its transfer fee twice: to the wallet, then back into the pool.
        let returns = fee_out
            .marginal_share(amount_out)
            .times(fee_out.marginal_share(self.held[output].saturating_add(amount_out)));
        let fee = self.rate.marginal(fee_in.net(amount_in).0);
        let (kept, compounded) = (Approx::ONE - fee, fee * self.rate.shares.compounding_share());

        let before_fee = Slopes {
            held_in_falls: fee_in.marginal_share(self.held[input].saturating_sub(amount_in)),
            curve_in_rises: arrives,
            reserve_in_rises: arrives,
            held_out_rises: returns,
            reserve_out_falls: Approx::ONE,
        };
        if self.rate.on_input {
            Slopes {
                curve_in_rises: kept.times(arrives),
                reserve_in_rises: (kept + compounded).times(arrives),
                ..before_fee
            }
        } else {
            Slopes {
                held_out_rises: kept.times(returns),
                reserve_out_falls: Approx::ONE - compounded,
                ..before_fee
            }
        }
    }
}
