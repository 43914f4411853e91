//! The geometric sums that price the X side, in O(log n).

use super::layout::Span;
use crate::approx::Approx;

/// Sums over a span's bins `j = 0, 1, …`, where `r` is one over the ratio between bin prices.
pub(super) struct Series {
    /// `Σ rʲ`.
    pub flat: Approx,
    /// `Σ weight(j) · rʲ`.
    pub weighted: Approx,
    /// `r` to the number of bins.
    pub power: Approx,
}

impl Series {
    /// Doubles the number of terms bit by bit. It only adds positive numbers, whereas the closed form
    /// divides by `1 − r` and loses half its digits at small bin steps.
    pub fn of(span: &Span, r: Approx) -> Self {
        let (mut count, mut power, mut flat, mut ramp) = (Approx::ONE, r, Approx::ONE, Approx::ZERO);
        for bit in (0..span.bins.checked_ilog2().unwrap_or(0)).rev() {
            ramp = ramp + power * (ramp + count * flat);
            flat = flat + power * flat;
            (count, power) = (count.scaled(1), power * power);
            if span.bins >> bit & 1 == 1 {
                (ramp, flat) = (ramp + count * power, flat + power);
                (count, power) = (count + Approx::ONE, power * r);
            }
        }
        let level = flat * Approx::from(u64::from(span.first_weight));
        let weighted = match span.weight_step.signum() {
            1 => level + ramp,
            // The terms shrink, so this takes away less than half.
            -1 => level - ramp,
            _ => level,
        };
        Self { flat, weighted, power }
    }
}
