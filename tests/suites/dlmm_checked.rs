//! `zap_in_dlmm`.

use rand::Rng;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::arguments::{Budget, ShrinkMode, StrategyType};
use zap::instructions::ZapInDlmmParameters;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};
use zap_client::dlmm::BinArrays;
use zap_tests::dlmm::{Maker, PairSpec, Range, STRATEGIES};
use zap_tests::outcome::Outcome;
use zap_tests::random::{pick, seeded};
use zap_tests::tokens::MintKind;
use zap_tests::{cases, exactly, Chain, ZAP};

use crate::dlmm_in::price;

pub const DEPTH: Pair<u64> = Pair::new(1_000_000_000_000, 2_700_000_000_000);
const BUDGET: Pair<u64> = Pair::new(300_000_000_000, 0);

pub fn setup(spec: &PairSpec, depth: Pair<u64>, held: Pair<u64>) -> (Chain, Maker) {
    let mut chain = Chain::default();
    let pair = chain.open_liquid_dlmm(spec, depth).pair;
    let maker = chain.new_maker(pair, held);
    (chain, maker)
}

fn try_zap(
    chain: &Chain,
    maker: &Maker,
    range: Range,
    budget: Pair<u64>,
    edit: impl FnOnce(&mut ZapInDlmmParameters),
) -> (Chain, Outcome) {
    let (mut chain, mut params) = (chain.clone(), maker.unbounded(chain, range, exactly(budget)));
    edit(&mut params);
    let zap_in = maker.checked(&mut chain, params);
    let outcome = chain.send(&[zap_in]);
    (chain, outcome)
}

/// Zaps, and checks the receipt against the return data, the wallet, the pair and the quote.
#[track_caller]
pub fn zap(chain: &mut Chain, maker: &Maker, range: Range, budget: Pair<u64>) -> ZapInReceipt {
    let (pair, outside) = (chain.dlmm(&maker.pair), maker.holdings(chain).checked_sub(budget).unwrap());
    let quote =
        pair.quote_zap_in(&BinArrays::load_near(chain, &pair, []).unwrap(), &range.layout(), budget).unwrap();
    let (after, outcome) = try_zap(chain, maker, range, budget, |_| {});
    *chain = after;
    let outcome = outcome.ok();
    let receipt: ZapInReceipt = outcome.returned();
    assert_eq!((receipt, receipt), (outcome.zap_in(), quote.receipt));
    assert_eq!(maker.holdings(chain).checked_sub(outside), Some(receipt.left_over.into()));
    assert_eq!(receipt.price, PoolPrice::Dlmm { active_id: chain.dlmm(&maker.pair).state.active.0 });
    receipt
}

/// How far apart the two sides' lines are where they reach the active bin, from the real position.
pub fn discontinuity(chain: &Chain, maker: &Maker) -> f64 {
    let (pair, bins) = (chain.dlmm(&maker.pair).state, maker.bins(chain));
    let value = |delta: i32| {
        let (bin, amounts) = bins.iter().find(|(bin, _)| bin.0 == pair.active.0 + delta).unwrap();
        amounts.a as f64 * price(pair.bin_step, *bin) + amounts.b as f64
    };
    ((2.0 * value(1) - value(2)) / (2.0 * value(-1) - value(-2))).ln().abs()
}

#[test]
fn the_shape_is_continuous_across_the_bin_where_the_swap_ends() {
    let mut crossed_most = 0;
    for seed in 0..120 {
        let random = &mut seeded(seed);
        let (spec, depth) = cases::dlmm_pair(random);
        let range = Range {
            min: -random.random_range(3..35),
            max: random.random_range(3..35),
            favor_x: random.random(),
            strategy: pick(random, &STRATEGIES),
        };
        let Pair { a, b } = depth.map(|amount| amount / 100 * random.random_range(5..35_u64));
        let budget = pick(random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let (mut chain, maker) = setup(&spec, depth, budget);
        zap(&mut chain, &maker, range, budget);
        let active = chain.dlmm(&maker.pair).state.active.0;
        assert_eq!(maker.bounds(&chain), (BinId(active + range.min), BinId(active + range.max)));
        assert!(discontinuity(&chain, &maker) < 0.01, "seed {seed}: {}", discontinuity(&chain, &maker));
        crossed_most = crossed_most.max(active.abs_diff(spec.active));
    }
    assert!(crossed_most >= 10);
}

#[test]
fn a_one_sided_range_gets_the_other_token_swapped_whole() {
    for (range, input) in [(Range::spot(-20, 0), Side::A), (Range::spot(1, 20), Side::B)] {
        let budget = Pair::new(50_000_000_000, 60_000_000_000);
        let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, budget);
        let receipt = zap(&mut chain, &maker, range, budget);
        assert_eq!(Pair::from(receipt.swapped), Pair::oriented(input, budget[input], 0));
        assert!(receipt.left_over.a + receipt.left_over.b < 45);
    }
}

