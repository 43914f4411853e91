//! Sixty significant bits at any magnitude, in integer operations only.
//!
//! A solver's terms span hundreds of bits, yet only their leading ones matter, and on chain this
//! costs a twentieth of 256-bit arithmetic. It only *chooses* amounts, or rounds a quotient that
//! its error cannot change. What an amount costs is always exact. The invariant on [`Approx`] keeps every `wrapping_*` here
//! from wrapping, except where a comment says so.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::wide::{split, U256};
use crate::Rounding;
use leading_zeros::leading_zeros;

mod leading_zeros;

/// Where a mantissa's leading bit is.
const LEADING_BIT: u32 = 61;
const LEAST_MANTISSA: u64 = 1 << LEADING_BIT;
const LOW_31_BITS: i64 = (1 << 31) - 1;
/// In units of a mantissa, twice what eight operations can be off by.
const DOUBT: u64 = 1 << 7;
/// What dividing by zero gives: beyond any amount, yet never enough to make zero's exponent matter.
const HUGE_EXPONENT: i64 = 1 << 16;
const ZERO_EXPONENT: i64 = -(1 << 40);

/// `mantissa · 2^exponent`, with the mantissa's magnitude from 2^61 to below 2^62, or zero with a very low
/// exponent. Each operation is within 2^-59 of the true result, relative to that result or, in a
/// sum, to the larger term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approx {
    mantissa: i64,
    exponent: i64,
}

impl Approx {
    pub const ZERO: Self = Self { mantissa: 0, exponent: ZERO_EXPONENT };
    pub const ONE: Self = Self::power_of_two(0);
    pub const PERCENT: Self = Self::new(split((1 << 68) / 100).1, -68);
    pub const BASIS_POINT: Self = Self::new(split((1 << 75) / 10_000).1, -75);
    pub const BILLIONTH: Self = Self::new(split((1 << 91) / 1_000_000_000).1, -91);

    pub const fn power_of_two(exponent: i64) -> Self {
        Self::new(LEAST_MANTISSA, exponent.wrapping_sub(LEADING_BIT as i64))
    }

    const fn new(magnitude: u64, exponent: i64) -> Self {
        Self { mantissa: magnitude.cast_signed(), exponent }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.wrapping_abs(), ..self }
    }

    /// `n`, where the magnitude is from `2^n` to below `2^(n + 1)`. Very low for zero.
    pub fn log2(self) -> i64 {
        self.exponent.wrapping_add(LEADING_BIT.into())
    }

    /// `self · 2^bits`.
    pub fn scaled(self, bits: i64) -> Self {
        Self { exponent: self.exponent.wrapping_add(bits), ..self }
    }

    /// `self · factor`, for a factor that is usually one.
    #[inline(always)]
    pub fn times(self, factor: Self) -> Self {
        if (factor.mantissa, factor.exponent) == (Self::ONE.mantissa, Self::ONE.exponent) {
            self
        } else {
            self * factor
        }
    }

    pub fn pow(self, exponent: u32) -> Self {
        let (mut power, mut square, mut bits) = (Self::ONE, self, exponent);
        loop {
            if bits & 1 == 1 {
                power = power * square;
            }
            bits >>= 1;
            if bits == 0 {
                return power;
            }
            square = square * square;
        }
    }

    /// Zero for a negative number.
    pub fn sqrt(self) -> Self {
        if self.mantissa <= 0 {
            return Self::ZERO;
        }
        // Heron's method: to 31 bits on the mantissa alone, then once more to double them.
        let square = self.mantissa.cast_unsigned() << (self.exponent & 1);
        let improve = |root: u64, _: u8| square.checked_div(root).map_or(root, |other| root.midpoint(other));
        let rough = Self::from((0..4).fold(1 << 31, improve)).scaled(self.exponent >> 1);
        (rough + self / rough).scaled(-1)
    }

    /// Rounded down, and zero for a negative number. `None` past 128 bits.
    #[inline(never)]
    pub fn floor(self) -> Option<u128> {
        let Ok(magnitude @ 1..) = u64::try_from(self.mantissa) else { return Some(0) };
        match self.exponent {
            ..=-64 => Some(0),
            right @ -63..=-1 => Some((magnitude >> right.unsigned_abs()).into()),
            left @ 0..=66 => Some(u128::from(magnitude) << left).filter(|shifted| *shifted != 0),
            67.. => None,
        }
    }

    /// The true value of a quotient that took at most eight operations, rounded. `None` where their
    /// error could change the answer, which includes every whole number and all from 2^54 up.
    pub fn rounded_for_certain(self, rounding: Rounding) -> Option<u64> {
        let (mantissa, shift) = (u64::try_from(self.mantissa).ok()?, self.exponent.wrapping_neg());
        if !(0..64).contains(&shift) {
            return (shift >= 64 && mantissa > 0).then_some((rounding == Rounding::Up).into());
        }
        let floor = mantissa.checked_sub(DOUBT)? >> shift;
        (mantissa.wrapping_add(DOUBT) >> shift == floor)
            .then_some(floor.wrapping_add((rounding == Rounding::Up).into()))
    }

    /// Rounded to the nearest and clamped to what a `u64` holds.
    #[inline(never)]
    pub fn round(self) -> u64 {
        (self + Self::power_of_two(-1)).floor().and_then(|whole| whole.try_into().ok()).unwrap_or(u64::MAX)
    }

    fn with_sign_of(self, other: i64) -> Self {
        if other < 0 {
            -self
        } else {
            self
        }
    }

    /// The sum, with a mantissa of any size below 2^63.
    fn raw_sum(self, other: Self) -> Self {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let gap @ ..63 = large.exponent.wrapping_sub(small.exponent) else { return large };
        Self { mantissa: large.mantissa.wrapping_add(small.mantissa >> gap), ..large }
    }
}

