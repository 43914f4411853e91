//! Deposits the units of a dear X that DLMM's rounding would leave out of its bins.

use alloc::vec::Vec;

use super::layout::Span;
use super::price::{inverse_below, step_ratio};
use crate::wide::{divide_u128, split, widening_mul};
use crate::{q64, Rounding};

/// The highest level at which the rounded bins still cost at most `budget`, and what they then cost.
/// No bin gains more than one unit. `None` unless X is dearer than Y in every bin.
#[cold]
pub(super) fn raise_level(
    span: &Span,
    bin_step: u16,
    top_inverse: u128,
    (scale, level): (u64, u64),
    budget: u64,
) -> Option<(u64, u64)> {
    let ratio = step_ratio(bin_step)?;
    // For each bin, the rise that would give it one more unit.
    let mut rises: Vec<u64> = Vec::with_capacity(span.bins.try_into().ok()?);
    let (mut inverse, mut taken, mut heaviest) = (top_inverse, 0_u64, span.weight_at_active().unsigned_abs());
    for index in (0..span.bins).rev() {
        let value = scale.checked_mul(span.weight(index))?.checked_add(level)?;
        let units = split(widening_mul(value, inverse.try_into().ok()?)).0;
        let next = divide_u128(u128::from(units.checked_add(1)?) << 64, inverse, Rounding::Up)?;
        rises.push(u64::try_from(next).ok()?.checked_sub(value)?);
        (taken, heaviest) = (taken.checked_add(units)?, heaviest.max(span.weight(index)));
        if index > 0 {
            inverse = inverse_below(inverse, ratio)?;
        }
    }

    // The nearest bin is the cheapest, so no bin gets a second unit before this.
    let lowest_price = u64::try_from(q64::ONE.checked_div(inverse)?).ok()?;
    let mut too_much = rises.iter().min()?.checked_add(lowest_price)?;
    let spare = usize::try_from(budget.checked_sub(taken)?).ok()?;
    if spare < rises.len() {
        too_much = too_much.min(*rises.select_nth_unstable(spare).1);
    }
    let raised = level.checked_add(too_much.checked_sub(1)?)?;
    // DLMM takes the line, and works out each bin, in 64 bits.
    scale.checked_mul(heaviest)?.checked_add(raised)?;
    let gained = rises.iter().filter(|rise| **rise < too_much).count();
    Some((raised, taken.checked_add(gained.try_into().ok()?)?))
}
