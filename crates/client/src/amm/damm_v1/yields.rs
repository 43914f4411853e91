//! DAMM v1's yield figures, from measurements that the caller supplies. Rates are fractions:
//! 0.05 is 5%. `None` where an input makes the figure meaningless.

use zap::math::{mul_div, Rounding};

const DAYS_PER_YEAR: f64 = 365.0;
const SECONDS_PER_YEAR: f64 = DAYS_PER_YEAR * 86_400.0;

/// From two virtual prices, in any one unit, read `window_seconds` apart.
pub fn base_apy(earlier: f64, later: f64, window_seconds: f64) -> Option<f64> {
    let periods = ratio(SECONDS_PER_YEAR, window_seconds)?;
    finite(ratio(later, earlier)?.powf(periods) - 1.0)
}

/// A year of the last day's fees, over the pool's value.
pub fn fee_over_tvl(fees_per_day: f64, tvl: f64) -> Option<f64> {
    ratio(fees_per_day * DAYS_PER_YEAR, tvl)
}

/// The value of a day's rewards over the farm's value, compounded daily.
pub fn farm_apr(reward_per_day: f64, farm_tvl: f64) -> Option<f64> {
    finite((1.0 + ratio(reward_per_day, farm_tvl)?).powf(DAYS_PER_YEAR) - 1.0)
}

/// A farm that pays `funded` base units evenly over `duration_seconds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Farm {
    pub funded: u64,
    pub duration_seconds: u64,
    /// All the LP tokens in the farm.
    pub staked: u64,
}

impl Farm {
    /// What `stake` of the staked LP tokens earns in the farm's first `seconds`.
    pub fn reward(&self, stake: u64, seconds: u64) -> Option<u64> {
        let emitted =
            mul_div(self.funded, seconds.min(self.duration_seconds), self.duration_seconds, Rounding::Down)?;
        mul_div(emitted, stake, self.staked, Rounding::Down).filter(|_| stake <= self.staked)
    }
}

fn ratio(amount: f64, base: f64) -> Option<f64> {
    finite(amount / base).filter(|_| amount >= 0.0 && base > 0.0)
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
