//! Sixty significant bits at any magnitude, in integer operations only.
//!
//! A solver's terms span hundreds of bits, yet only their leading ones matter, and on chain this
//! costs a tenth of 256-bit arithmetic. It only ever *chooses* amounts. What they cost is then
//! computed exactly, or capped by the AMM.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::wide::split;

const TOP_BIT: u64 = 1 << 63;
const LOW_HALF: u64 = 0xffff_ffff;
/// An exponent that no calculation here comes near, so exponents never wrap.
const FAR: i64 = 1 << 32;

/// `±mantissa · 2^exponent`. The mantissa's top bit is set, except in zero. Each operation is within
/// 2^-60 of the true result, relative to that result or, in a sum, to the larger term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Approx {
    mantissa: u64,
    exponent: i64,
    negative: bool,
}

impl Approx {
    pub const ZERO: Self = Self { mantissa: 0, exponent: -FAR, negative: false };
    pub const ONE: Self = Self::power_of_two(0);
    pub const PERCENT: Self = Self::positive(split((1 << 70) / 100).1, -70);
    pub const BASIS_POINT: Self = Self::positive(split((1 << 77) / 10_000).1, -77);
    pub const BILLIONTH: Self = Self::positive(split((1 << 93) / 1_000_000_000).1, -93);

    pub const fn power_of_two(exponent: i64) -> Self {
        Self::positive(TOP_BIT, exponent.wrapping_sub(63))
    }

    const fn positive(mantissa: u64, exponent: i64) -> Self {
        Self { mantissa, exponent, negative: false }
    }

    /// For a mantissa that is at most one bit short.
    fn topped_up(mantissa: u64, exponent: i64, negative: bool) -> Self {
        if mantissa & TOP_BIT == 0 {
            return Self { mantissa: mantissa << 1, exponent: exponent.wrapping_sub(1), negative };
        }
        Self { mantissa, exponent, negative }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn is_negative(self) -> bool {
        self.negative
    }

    pub fn abs(self) -> Self {
        Self { negative: false, ..self }
    }

    /// `self · 2^bits`.
    pub fn scaled(self, bits: i64) -> Self {
        if self.is_zero() {
            return self;
        }
        Self { exponent: self.exponent.wrapping_add(bits), ..self }
    }

    /// Zero for a negative number.
    pub fn sqrt(self) -> Self {
        if self.is_zero() || self.negative {
            return Self::ZERO;
        }
        let odd = self.exponent & 1;
        let widened = u128::from(self.mantissa) << 64 >> odd;
        Self::positive(split(widened.isqrt()).1, self.exponent.wrapping_add(odd).wrapping_sub(64) >> 1)
    }

    /// Rounded down and clamped to what a `u128` holds.
    pub fn floor(self) -> u128 {
        match self.exponent {
            _ if self.negative => 0,
            ..=-64 => 0,
            right @ -63..=-1 => (self.mantissa >> right.unsigned_abs()).into(),
            left @ 0..=64 => u128::from(self.mantissa) << left,
            65.. => u128::MAX,
        }
    }

    /// Rounded to the nearest and clamped to what a `u64` holds.
    pub fn round(self) -> u64 {
        (self + Self::power_of_two(-1)).floor().try_into().unwrap_or(u64::MAX)
    }

    fn magnitude(self) -> (i64, u64) {
        (self.exponent, self.mantissa)
    }
}

impl From<u64> for Approx {
    fn from(value: u64) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let zeros = value.leading_zeros();
        Self::positive(value.wrapping_shl(zeros), i64::from(zeros).wrapping_neg())
    }
}

impl From<u128> for Approx {
    fn from(value: u128) -> Self {
        let (high, low) = split(value);
        if high == 0 {
            return low.into();
        }
        let zeros = high.leading_zeros();
        let borrowed = (low >> 1).wrapping_shr(63_u32.wrapping_sub(zeros));
        Self::positive(high.wrapping_shl(zeros) | borrowed, 64_i64.wrapping_sub(zeros.into()))
    }
}

impl Neg for Approx {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negative: !self.negative && !self.is_zero(), ..self }
    }
}

impl Add for Approx {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = if self.magnitude() < other.magnitude() { (other, self) } else { (self, other) };
        let gap @ ..64 = large.exponent.wrapping_sub(small.exponent) else { return large };
        let aligned = small.mantissa >> gap;
        if large.negative != small.negative {
            let difference = Self::from(large.mantissa.wrapping_sub(aligned)).scaled(large.exponent);
            return if large.negative { -difference } else { difference };
        }
        match large.mantissa.overflowing_add(aligned) {
            (mantissa, false) => Self { mantissa, ..large },
            (carried, true) => Self { mantissa: TOP_BIT | (carried >> 1), ..large.scaled(1) },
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

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        // The high word from 32-bit halves. Leaving out low × low avoids a 128-bit library call.
        let (high, low) = (self.mantissa >> 32, self.mantissa & LOW_HALF);
        let (other_high, other_low) = (other.mantissa >> 32, other.mantissa & LOW_HALF);
        let crossed = (high.wrapping_mul(other_low) >> 32).wrapping_add(low.wrapping_mul(other_high) >> 32);
        let mantissa = high.wrapping_mul(other_high).wrapping_add(crossed);
        let exponent = self.exponent.wrapping_add(other.exponent).wrapping_add(64);
        Self::topped_up(mantissa, exponent, self.negative != other.negative)
    }
}

impl Div for Approx {
    type Output = Self;

    /// Zero over anything is zero; anything else over zero is larger than any amount.
    fn div(self, other: Self) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let Some(quotient) = (u128::from(self.mantissa) << 63).checked_div(other.mantissa.into()) else {
            return Self { exponent: FAR, ..self };
        };
        let exponent = self.exponent.wrapping_sub(other.exponent).wrapping_sub(63);
        Self::topped_up(split(quotient).1, exponent, self.negative != other.negative)
    }
}

impl Ord for Approx {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.magnitude().cmp(&other.magnitude()),
            (true, true) => other.magnitude().cmp(&self.magnitude()),
            (false, true) => Ordering::Greater,
            (true, false) => Ordering::Less,
        }
    }
}

impl PartialOrd for Approx {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