#[test]
fn a_pair_that_collects_only_y_gets_y_in_an_active_bin_that_holds_some() {
    for budget in [BUDGET, Pair::new(0, BUDGET.a)] {
        let (mut chain, maker) = setup(&PairSpec { only_y: true, ..PairSpec::default() }, DEPTH, budget);
        let receipt = zap(&mut chain, &maker, Range::spot(-9, 9).favoring_x(), budget);
        assert!(receipt.left_over.a + receipt.left_over.b < 20 && discontinuity(&chain, &maker) < 0.01);
    }
}

#[test]
fn hooks_and_the_bitmap_extension_serve_the_swap_and_the_deposit() {
    let spec = PairSpec {
        mints: Pair::new(MintKind::Hooked, MintKind::Hooked),
        bin_step: 1,
        active: -35_839,
        ..PairSpec::default()
    };
    let (mut chain, maker) = setup(&spec, Pair::new(DEPTH.a, DEPTH.a / 36), BUDGET);
    zap(&mut chain, &maker, Range::spot(-34, 34), BUDGET);
    let pair = chain.dlmm(&maker.pair);
    assert!(pair.state.active < BinId(-35_840));
    assert_eq!(pair.tokens.map(|token| chain.hook_calls(&token)), Pair::new(3, 3));
}

#[test]
fn each_limit_has_its_own_error() {
    let (range, (chain, maker)) =
        (Range::spot(-34, 34), setup(&PairSpec::default(), DEPTH, Pair::new(BUDGET.a, BUDGET.a)));
    for budget in [BUDGET, Pair::new(0, BUDGET.a)] {
        let send = |edit: &dyn Fn(&mut ZapInDlmmParameters)| try_zap(&chain, &maker, range, budget, edit).1;
        let quote = send(&|_| {}).ok().zap_in();
        let PoolPrice::Dlmm { active_id } = quote.price else { panic!() };
        let (low, high) = (active_id.min(400), active_id.max(400));
        let paid = (u128::from(quote.swapped.b + quote.received.b) << 64)
            / u128::from(quote.swapped.a + quote.received.a);
        assert!(low < high);

        send(&|p| {
            (p.min_active_id, p.max_active_id, p.min_swap_price, p.max_swap_price, p.min_liquidity) =
                (low, high, paid, paid, quote.liquidity)
        })
        .ok();
        send(&|p| p.min_active_id = low + 1).fails_with("ExceededBinDrift");
        send(&|p| p.max_active_id = high - 1).fails_with("ExceededBinDrift");
        send(&|p| (p.min_swap_price, p.max_swap_price) = (paid + paid / 1_000_000, paid - paid / 1_000_000))
            .fails_with("ExceededSwapPrice");
        send(&|p| p.min_liquidity = quote.liquidity + 1).fails_with("LiquidityBelowMinimum");
    }
}

#[test]
fn a_swap_that_the_pair_cannot_make_names_the_cause() {
    let (range, vast) = (Range::spot(-34, 34), Pair::new(DEPTH.a * 50, 0));
    let (chain, maker) = setup(&PairSpec::default(), DEPTH, vast);
    try_zap(&chain, &maker, range, vast, |_| {}).1.fails_with("InsufficientLiquidity");
    try_zap(&chain, &maker, range, Pair::ZERO, |_| {}).1.fails_with("NothingToDeposit");
    type Edit = fn(&mut LbPair);
    let obstacles: [(Edit, &str); 2] = [
        (|pair| pair.activation_point = u64::MAX, "PoolNotActive"),
        (|pair| pair.parameters.collect_fee_mode = 2, "UnsupportedFeeMode"),
    ];
    for (edit, error) in obstacles {
        let mut chain = chain.clone();
        chain.edit(&maker.pair, edit);
        try_zap(&chain, &maker, range, BUDGET, |_| {}).1.fails_with(error);
    }
    let (without_y, maker) = setup(&PairSpec::default(), Pair::new(DEPTH.a, 0), BUDGET);
    try_zap(&without_y, &maker, range, BUDGET, |_| {}).1.fails_with("InsufficientLiquidity");
}

