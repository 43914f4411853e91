//! Exact products and quotients that are wider than their operands.

pub(crate) use ruint::aliases::U256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
}

/// `a · b / denominator`.
#[inline(never)]
pub fn mul_div(a: u64, b: u64, denominator: u64, rounding: Rounding) -> Option<u64> {
    divide_u128(widening_mul(a, b), denominator.into(), rounding)?.try_into().ok()
}

pub(crate) fn widening_mul(a: u64, b: u64) -> u128 {
    u128::from(a).wrapping_mul(b.into())
}

pub(crate) fn divide_u128(numerator: u128, denominator: u128, rounding: Rounding) -> Option<u128> {
    // Rounding up this way needs no remainder, which would cost a second division.
    match (rounding, numerator.checked_sub(1)) {
        (Rounding::Up, Some(just_below)) => just_below.checked_div(denominator)?.checked_add(1),
        _ => numerator.checked_div(denominator),
    }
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
    widen(a).wrapping_mul(widen(b))
}

#[inline(never)]
pub(crate) fn divide(numerator: U256, denominator: U256, rounding: Rounding) -> Option<U256> {
    if denominator.is_zero() {
        return None;
    }
    let (quotient, remainder) = numerator.div_rem(denominator);
    if rounding == Rounding::Up && !remainder.is_zero() {
        return quotient.checked_add(U256::ONE);
    }
    Some(quotient)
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
