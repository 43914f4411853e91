//! Tokens whose base unit is much of the budget. A zap buys only what its deposit takes.

use zap::math::{Pair, Side};
use zap::receipts::ZapInReceipt;
use zap_tests::damm_v1::V1Spec;
use zap_tests::damm_v2::{unbounded, PoolSpec, ONE};
use zap_tests::dlmm::{PairSpec, Range, STRATEGIES};
use zap_tests::{exactly, Chain};

use crate::dlmm_checked::{setup, zap};

/// One whole token of six decimals.
const WHOLE: u64 = 1_000_000;
/// What a base unit of the coarse token costs.
const UNIT: u64 = 20 * WHOLE;
/// Where a pair of bin step 25 has that price.
const DEAR_BIN: i32 = 6_733;

fn pair(coarse: Side) -> (PairSpec, Pair<u64>) {
    let active = if coarse == Side::A { DEAR_BIN } else { -DEAR_BIN };
    (PairSpec { active, ..PairSpec::default() }, Pair::oriented(coarse, 100_000, 100_000 * UNIT))
}

#[test]
fn every_unit_of_a_dear_x_that_is_bought_goes_into_a_bin() {
    let ((spec, depth), range) = (pair(Side::A), Range::spot(-34, 34));
    for (strategy, worth) in
        STRATEGIES.into_iter().flat_map(|strategy| [100, 1_000, 7_777].map(|worth| (strategy, worth)))
    {
        let budget = Pair::new(0, worth * WHOLE);
        let (mut chain, maker) = setup(&spec, depth, budget);
        let receipt = zap(&mut chain, &maker, Range { strategy, ..range }, budget);
        assert!(receipt.received.a >= worth / 50 && receipt.spent.a == receipt.received.a, "{receipt:?}");
        assert!(
            receipt.swapped.b < receipt.received.a * UNIT / 100 * 101 && receipt.left_over.b < 35,
            "{receipt:?}"
        );
    }
}

#[test]
fn a_coarse_y_is_bought_by_the_bin_or_not_at_all() {
    let (spec, depth) = pair(Side::B);
    for (units, bought) in [(60, 0), (100, 35), (400, 175)] {
        let budget = Pair::new(units * UNIT, 0);
        let (mut chain, maker) = setup(&spec, depth, budget);
        let receipt = zap(&mut chain, &maker, Range::spot(-34, 34), budget);
        assert_eq!((receipt.received.b, receipt.spent.b), (bought, bought));
    }
}

#[test]
fn a_coarse_y_buys_only_the_x_that_its_lines_can_state() {
    let ((spec, depth), budget) = (pair(Side::B), Pair::new(0, 100));
    let (mut chain, maker) = setup(&spec, depth, budget);
    let receipt = zap(&mut chain, &maker, Range::spot(-34, 34), budget);
    assert!(receipt.swapped.b < 40 && receipt.left_over.a < UNIT, "{receipt:?}");
}

#[test]
fn the_widest_deposit_of_a_coarse_token_fits_the_heap_and_the_compute_limit() {
    let ((spec, depth), budget) = (pair(Side::A), Pair::new(0, 9_000 * WHOLE));
    let (mut chain, maker) = setup(&spec, depth, budget);
    let range = Range::new(STRATEGIES[1], -4, 275);
    maker.open_position(&mut chain, range);
    let receipt = zap(&mut chain, &maker, range, budget);
    assert_eq!(receipt.spent.a, receipt.received.a);
}

/// Runs `zap` with about 300 tokens' worth of either token, in a pool where either is the coarse one.
fn assert_buys_whole_units(zap: impl Fn(Pair<u64>, Pair<u64>) -> ZapInReceipt) {
    for coarse in Side::BOTH {
        let reserves = Pair::oriented(coarse, 100_000, 100_000 * UNIT);
        let buying = zap(reserves, Pair::oriented(coarse, 0, 310 * WHOLE));
        let [swapped, received, left] = [buying.swapped, buying.received, buying.left_over].map(Pair::from);
        assert!(received[coarse] >= 6 && left[coarse] == 0, "{buying:?}");
        // A fee in the coarse token rounds up to a whole unit.
        let paid = swapped[coarse.other()] * 100 / UNIT;
        assert!(paid % 100 < 4 && paid / 100 <= received[coarse] + 1, "{buying:?}");

        let selling = zap(reserves, Pair::oriented(coarse, 15, 0));
        let left = Pair::from(selling.left_over);
        assert!(left[coarse] <= 2 && left[coarse.other()] < WHOLE / 100, "{selling:?}");
    }
}

#[test]
fn damm_v2_buys_whole_units_that_the_deposit_takes() {
    for collect_fee_mode in 0..3 {
        assert_buys_whole_units(|reserves, budget| {
            let [a, b] = [reserves.a, reserves.b].map(|reserve| (reserve as f64).sqrt());
            let (sqrt_price, liquidity) = ((b / a * ONE as f64) as u128, (a * b) as u128 * ONE);
            let spec = PoolSpec { sqrt_price, liquidity, collect_fee_mode, ..PoolSpec::default() };
            let (mut chain, user) = crate::damm_v2_in::setup(spec, budget);
            chain.run(&[user.checked(&chain, unbounded(exactly(budget)))]).zap_in()
        });
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn damm_v1_buys_whole_units_that_the_deposit_takes() {
    assert_buys_whole_units(|amounts, budget| {
        let mut chain = Chain::real();
        let (pool, _) =
            chain.open_damm_v1(&V1Spec { amounts, yield_bps: Pair::default(), ..V1Spec::default() });
        let owner = chain.new_v1_holder(&pool, budget);
        chain.run(&[chain.zap_in_damm_v1(&pool, owner, exactly(budget), 1)]).zap_in()
    });
}
