//! The part of the fee that follows recent volatility.

use crate::wide::{divide, divide_u128, product, to_u128, widen, widening_mul};
use crate::{mul_div, q64, Rounding, SqrtPrice, BPS};

const VARIABLE_FEE_SCALE: u64 = 100_000_000_000;

/// The rate, in billionths, that DAMM v2 and DLMM both add for volatility.
#[inline]
pub(crate) fn volatility_rate(volatility: u64, bin_step: u16, control: u32) -> Option<u64> {
    if volatility == 0 || control == 0 {
        return Some(0);
    }
    // Every real pool's is narrow enough to square in one word.
    let narrow =
        u32::try_from(volatility).map(|volatility| u64::from(volatility).wrapping_mul(bin_step.into()));
    if let Ok(moved @ 0..0x1_0000_0000) = narrow {
        return mul_div(moved.wrapping_mul(moved), control.into(), VARIABLE_FEE_SCALE, Rounding::Up);
    }
    wide_volatility_rate(volatility.checked_mul(bin_step.into())?, control)
}

#[cold]
fn wide_volatility_rate(moved: u64, control: u32) -> Option<u64> {
    let scaled = widening_mul(moved, moved).checked_mul(control.into())?;
    divide_u128(scaled, VARIABLE_FEE_SCALE.into(), Rounding::Up)?.try_into().ok()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DynamicFee {
    pub bin_step: u16,
    pub control: u32,
    pub volatility: u64,
    pub max_volatility: u32,
    pub reference_volatility: u64,
    pub reference_price: SqrtPrice,
    pub filter_period: u16,
    pub decay_period: u16,
    pub reduction_bps: u16,
    pub updated_at: u64,
}

impl DynamicFee {
    /// A swap pays for the volatility stored before it, not for its own.
    pub fn rate(&self) -> Option<u64> {
        volatility_rate(self.volatility, self.bin_step, self.control)
    }

    /// The state that the next swap finds.
    pub(super) fn after_swap(mut self, from: SqrtPrice, to: SqrtPrice, timestamp: u64) -> Option<Self> {
        let quiet_for = timestamp.saturating_sub(self.updated_at);
        if quiet_for >= self.filter_period.into() {
            let kept_bps = if quiet_for < self.decay_period.into() { self.reduction_bps } else { 0 };
            self.reference_price = from;
            self.reference_volatility = self.volatility.checked_mul(kept_bps.into())?.checked_div(BPS)?;
        }
        let moved = self.bins_between(self.reference_price, to)?.saturating_mul(BPS);
        self.volatility = self.reference_volatility.saturating_add(moved).min(self.max_volatility.into());
        if self.bins_between(from, to)? > 0 {
            self.updated_at = timestamp;
        }
        Some(self)
    }

    fn bins_between(&self, one: SqrtPrice, other: SqrtPrice) -> Option<u64> {
        let (low, high) = (one.min(other).0, one.max(other).0);
        let ratio = to_u128(divide(product(high, q64::ONE), widen(low), Rounding::Down)?)?;
        let steps = ratio.checked_sub(q64::ONE)?.checked_div(q64::from_bps(self.bin_step.into())?)?;
        // A price moves twice as far as its square root.
        Some(u64::try_from(steps).unwrap_or(u64::MAX).saturating_mul(2))
    }
}
