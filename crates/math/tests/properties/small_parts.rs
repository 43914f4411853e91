use rand::Rng;
use zap_math::dlmm::{accrued_fee, array_index, bin_price, share_of, BinId};
use zap_math::zap_out::{fraction, fraction_of, part_of, swap_amount, Rate};
use zap_math::{Net, Pair, Rounding, TransferFee};

use crate::generate::{cases, magnitude, pick, ONE};

#[test]
fn gross_is_the_least_amount_that_delivers_a_net() {
    for mut random in cases(5_000) {
        let bps = random.random_range(0..=10_000);
        let fee = TransferFee {
            bps: pick(&mut random, &[bps, bps, 10_000]),
            maximum: magnitude(&mut random, 0, 62) as u64,
        };
        let net = Net(magnitude(&mut random, 0, 62) as u64);
        let gross = fee.gross(net).unwrap();
        assert!(fee.net(gross) == net && fee.net(gross - 1) < net, "{fee:?} {net:?}");
        assert_eq!(fee.gross(Net(0)), Some(0));
    }
    assert_eq!(TransferFee { bps: 1, maximum: 9 }.gross(Net(u64::MAX)), None);
}

#[test]
fn a_zap_out_takes_a_percentage_rounded_down_and_capped() {
    let amounts = [(199, 50, 500), (199, 100, 150), (u64::MAX, 99, u64::MAX), (9, 0, 9), (9, 101, 9)];
    let expected = [Some(99), Some(150), Some(18_262_276_632_972_456_098), None, None];
    assert_eq!(amounts.map(|(gain, percentage, cap)| swap_amount(gain, percentage, cap)), expected);
    let rate = Rate { amount_in: 3, amount_out: 2 };
    assert_eq!([rate.apply(10, Rounding::Down), rate.apply(10, Rounding::Up)], [Some(6), Some(7)]);
}

#[test]
fn bin_arrays_are_indexed_by_floor_division() {
    for id in (-300..300).chain([i32::MIN, i32::MAX]) {
        assert_eq!(array_index(BinId(id)), id.div_euclid(70));
    }
}

#[test]
fn a_bins_shares_round_down() {
    assert_eq!([share_of(100, 1, 3), share_of(100, 0, 0), share_of(100, 1, 0)], [Some(33), Some(0), None]);
    assert_eq!(accrued_fee(5 * ONE + ONE / 2, 3 * ONE, ONE / 2), Some(12));
}

#[test]
fn a_pair_of_amounts_overflows_if_either_side_does() {
    let pair = Pair::new(5_u64, 7);
    assert_eq!(pair.checked_add(Pair::new(1, 2)), Some(Pair::new(6, 9)));
    assert_eq!(pair.checked_sub(Pair::new(1, 2)), Some(Pair::new(4, 5)));
    for too_much in [Pair::new(u64::MAX, 0), Pair::new(0, u64::MAX)] {
        assert_eq!([pair.checked_add(too_much), pair.checked_sub(too_much)], [None, None]);
    }
}

#[test]
fn every_bin_step_becomes_its_exact_ratio() {
    for bin_step in 1..=10_000 {
        let ratio = ONE + u128::from(bin_step) * ONE / 10_000;
        assert_eq!(bin_price(bin_step, BinId(-1)), Some(u128::MAX / ratio));
    }
}

#[test]
fn a_part_is_a_fraction_of_at_most_one_rounded_down() {
    let parts = [(2, 3), (3, 3), (0, 3), (4, 3), (0, 0), (u64::MAX - 1, u64::MAX)];
    assert_eq!(
        parts.map(|(part, whole)| part_of(100, part, whole)),
        [Some(66), Some(100), Some(0), None, None, Some(99)]
    );
}

#[test]
fn a_fraction_takes_exactly_its_part_of_the_whole() {
    for mut random in cases(5_000) {
        let whole = magnitude(&mut random, 1, 63) as u64;
        let any = random.random_range(0..whole);
        let part = pick(&mut random, &[0, any, whole - 1]);
        assert_eq!(fraction_of(whole, fraction(part, whole).unwrap()), Some(part));
    }
    assert_eq!(fraction(u64::MAX - 1, u64::MAX), Some(u64::MAX));
    assert_eq!([fraction(0, 0), fraction(7, 7)], [None; 2]);
}
