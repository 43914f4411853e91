//! Exact products and quotients that are wider than their operands.

pub(crate) use ruint::aliases::U256;

use crate::approx::Approx;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
}

const LOW_HALF: u64 = (1 << 32) - 1;
/// Below `u64::MAX`, or the compiler turns a division by it back into the wide product that it avoids.
const NARROW_PRODUCT: u64 = u64::MAX / 2;

/// `a · b / denominator`.
#[inline(never)]
pub fn mul_div(a: u64, b: u64, denominator: u64, rounding: Rounding) -> Option<u64> {
    inlined_mul_div(a, b, denominator, rounding)
}

/// For the loop over a pair's bins.
#[inline(always)]
pub(crate) fn inlined_mul_div(a: u64, b: u64, denominator: u64, rounding: Rounding) -> Option<u64> {
    // SBF divides words in one unit, and anything wider in a hundred. With `a = whole · denominator +
    // rest`, a rate keeps both products within a word.
    let (whole, rest) = (a.checked_div(denominator)?, a.checked_rem(denominator)?);
    if whole.max(denominator) > NARROW_PRODUCT.checked_div(b).unwrap_or(0) {
        return wide_mul_div(a, b, denominator, rounding);
    }
    let slack = if rounding == Rounding::Up { denominator.wrapping_sub(1) } else { 0 };
    let part = rest.wrapping_mul(b).wrapping_add(slack).checked_div(denominator)?;
    Some(whole.wrapping_mul(b).wrapping_add(part))
}

#[inline(never)]
fn wide_mul_div(a: u64, b: u64, denominator: u64, rounding: Rounding) -> Option<u64> {
    divide_u128(widening_mul(a, b), denominator.into(), rounding)?.try_into().ok()
}

/// From 32-bit halves, none of whose sums can wrap. On SBF the built-in is a call that costs twice this.
#[inline(always)]
pub(crate) fn widening_mul(a: u64, b: u64) -> u128 {
    let (a_high, a_low, b_high, b_low) = (a >> 32, a & LOW_HALF, b >> 32, b & LOW_HALF);
    // Opaque, or the compiler recognises the idiom and makes that call.
    let carry = core::hint::black_box(a_low.wrapping_mul(b_low) >> 32);
    let middle = a_high.wrapping_mul(b_low).wrapping_add(carry);
    let cross = a_low.wrapping_mul(b_high).wrapping_add(middle & LOW_HALF);
    let high = a_high.wrapping_mul(b_high).wrapping_add(middle >> 32).wrapping_add(cross >> 32);
    u128::from(high) << 64 | u128::from(a.wrapping_mul(b))
}

/// The three words of `wide · word`: the top two, and the lowest.
#[inline(always)]
pub(crate) fn times_word(wide: u128, word: u64) -> (u128, u64) {
    let (high, low) = split(wide);
    let (carry, lowest) = split(widening_mul(low, word));
    let top = if high == 0 { 0 } else { widening_mul(high, word) };
    (top.wrapping_add(carry.into()), lowest)
}

/// `wide · word`, if that fits.
#[inline(never)]
pub(crate) fn scaled(wide: u128, word: u64) -> Option<u128> {
    let (top, lowest) = times_word(wide, word);
    Some(u128::from(u64::try_from(top).ok()?) << 64 | u128::from(lowest))
}

pub(crate) fn divide_u128(numerator: u128, denominator: u128, rounding: Rounding) -> Option<u128> {
    // Rounding up this way needs no remainder, which would cost a second division.
    match (rounding, numerator.checked_sub(1)) {
        (Rounding::Up, Some(just_below)) => quotient(just_below, denominator)?.checked_add(1),
        _ => quotient(numerator, denominator),
    }
}

