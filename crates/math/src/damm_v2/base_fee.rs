//! The five base fee modes. Rates are in billionths; a point is a slot or a second.

use crate::wide::{divide_u128, scaled, split, widening_mul};
use crate::{mul_div, q64, Rounding, SqrtPrice, BPS, FEE_DENOMINATOR};

const RATE_PER_BPS: u64 = FEE_DENOMINATOR / BPS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum BaseFee {
    /// Modes 0 and 1: one period passes every `period_length` points. A length of 0 is a flat fee.
    Time { schedule: Schedule, period_length: u64 },
    /// Mode 2.
    RateLimiter(RateLimiter),
    /// Modes 3 and 4: one period passes for each `step_bps` that the sqrt price has risen.
    MarketCap { schedule: Schedule, step_bps: u32, duration: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Decay {
    /// The reduction is a rate, taken off each period.
    Linear,
    /// The reduction is in basis points of the previous period's rate.
    Exponential,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Schedule {
    pub cliff_rate: u64,
    pub periods: u16,
    pub reduction: u64,
    pub decay: Decay,
}

/// Charges each further `reference_amount` of a B→A swap `increment_bps` more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RateLimiter {
    pub cliff_rate: u64,
    pub increment_bps: u16,
    pub duration: u32,
    pub max_bps: u32,
    pub reference_amount: u64,
}

impl BaseFee {
    pub fn flat(rate: u64) -> Self {
        let schedule = Schedule { cliff_rate: rate, periods: 0, reduction: 0, decay: Decay::Linear };
        Self::Time { schedule, period_length: 0 }
    }

    /// The rate `elapsed` points after activation, before any rate limiting.
    pub fn rate(&self, elapsed: u64, initial_price: SqrtPrice, price: SqrtPrice) -> Option<u64> {
        match *self {
            Self::Time { schedule, period_length } => {
                schedule.rate(elapsed.checked_div(period_length).unwrap_or(0).into())
            }
            Self::RateLimiter(limiter) => Some(limiter.cliff_rate),
            Self::MarketCap { schedule, duration, .. } if elapsed > duration.into() => {
                schedule.rate(u128::MAX)
            }
            Self::MarketCap { schedule, step_bps, .. } => {
                let rise = scaled(price.0.saturating_sub(initial_price.0), BPS)?;
                schedule.rate(rise.checked_div(scaled(initial_price.0, step_bps.into())?)?)
            }
        }
    }

    /// The limiter, if there is one and it is still running.
    pub fn limiter(&self, elapsed: u64) -> Option<RateLimiter> {
        match *self {
            Self::RateLimiter(limiter)
                if limiter.reference_amount != 0 && elapsed <= limiter.duration.into() =>
            {
                Some(limiter)
            }
            _ => None,
        }
    }
}

impl Schedule {
    fn rate(&self, periods_passed: u128) -> Option<u64> {
        let period = u16::try_from(periods_passed).unwrap_or(u16::MAX).min(self.periods);
        if period == 0 || self.reduction == 0 {
            return Some(self.cliff_rate);
        }
        match self.decay {
            Decay::Linear => self.cliff_rate.checked_sub(self.reduction.checked_mul(period.into())?),
            Decay::Exponential => {
                let kept = q64::ONE.checked_sub(q64::from_bps(self.reduction)?)?;
                let factor = q64::fraction_pow(kept.try_into().ok()?, period.into())?;
                Some(split(widening_mul(factor.try_into().ok()?, self.cliff_rate)).0)
            }
        }
    }
}

impl RateLimiter {
    /// The one rate that DAMM v2 applies to the whole of `amount`.
    pub fn average_rate(&self, amount: u64) -> Option<u64> {
        if amount <= self.reference_amount {
            return Some(self.cliff_rate);
        }
        let (full_tiers, next_rate) = self.tier(amount)?;
        let in_full_tiers = full_tiers.checked_mul(self.reference_amount)?;
        // The full tiers' rates rise evenly, so their mean is that of the first and the last.
        let mean_rise = self.increment().checked_mul(full_tiers.checked_sub(1)?)? / 2;
        let charged = widening_mul(in_full_tiers, self.cliff_rate.checked_add(mean_rise)?)
            .checked_add(widening_mul(amount.checked_sub(in_full_tiers)?, next_rate))?;
        let fee = divide_u128(charged, FEE_DENOMINATOR.into(), Rounding::Up)?;
        mul_div(fee.try_into().ok()?, FEE_DENOMINATOR, amount, Rounding::Up)
    }

    /// How many rising tiers `amount` fills, and the rate on what comes after them.
    pub(super) fn tier(&self, amount: u64) -> Option<(u64, u64)> {
        let max_rate = u64::from(self.max_bps).checked_mul(RATE_PER_BPS)?;
        let last_tier = max_rate.checked_sub(self.cliff_rate)?.checked_div(self.increment())?;
        let tier = amount.checked_div(self.reference_amount)?;
        if tier > last_tier {
            return Some((last_tier.checked_add(1)?, max_rate));
        }
        Some((tier, self.cliff_rate.checked_add(self.increment().checked_mul(tier)?)?))
    }

    fn increment(&self) -> u64 {
        u64::from(self.increment_bps).saturating_mul(RATE_PER_BPS)
    }
}