#[test]
fn bin_arrays_may_come_in_any_order_but_must_be_the_pairs() {
    let (mut chain, maker) = setup(&PairSpec { active: 352, ..PairSpec::default() }, DEPTH, BUDGET);
    let (params, access) =
        (maker.unbounded(&chain, Range::spot(-9, 9), exactly(BUDGET)), maker.access(&chain));
    let mut zap_in = ZAP.zap_in_dlmm(&access, (maker.position, true), params, [4, 5]);
    let ascending = chain.clone().run(std::slice::from_ref(&zap_in)).zap_in();
    let last = zap_in.accounts.len() - 1;
    zap_in.accounts.swap(last - 1, last);
    assert_eq!(chain.clone().run(std::slice::from_ref(&zap_in)).zap_in(), ascending);

    let other = chain.open_liquid_dlmm(&PairSpec { active: 352, ..PairSpec::default() }, DEPTH).pair;
    zap_in.accounts[last].pubkey = chain.dlmm(&other).bin_array_address(4);
    chain.send(&[zap_in]).fails_with("InvalidBinArray");
}

#[test]
fn the_shrink_mode_decides_which_empty_edges_stay() {
    let modes = [
        (ShrinkMode::TrimBoth, 395, 400),
        (ShrinkMode::KeepLeft, 370, 400),
        (ShrinkMode::KeepRight, 395, 430),
        (ShrinkMode::KeepBoth, 370, 430),
    ];
    let (budget, range) = (Pair::new(0, 1_000_000), Range::new(StrategyType::Curve, -5, 0));
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, budget);
    maker.open_position(&mut chain, Range::spot(-30, 30));
    for (mode, lowest, highest) in modes {
        let (after, outcome) = try_zap(&chain, &maker, range, budget, |params| params.shrink_mode = mode);
        outcome.ok();
        assert_eq!(maker.bounds(&after), (BinId(lowest), BinId(highest)), "{mode:?}");
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn limit_orders_count_towards_a_bins_depth() {
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, BUDGET);
    chain.place_limit_order(&maker.pair, Side::B, 399, DEPTH.b);

    // The second zap meets the order partly filled.
    for _ in 0..2 {
        zap(&mut chain, &maker, Range::spot(-34, 34), BUDGET.map(|amount| amount / 2));
        assert_eq!(chain.dlmm(&maker.pair).state.active, BinId(399));
    }
}

#[test]
fn two_gains_move_an_out_of_range_position_in_one_transaction() {
    let budget = Pair::new(1_000_000_000, 2_700_000_000);
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, budget);
    maker.zap_in(&mut chain, Range::spot(-3, 3), budget).ok();
    chain.new_maker(maker.pair, DEPTH).trade(&mut chain, Side::A, DEPTH.a / 2).ok();
    chain.advance(10);

    let (access, before) = (maker.access(&chain), maker.holdings(&chain));
    let wallet = access.pair.wallet(&maker.owner);
    let gains = Pair::from_fn(|_| Budget::Gain { cap: u64::MAX });
    let params = ZapInDlmmParameters {
        shrink_mode: ShrinkMode::TrimBoth,
        ..maker.unbounded(&chain, Range::spot(-3, 3), gains)
    };
    let steps = [
        ZAP.record_balance(maker.owner, wallet.a),
        ZAP.record_balance(maker.owner, wallet.b),
        access.remove_liquidity(maker.position, maker.bounds(&chain), 10_000),
        access.claim_fees(maker.position, maker.bounds(&chain)),
        maker.checked(&mut chain, params),
    ];
    let left_over = Pair::from(chain.run(&steps).zap_in().left_over);

    let active = chain.dlmm(&maker.pair).state.active.0;
    assert_eq!(maker.bounds(&chain), (BinId(active - 3), BinId(active + 3)));
    assert_eq!(maker.holdings(&chain).checked_sub(before), Some(left_over));
    assert!(left_over.a + left_over.b < 10);
}