/// A small divisor, such as a whole in basis points, takes only a short division in 32-bit digits.
#[inline(never)]
fn quotient(numerator: u128, denominator: u128) -> Option<u128> {
    let (0, divisor @ 1..=LOW_HALF) = split(denominator) else { return numerator.checked_div(denominator) };
    let (high, low) = split(numerator);
    let upper = high.checked_rem(divisor)? << 32 | low >> 32;
    let lower = upper.checked_rem(divisor)? << 32 | low & LOW_HALF;
    let digits = upper.checked_div(divisor)? << 32 | lower.checked_div(divisor)?;
    Some(u128::from(high.checked_div(divisor)?) << 64 | u128::from(digits))
}

/// The high and the low word.
#[expect(clippy::cast_possible_truncation, reason = "both words are returned")]
pub(crate) const fn split(value: u128) -> (u64, u64) {
    ((value >> 64) as u64, value as u64)
}

pub(crate) fn widen(value: u128) -> U256 {
    let (high, low) = split(value);
    U256::from_limbs([low, high, 0, 0])
}

/// `amount · 2^128`.
pub(crate) fn shifted_128(amount: u64) -> U256 {
    U256::from_limbs([0, 0, amount, 0])
}

#[inline(never)]
pub(crate) fn product(a: u128, b: u128) -> U256 {
    let (b_high, b_low) = split(b);
    let (carry, lowest) = times_word(a, b_low);
    let (carry_high, carry_low) = split(carry);
    if b_high == 0 {
        return U256::from_limbs([lowest, carry_low, carry_high, 0]);
    }
    let (top, second) = times_word(a, b_high);
    let (second, overflowed) = second.overflowing_add(carry_low);
    let (highest, third) = split(top.wrapping_add(carry_high.into()).wrapping_add(overflowed.into()));
    U256::from_limbs([lowest, second, third, highest])
}

#[inline(never)]
pub(crate) fn divide(numerator: U256, denominator: U256, rounding: Rounding) -> Option<U256> {
    if denominator.is_zero() {
        return None;
    }
    if let Some(quotient) = estimated_quotient(numerator, denominator, rounding) {
        return Some(widen(quotient));
    }
    let (quotient, remainder) = numerator.div_rem(denominator);
    if rounding == Rounding::Up && !remainder.is_zero() {
        return quotient.checked_add(U256::ONE);
    }
    Some(quotient)
}

/// The exact quotient from two estimates, for half the compute of long division. `None` where they
/// cannot be sure of it.
fn estimated_quotient(numerator: U256, denominator: U256, rounding: Rounding) -> Option<u128> {
    let divisor = Approx::from(denominator);
    let estimate = Approx::from(numerator) / divisor;
    if let Some(quotient) = estimate.rounded_for_certain(rounding) {
        return Some(quotient.into());
    }
    let most = (estimate - estimate.scaled(-56)).floor()?;
    let rest = numerator.checked_sub(product(most, to_u128(denominator)?))?;
    most.checked_add((Approx::from(rest) / divisor).rounded_for_certain(rounding)?.into())
}

/// `value / 2^128`.
pub(crate) fn unshift_128(value: U256, rounding: Rounding) -> Option<u64> {
    let [fraction_low, fraction_high, whole, 0] = value.into_limbs() else { return None };
    whole.checked_add(u64::from(rounding == Rounding::Up && (fraction_low, fraction_high) != (0, 0)))
}

pub(crate) fn to_u128(value: U256) -> Option<u128> {
    let [low, high, 0, 0] = value.into_limbs() else { return None };
    Some(u128::from(high) << 64 | u128::from(low))
}

pub(crate) fn to_u64(value: U256) -> Option<u64> {
    to_u128(value)?.try_into().ok()
}

/// Rounded down. `ruint`'s own root needs floats.
pub(crate) fn sqrt(value: U256) -> Option<U256> {
    // Newton's method falls to the root from any start above it.
    let mut root = U256::ONE.checked_shl(value.bit_len().div_ceil(2))?;
    while !root.is_zero() {
        let next = root.checked_add(value.checked_div(root)?)?.wrapping_shr(1);
        if next >= root {
            break;
        }
        root = next;
    }
    Some(root)
}

#[cfg(test)]
mod tests;
