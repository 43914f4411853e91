//! Sizes the swap that leaves a wallet in a constant-product pool's own ratio.
//!
//! A quadratic gives the estimate and an exact simulation judges it. Where fees have corners the
//! quadratic is solved again from the simulated point, inside a bracket that closes like a bisection.

mod coarse;
mod standing;

pub(crate) use standing::{Slopes, Standing, Tolerance};

use crate::approx::Approx;
use crate::Side;

/// The most exact simulations that sizing one swap may take.
pub const MAX_EVALUATIONS: u8 = 20;
const PATIENCE: u8 = 4;

/// What the estimates can resolve, as a share of the wallet.
pub(crate) const PRECISION: Approx = Approx::power_of_two(-54);
/// 0.002 ppm. The rate limiter rounds to billionths, so it allows nothing finer.
pub(crate) const SETTLED_SHARE: Approx = Approx::power_of_two(-29);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizedSwap {
    pub input: Side,
    /// What leaves the wallet.
    pub amount_in: u64,
    /// What reaches the wallet.
    pub amount_out: u64,
    /// False when the pool is so thin that no whole amount balances the wallet. A second swap,
    /// after the deposit has deepened the pool, then can.
    pub settles: bool,
    pub evaluations: u8,
}

/// Why a wallet is out of balance and yet gets no swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsized {
    /// The surplus is too small to buy anything useful.
    TooSmall,
    PoolNotActive,
    UnsupportedFeeMode,
    /// The pool holds too little to swap against.
    NoLiquidity,
    Overflow,
}

/// One direction of one pool, for one wallet.
pub(crate) trait Market {
    /// The exact output and the standing after it. `None` if the pool would refuse the amount.
    fn simulate(&self, amount_in: u64) -> Option<(u64, Standing)>;
    /// What one more unit of input would do, at a swap of this size.
    fn slopes(&self, amount_in: u64, amount_out: u64) -> Slopes;
}

pub(crate) struct Goal {
    /// The search stops at a leftover within this.
    pub good: Tolerance,
    /// After a few tries it stops at this, which still needs no second swap.
    pub settled: Tolerance,
}

#[derive(Clone, Copy)]
struct Point {
    amount_in: u64,
    amount_out: u64,
    standing: Standing,
}

/// Sizes a swap of at most `available` of the token that `start` has in surplus.
#[inline(never)]
pub(crate) fn size_swap(
    market: &dyn Market,
    start: Standing,
    available: u64,
    goal: &Goal,
) -> Result<SizedSwap, Unsized> {
    let input = start.surplus();
    let sized = |mut point: Point, mut settles: bool, mut evaluations: u8| {
        if coarse::is_coarse(&point) {
            point = coarse::trim(market, input, goal, point, &mut evaluations);
            settles = point.standing.is_within(&goal.settled);
        }
        SizedSwap { input, amount_in: point.amount_in, amount_out: point.amount_out, settles, evaluations }
    };

    // Fees round up and outputs down, which costs about one unit of the output.
    let mut estimate = start.balancing_step(input, &market.slopes(0, 0), Approx::ONE).round();
    let mut bracket = Bracket { too_little: 0, highest: available, margin: 0 };
    let mut best = Point { amount_in: 0, amount_out: 0, standing: start };
    let (mut evaluations, mut any_possible) = (0_u8, false);

    while evaluations < MAX_EVALUATIONS {
        let Some(amount_in) = bracket.admit(estimate) else { break };
        evaluations = evaluations.saturating_add(1);
        let Some((amount_out, standing)) = market.simulate(amount_in) else {
            bracket.narrow(amount_in, false, 1);
            estimate = bracket.middle();
            continue;
        };
        any_possible = true;
        let point = Point { amount_in, amount_out, standing };
        let tolerance = if evaluations <= PATIENCE { &goal.good } else { &goal.settled };
        if amount_out > 0 && standing.is_within(tolerance) {
            return Ok(sized(point, true, evaluations));
        }
        if amount_out > 0 && standing.pool_share() > best.standing.pool_share() {
            best = point;
        }
        bracket.narrow(amount_in, standing.surplus() == input, standing.price_of_output(input).round());
        let step = standing.balancing_step(input, &market.slopes(amount_in, amount_out), Approx::ZERO);
        estimate = amount_in.saturating_add(step.round()).saturating_sub((-step).round());
    }

    match best.amount_out {
        0 if any_possible => Err(Unsized::TooSmall),
        0 => Err(Unsized::NoLiquidity),
        _ => Ok(sized(best, best.standing.is_within(&goal.settled), evaluations)),
    }
}

/// The amounts still worth trying: above `too_little`, up to `highest`.
struct Bracket {
    too_little: u64,
    highest: u64,
    /// How far inside the ends the next try must be. It doubles, so a search whose estimates stall
    /// on a rounding plateau turns into a bisection.
    margin: u64,
}

impl Bracket {
    fn admit(&self, estimate: u64) -> Option<u64> {
        let lowest = self.too_little.checked_add(1)?;
        let margin = self.margin.min(self.highest.checked_sub(lowest)? / 2);
        Some(estimate.max(lowest.saturating_add(margin)).min(self.highest.saturating_sub(margin)))
    }

    fn middle(&self) -> u64 {
        self.too_little.midpoint(self.highest)
    }

    /// `plateau` is the input that buys one unit of output; a smaller move may change nothing.
    fn narrow(&mut self, tried: u64, was_too_little: bool, plateau: u64) {
        if was_too_little {
            self.too_little = tried;
        } else {
            self.highest = tried.saturating_sub(1);
        }
        self.margin = self.margin.saturating_mul(2).max(plateau / 2);
    }
}
