#![allow(clippy::restriction, clippy::pedantic)]

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ruint::aliases::U512;

use super::Approx;
use crate::Rounding;

/// Enough that every sample, and every result, is a whole number.
const FRACTION_BITS: i64 = 200;

/// The sign, and the magnitude times 2^200.
fn exact(value: Approx) -> (bool, U512) {
    if value.is_zero() {
        return (false, U512::ZERO);
    }
    assert!((1 << 61) - 4 <= value.mantissa.unsigned_abs() && value.mantissa.unsigned_abs() < 1 << 62);
    (
        value.is_negative(),
        U512::from(value.mantissa.unsigned_abs()) << (value.exponent + FRACTION_BITS) as usize,
    )
}

fn samples() -> impl Iterator<Item = (Approx, Approx)> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut sample = move || {
        let edges = [0, 1, 3, u64::MAX, u64::MAX - 7, 1 << 63, (1 << 63) + 4];
        let bits = edges.get(random.random_range(0..14)).copied().unwrap_or(random.random::<u64>() | 1 << 63);
        let value = Approx::from(bits);
        let value = value.scaled(if bits == 0 { 0 } else { random.random_range(-95..-25) - value.exponent });
        if random.random() {
            -value
        } else {
            value
        }
    };
    (0..20_000).map(move |_| (sample(), sample()))
}

fn assert_close(found: U512, expected: U512, scale: U512) {
    assert!(found.abs_diff(expected) <= scale >> 59, "{found} is not {expected}");
}

#[test]
fn products_and_quotients_keep_59_bits() {
    for (a, b) in samples() {
        let ((a_negative, a_size), (b_negative, b_size)) = (exact(a), exact(b));
        let (product, expected) = (exact(a * b), (a_size * b_size) >> FRACTION_BITS as usize);
        assert_close(product.1, expected, expected);
        assert_eq!(product.0, a_negative != b_negative && !expected.is_zero());
        if let Some(expected) = (a_size << FRACTION_BITS as usize).checked_div(b_size) {
            assert_close(exact(a / b).1, expected, expected);
            assert_eq!(exact(a / b).0, product.0);
        }
    }
}

#[test]
fn sums_and_comparisons_keep_59_bits() {
    let offset = U512::ONE << 300_usize;
    let shifted = |value| match exact(value) {
        (true, size) => offset - size,
        (false, size) => offset + size,
    };
    for (a, b) in samples() {
        let scale = exact(a).1.max(exact(b).1);
        assert_close(shifted(a + b), shifted(a) + shifted(b) - offset, scale);
        assert_close(shifted(a - b), shifted(a) + offset - shifted(b), scale);
        if shifted(a).abs_diff(shifted(b)) > scale >> 59 {
            assert_eq!(a.cmp(&b), shifted(a).cmp(&shifted(b)));
            assert_ne!(a, b);
        }
        assert_eq!(a, a);
    }
}

#[test]
fn roots_keep_59_bits() {
    for (a, _) in samples() {
        let (root, size) = (exact(a.abs().sqrt()).1, exact(a).1);
        assert_close((root * root) >> FRACTION_BITS as usize, size, size << 1);
        assert!((-a.abs()).sqrt().is_zero());
    }
}

#[test]
fn conversions_keep_the_leading_62_bits() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for shift in 0..128 {
        let value = (random.random::<u128>() | 1 << 127) >> shift;
        let dropped = 66_u32.saturating_sub(shift);
        assert_eq!(Approx::from(value).floor(), Some(value >> dropped << dropped));
    }
    assert_eq!(Approx::power_of_two(128).floor(), None);
    assert_eq!(Approx::power_of_two(-3).floor(), Some(0));
    assert_eq!((-Approx::ONE).floor(), Some(0));
    assert_eq!([5_u64, 6, 7].map(|quarters| Approx::from(quarters).scaled(-2).round()), [1, 2, 2]);
}

#[test]
fn constants_are_reciprocals() {
    for (constant, whole) in
        [(Approx::PERCENT, 100_u64), (Approx::BASIS_POINT, 10_000), (Approx::BILLIONTH, 1_000_000_000)]
    {
        assert!((constant * Approx::from(whole) - Approx::ONE).abs() < Approx::power_of_two(-58));
    }
}

#[test]
fn division_by_zero_is_total() {
    let huge = Approx::ONE / Approx::ZERO;
    assert_eq!(huge.round(), u64::MAX);
    assert!((Approx::ZERO / Approx::ZERO).is_zero());
    assert_eq!(huge * Approx::ZERO + Approx::ONE, Approx::ONE);
}

#[test]
fn a_logarithm_is_that_of_the_leading_bit() {
    let values = [Approx::ONE, Approx::from(7_u64), -Approx::from(8_u64), Approx::from(3_u64).scaled(-4)];
    assert_eq!(values.map(Approx::log2), [0, 2, 3, -3]);
    assert!(Approx::ZERO.log2() < -1_000 && !Approx::ZERO.is_negative());
}

#[test]
fn a_quotient_is_rounded_only_where_its_error_cannot_matter() {
    let rounded = |value: Approx| [Rounding::Down, Rounding::Up].map(|way| value.rounded_for_certain(way));
    assert_eq!(rounded(Approx::from(7_u64).scaled(-1)), [Some(3), Some(4)]);
    assert_eq!(rounded(Approx::power_of_two(-40)), [Some(0), Some(1)]);
    for doubtful in [Approx::ZERO, Approx::from(3_u64), -Approx::ONE.scaled(-1), Approx::power_of_two(70)] {
        assert_eq!(rounded(doubtful), [None; 2]);
    }
}
