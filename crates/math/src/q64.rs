//! Powers in Q64.64, truncated at the same steps as in DAMM v2 and DLMM.

use crate::wide::{split, widening_mul};
use crate::{mul_div, Rounding, BPS};

pub(crate) const ONE: u128 = 1 << 64;

#[inline(never)]
pub(crate) fn from_bps(bps: u64) -> Option<u128> {
    // 2^64 = WHOLE · 10,000 + REST, which spares a 128-bit division.
    const WHOLE: u64 = u64::MAX / BPS;
    const REST: u64 = u64::MAX % BPS + 1;
    widening_mul(bps, WHOLE).checked_add(mul_div(bps, REST, BPS, Rounding::Down)?.into())
}

/// `(fraction / 2^64)^exponent`. `None` once it rounds to zero.
pub(crate) fn fraction_pow(fraction: u64, exponent: u32) -> Option<u128> {
    let multiply = |a: u64, b: u64| split(widening_mul(a, b)).0;
    let (mut square, mut bits) = (fraction, exponent);
    let mut power: Option<u64> = None;
    while bits != 0 {
        if bits & 1 == 1 {
            power = Some(power.map_or(square, |power| multiply(power, square)));
        }
        bits >>= 1;
        if bits != 0 {
            square = multiply(square, square);
        }
    }
    match power {
        None => Some(ONE),
        Some(0) => None,
        Some(power) => Some(power.into()),
    }
}
