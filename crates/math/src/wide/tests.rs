//! Each shortcut, against the built-in arithmetic and `ruint`'s.
#![allow(clippy::restriction, clippy::pedantic)]

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const ROUNDINGS: [Rounding; 2] = [Rounding::Down, Rounding::Up];

/// Of every length, and often all ones or just past a power of two.
fn samples() -> impl Iterator<Item = [u128; 3]> {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut sample = move || {
        let choices = [random.random(), random.random(), random.random(), u128::MAX, 1 << 127];
        let bits: u128 = choices[random.random_range(0..5)];
        (bits >> random.random_range(0..128)).saturating_add(random.random_range(0..3)).saturating_sub(1)
    };
    (0..100_000).map(move |_| [sample(), sample(), sample()])
}

fn long_division(numerator: U256, denominator: U256, rounding: Rounding) -> Option<U256> {
    let quotient = numerator.checked_div(denominator)?;
    Some(if rounding == Rounding::Up { numerator.div_ceil(denominator) } else { quotient })
}

#[test]
fn products_are_exact() {
    for [a, b, _] in samples() {
        let word = b as u64;
        assert_eq!(product(a, b), widen(a) * widen(b));
        assert_eq!(widening_mul(a as u64, word), u128::from(a as u64) * u128::from(word));
        assert_eq!(scaled(a, word), a.checked_mul(word.into()));
    }
}

#[test]
fn narrow_quotients_are_exact() {
    for ([a, b, c], rounding) in samples().flat_map(|sample| ROUNDINGS.map(|rounding| (sample, rounding))) {
        assert_eq!(divide_u128(a, c, rounding).map(widen), long_division(widen(a), widen(c), rounding));
        let [a, b, c] = [a, b, c].map(|value| split(value).0);
        let expected = long_division(U256::from(a) * U256::from(b), U256::from(c), rounding);
        assert_eq!(mul_div(a, b, c, rounding), expected.and_then(to_u64), "{a} {b} {c}");
    }
}

#[test]
fn wide_quotients_are_exact_beside_whole_numbers_too() {
    let mut estimated = 0;
    for ([a, b, c], rounding) in samples().flat_map(|sample| ROUNDINGS.map(|rounding| (sample, rounding))) {
        let multiple = product(a, c);
        let beside = [multiple, multiple.saturating_sub(U256::ONE), multiple + U256::from(c >> (b % 70))];
        for (numerator, denominator) in beside
            .map(|near| (near, widen(c)))
            .into_iter()
            .chain([(product(a, b), widen(c)), (product(a, b), product(b / 3, c))])
        {
            assert_eq!(
                divide(numerator, denominator, rounding),
                long_division(numerator, denominator, rounding)
            );
            estimated += usize::from(estimated_quotient(numerator, denominator, rounding).is_some());
        }
    }
    assert!(estimated > 300_000, "{estimated}");
}
