//! Journeys whose quote was once far from their loss.

use zap::math::Pair;
use zap_client::plan::{Bins, Quote};
use zap_client::Error;

use crate::measure::{FrontRun, Measurement, Oracle};
use crate::scenario::{Action, Coin, Holding, Pool, Scenario, Shape, Via};

const DLMM: Shape = Shape::Dlmm { bin_step: 10 };

pub struct Judged {
    pub quote: Quote,
    pub measured: Measurement,
    /// By the scenario's limit. It is sent all the same, with none.
    pub is_refused: bool,
}

pub fn judge(scenario: &Scenario) -> Judged {
    let mut built = scenario.build();
    let is_refused = matches!(built.world.plan(&built.journey), Err(Error::CostTooHigh { .. }));
    if is_refused {
        built.journey.max_cost_bps = None;
    }
    let plan = built.world.plan(&built.journey).unwrap();
    let measured = Oracle::new(&built.world, &built.journey).measure(&built.journey, &plan);
    Judged { quote: plan.quote, measured, is_refused }
}

/// The quote is the loss, which is over `least_bps`, and the limit refuses it if it should.
#[track_caller]
fn assert_quoted(scenario: &Scenario, least_bps: f64) -> Judged {
    let judged = judge(scenario);
    let Judged { quote, measured, is_refused } = &judged;
    assert!(measured.loss_bps > least_bps, "it loses only {}", measured.loss_bps);
    let misses =
        [measured.check_completion(), measured.check_quote(quote.cost.bps), measured.check_lamports()];
    assert_eq!(misses, [None, None, None], "\n{scenario}");
    assert_eq!(*is_refused, measured.loss_bps > f64::from(scenario.max_cost_bps));
    judged
}

#[test]
#[ignore = "needs the real binaries"]
fn a_close_into_a_third_token_counts_its_route() {
    let close = |depth: f64| {
        let third = Pool { coins: Pair::new(Coin::C, Coin::B), ..Pool::thin(Shape::DAMM_V2, depth) };
        let pools = vec![Pool::deep(DLMM), third];
        Scenario::new(pools, Some(Holding::over(-10, 10)), Action::Close(Some(Coin::C)))
    };
    assert_quoted(&close(0.01), 9_890.0);
    assert_quoted(&Scenario { via: Via::Jupiter, max_cost_bps: 50, ..close(1.0) }, 4_990.0);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_move_to_an_empty_pair_counts_its_wrong_price() {
    let to_pair_at = |mispricing: f64| {
        let pools = vec![Pool::thin(Shape::DAMM_V2, 100.0), Pool::empty(DLMM, mispricing)];
        Scenario::new(pools, Some(Holding::over(0, 0)), Action::Move(1))
    };
    assert_quoted(&to_pair_at(1.28), 1_000.0);
    assert_quoted(&Scenario { bins: Bins::Relative(-5..=0), ..to_pair_at(1.028) }, 190.0);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_deposit_in_a_stale_pair_is_no_gain() {
    let pools = vec![Pool::stale(DLMM, 2.0, 1.28), Pool::deep(Shape::DAMM_V2)];
    assert_quoted(
        &Scenario { via: Via::Search, ..Scenario::new(pools, None, Action::In(Some(Coin::B))) },
        1_000.0,
    );
}

#[test]
#[ignore = "needs the real binaries"]
fn a_swap_across_a_thin_pair_misprices_the_deposit_that_follows() {
    let pools = vec![Pool::thin(Shape::Dlmm { bin_step: 25 }, 0.52)];
    assert_quoted(&Scenario::new(pools, None, Action::In(Some(Coin::B))), 350.0);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_close_in_parts_is_quoted_and_refused_as_a_whole() {
    let pools = vec![Pool::thin(DLMM, 0.1), Pool::thin(Shape::DAMM_V2, 1.0)];
    let judged = assert_quoted(
        &Scenario::new(pools, Some(Holding::over(-560, 560)), Action::Close(Some(Coin::B))),
        500.0,
    );
    assert!(judged.measured.parts.len() >= 5);
}

#[test]
#[ignore = "needs the real binaries"]
fn two_swap_parts_make_a_quoted_gain_together() {
    let from_third = |pool: Pool| Pool { coins: Pair::new(Coin::C, Coin::B), ..pool };
    let venues = [Pool::deep(Shape::DAMM_V2), Pool::stale(Shape::DAMM_V2, 100.0, 1.05)].map(from_third);
    let pools = [Pool::deep(DLMM)].into_iter().chain(venues).collect();
    let scenario = Scenario::new(pools, None, Action::In(Some(Coin::C)));
    let judged = assert_quoted(&Scenario { bins: Bins::Relative(-200..=200), ..scenario }, -500.0);
    assert!(judged.quote.cost.bps < -300.0, "{:?}", judged.quote.cost);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_trade_of_one_wide_bin_takes_at_most_the_slippage() {
    let pools = vec![Pool::thin(Shape::Dlmm { bin_step: 200 }, 20.0)];
    let scenario = Scenario::new(pools, Some(Holding::over(-25, -5)), Action::Move(0));
    let built = Scenario { bins: Bins::Relative(-2..=2), ..scenario }.build();
    let (plan, oracle) =
        (built.world.plan(&built.journey).unwrap(), Oracle::new(&built.world, &built.journey));
    let undisturbed = oracle.measure(&built.journey, &plan);
    for price_move_bps in [-199.0, 201.0] {
        let trade = FrontRun { pool: built.pools[0], price_move_bps, part: 0, is_seen: false };
        let measured = oracle.measure_after(trade, &built.journey, &plan);
        let miss = measured.and_then(|measured| measured.check_slippage(&undisturbed, 50));
        assert_eq!(miss, None);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn jupiter_checks_a_stale_pool_on_the_way_from_a_third_token() {
    let third = Pool { coins: Pair::new(Coin::C, Coin::B), ..Pool::deep(Shape::DAMM_V2) };
    let pools = vec![Pool::empty(DLMM, 1.15), Pool::deep(Shape::DAMM_V2), third];
    let scenario = Scenario::new(pools, None, Action::In(Some(Coin::C)));
    assert_quoted(&Scenario { via: Via::Jupiter, bins: Bins::Relative(-10..=-1), ..scenario }, 500.0);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_stale_pool_that_jupiter_routes_through_is_not_the_market() {
    for mispricing in [0.95, 1.05] {
        let venues = [Pool::deep(Shape::DAMM_V2), Pool::stale(Shape::DAMM_V2, 1.0, mispricing)];
        let pools = [Pool::empty(DLMM, 1.1)].into_iter().chain(venues).collect();
        let scenario = Scenario::new(pools, None, Action::In(Some(Coin::B)));
        assert_quoted(&Scenario { via: Via::Jupiter, ..scenario }, 300.0);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_swap_against_the_first_deposit_in_an_empty_pool_counts() {
    let compounding = Shape::DammV2 { range_bps: None, collect_fee_mode: 2 };
    assert_quoted(&Scenario::new(vec![Pool::empty(compounding, 1.0)], None, Action::In(None)), 500.0);
}
