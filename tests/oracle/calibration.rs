//! The oracle against figures that can be worked out by hand.

use zap::math::Side;
use zap_client::plan::Bins;

use crate::arbitrage::{price_of, trade_to};
use crate::cases::judge;
use crate::scenario::{Action, Coin, Holding, Pool, Scenario, Shape};

const DLMM: Shape = Shape::Dlmm { bin_step: 10 };
const SHAPES: [Shape; 3] = [Shape::DAMM_V2, DLMM, Shape::DAMM_V1];

#[track_caller]
fn assert_loses(scenario: &Scenario, expected_bps: f64) {
    let loss_bps = judge(scenario).measured.loss_bps;
    assert!((loss_bps - expected_bps).abs() < 0.2, "{loss_bps}, not {expected_bps}\n{scenario}");
}

#[test]
#[ignore = "needs the real binaries"]
fn after_arbitrage_a_small_trade_gets_the_true_price() {
    let compounding = Shape::DammV2 { range_bps: None, collect_fee_mode: 2 };
    for shape in SHAPES.into_iter().chain([compounding, Shape::DammV1 { is_stable: true }]) {
        for price in [0.98, 1.02] {
            let pool = Pool { fee_bps: 1, ..Pool::thin(shape, 100.0) };
            let mut built = Scenario::new(vec![pool], None, Action::In(None)).build();
            let (chain, pool) = (&mut built.world.chain, built.pools[0]);
            trade_to(chain, &pool, price);
            let tolerance = if shape == DLMM { 1e-3 } else { 2e-5 };
            assert!((price_of(chain, &pool) / price - 1.0).abs() < tolerance, "{shape:?}");
            let paid = chain.trade(&pool, Side::A, 1_000_000) as f64 / 1e6 / 0.9999;
            assert!((paid / price - 1.0).abs() < tolerance, "{shape:?} pays {paid} at {price}");
        }
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn in_a_deep_fair_pool_the_loss_is_the_fee_on_what_is_swapped() {
    for shape in SHAPES {
        let pools = || vec![Pool::deep(shape)];
        let holding = Some(Holding { has_fees: true, ..Holding::over(-2, 2) });
        assert_loses(&Scenario::new(pools(), holding, Action::Close(None)), 0.0);
        assert_loses(&Scenario::new(pools(), holding, Action::Out { share_bps: 3_000, into: None }), 0.0);
        let mut bids = Scenario::new(pools(), None, Action::In(Some(Coin::A)));
        (bids.bins, bids.b_is_sol) = (Bins::Relative(-9..=-1), true);
        assert_loses(&bids, if shape == DLMM { 25.0 } else { 12.6 });
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_deposit_at_a_wrong_price_loses_what_arbitrage_takes() {
    // Bids in the one bin at 1.001^100 buy A, which is worth 1.
    let pools = vec![Pool::empty(DLMM, 1.001_f64.powi(100))];
    let mut bids = Scenario::new(pools, None, Action::In(Some(Coin::B)));
    bids.bins = Bins::Relative(0..=0);
    assert_loses(&bids, (1.0 - 1.001_f64.powi(-100)) * 1e4);

    // 0.3 of A and 0.7 of B need no swap at 7/3, and a constant product of them ends at 2√0.21.
    for shape in [Shape::DAMM_V2, Shape::DAMM_V1] {
        let both = Scenario::new(vec![Pool::stale(shape, 10.0, 7.0 / 3.0)], None, Action::In(None));
        assert_loses(&both, (1.0 - 2.0 * 0.21_f64.sqrt()) * 1e4);
    }
}
