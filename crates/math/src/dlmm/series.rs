//! The geometric sums that price the X side.

use super::layout::Span;
use super::price::{inverse_below, step_down, step_ratio};
use crate::approx::Approx;

/// Half of the one part in 10^9 that a deposit may leave.
const NEGLIGIBLE_SHARE: Approx = Approx::power_of_two(-31);

/// The most X that DLMM takes for one unit of value in every bin, and for each bin's weight in value.
pub(super) struct Costs {
    pub flat: Approx,
    pub weighted: Approx,
}

impl Costs {
    /// DLMM multiplies down from the top bin's inverse price and truncates at each step, so the series
    /// bounds its costs from above. Where that slack would show in `budget`, which takes a top price
    /// in the millions and a very large deposit, only walking the bins can measure it.
    pub fn of(span: &Span, bin_step: u16, top_inverse: u128, budget: u64) -> Option<Self> {
        let (r, top) = (step_down(bin_step)?, Approx::from(top_inverse));
        let series = Series::of(span, r);
        if series.flat > top * NEGLIGIBLE_SHARE && series.flat * Approx::from(budget) > top {
            return Self::walked(span, step_ratio(bin_step)?, top_inverse);
        }
        let nearest = top.scaled(-64) * r / series.power;
        Some(Self { flat: series.flat * nearest, weighted: series.weighted * nearest })
    }

    #[cold]
    fn walked(span: &Span, step_ratio: u128, top_inverse: u128) -> Option<Self> {
        let (mut costs, mut inverse) = (Self { flat: Approx::ZERO, weighted: Approx::ZERO }, top_inverse);
        for index in (0..span.bins).rev() {
            let cost = Approx::from(inverse).scaled(-64);
            costs = Self {
                flat: costs.flat + cost,
                weighted: costs.weighted + cost * Approx::from(span.weight(index)),
            };
            inverse = inverse_below(inverse, step_ratio)?;
        }
        Some(costs)
    }
}

/// Sums over a span's bins `j = 0, 1, …`, where `r` is one over the ratio between bin prices.
struct Series {
    /// `Σ rʲ`.
    pub flat: Approx,
    /// `Σ weight(j) · rʲ`.
    pub weighted: Approx,
    /// `r` to the number of bins.
    pub power: Approx,
}

impl Series {
    /// In O(log n), by doubling the number of terms. It only adds positive numbers, whereas the closed form
    /// divides by `1 − r` and loses half its digits at small bin steps.
    pub fn of(span: &Span, r: Approx) -> Self {
        if span.weight_step == 0 {
            return Self::level(span.bins, r);
        }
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
        // The terms shrink, so a falling ramp takes away less than half.
        Self { flat, weighted: if span.weight_step > 0 { level + ramp } else { level - ramp }, power }
    }

    /// Where every weight is one.
    fn level(bins: u32, r: Approx) -> Self {
        let (mut power, mut flat) = (r, Approx::ONE);
        for bit in (0..bins.checked_ilog2().unwrap_or(0)).rev() {
            (flat, power) = (flat + power * flat, power * power);
            if bins >> bit & 1 == 1 {
                (flat, power) = (flat + power, power * r);
            }
        }
        Self { flat, weighted: flat, power }
    }
}