impl From<u64> for Approx {
    #[inline(never)]
    fn from(value: u64) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let zeros = leading_zeros(value);
        Self::new(value << zeros >> 2, 2_i64.wrapping_sub(zeros.into()))
    }
}

impl From<u128> for Approx {
    #[inline(never)]
    fn from(value: u128) -> Self {
        let (high, low) = split(value);
        if high == 0 {
            return low.into();
        }
        let zeros = leading_zeros(high);
        let borrowed = low >> 1 >> (!zeros & 63);
        Self::new((high << zeros | borrowed) >> 2, 66_i64.wrapping_sub(zeros.into()))
    }
}

impl From<U256> for Approx {
    #[inline(always)]
    fn from(value: U256) -> Self {
        let (high, low, exponent) = match value.into_limbs() {
            [low, high, 0, 0] => (high, low, 0),
            [_, low, high, 0] => (high, low, 64),
            [_, _, low, high] => (high, low, 128),
        };
        Self::from(u128::from(high) << 64 | u128::from(low)).scaled(exponent)
    }
}

impl Neg for Approx {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: self.mantissa.wrapping_neg(), ..self }
    }
}

impl Add for Approx {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        let sum = self.raw_sum(other);
        match sum.mantissa.unsigned_abs() >> LEADING_BIT {
            0 => Self::from(sum.mantissa.unsigned_abs()).scaled(sum.exponent).with_sign_of(sum.mantissa),
            1 => sum,
            _ => Self { mantissa: sum.mantissa >> 1, ..sum.scaled(1) },
        }
    }
}

impl Sub for Approx {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Approx {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        // From 31-bit halves. Leaving out low × low avoids a 128-bit library call.
        let (high, low) = (self.mantissa >> 31, self.mantissa & LOW_31_BITS);
        let (other_high, other_low) = (other.mantissa >> 31, other.mantissa & LOW_31_BITS);
        let crossed = high.wrapping_mul(other_low).wrapping_add(low.wrapping_mul(other_high));
        let coarse = high.wrapping_mul(other_high);
        let exponent = self.exponent.wrapping_add(other.exponent);
        let mantissa = coarse.wrapping_add(crossed >> 31);
        if mantissa.unsigned_abs() >= LEAST_MANTISSA {
            return Self { mantissa, exponent: exponent.wrapping_add(62) };
        }
        Self { mantissa: (coarse << 1).wrapping_add(crossed >> 30), exponent: exponent.wrapping_add(61) }
    }
}

impl Div for Approx {
    type Output = Self;

    /// Zero over anything is zero; anything else over zero is larger than any amount.
    #[inline(never)]
    fn div(self, other: Self) -> Self {
        let (dividend, divisor) = (self.mantissa.unsigned_abs(), other.mantissa.unsigned_abs());
        if divisor == 0 {
            return self.scaled(HUGE_EXPONENT);
        }
        // Long division in digits of 30, 30 and 2 bits. A digit may fall short, and the next makes it
        // up. The products wrap, but their difference is a small remainder.
        let digit = |rest: u64, divisor: u64| rest.checked_div(divisor).unwrap_or(0);
        let step = |rest: u64| -> (u64, u64) {
            let estimate = digit(rest, (divisor >> 30).wrapping_add(1));
            (estimate, (rest << 30).wrapping_sub(estimate.wrapping_mul(divisor)))
        };
        let (first, rest) = step(dividend);
        let (second, rest) = step(rest);
        let quotient = (first << 32).wrapping_add(second << 2).wrapping_add(digit(rest, divisor >> 2));
        let exponent = self.exponent.wrapping_sub(other.exponent).wrapping_sub(62);
        let is_long = quotient >= LEAST_MANTISSA << 1;
        let magnitude = Self::new(quotient >> u8::from(is_long), exponent.wrapping_add(is_long.into()));
        magnitude.with_sign_of(self.mantissa ^ other.mantissa)
    }
}

impl Ord for Approx {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let gap = self.exponent.wrapping_sub(other.exponent);
        if gap < 0 {
            (self.mantissa >> gap.unsigned_abs().min(63)).cmp(&other.mantissa)
        } else {
            self.mantissa.cmp(&(other.mantissa >> gap.min(63)))
        }
    }
}

impl PartialOrd for Approx {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Approx {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Approx {}

#[cfg(test)]
mod tests;
