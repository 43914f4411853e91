//! The two ledger instructions for DLMM.

use zap::arguments::StrategyType::{BidAsk, Curve, Spot};
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};
use zap::state::UserLedger;
use zap_client::dlmm::LedgerDeposit;
use zap_tests::damm_v2::set_ledger;
use zap_tests::dlmm::{Maker, PairSpec, Range, STRATEGIES};
use zap_tests::random::seeded;
use zap_tests::tokens::MintKind;
use zap_tests::{cases, Chain, ZAP};

const BUDGET: Pair<u64> = Pair::new(1_000_000_000_000, 3_000_000_000_000);

fn setup(spec: &PairSpec, held: Pair<u64>) -> (Chain, Maker) {
    let mut chain = Chain::default();
    let pair = chain.open_dlmm(spec);
    let maker = chain.new_maker(pair, held);
    (chain, maker)
}

pub fn price(bin_step: u16, bin: BinId) -> f64 {
    (1.0 + f64::from(bin_step) / 1e4).powi(bin.0)
}

fn side_of(range: Range, delta: i32) -> Side {
    if delta > 0 || (delta == 0 && range.favor_x) {
        Side::A
    } else {
        Side::B
    }
}

/// Deposits, checks the ledger and the promised bound on each side, and returns what is left.
#[track_caller]
fn deposit(chain: &mut Chain, maker: &Maker, range: Range, budget: Pair<u64>) -> Pair<u64> {
    let (outside, pair) = (maker.holdings(chain).checked_sub(budget).unwrap(), chain.dlmm(&maker.pair));
    let receipt = maker.zap_in(chain, range, budget).ok().zap_in();
    let left = maker.holdings(chain).checked_sub(outside).expect("overspent");
    assert_eq!(
        (chain.read::<UserLedger>(&ZAP.ledger(&maker.owner)).amounts(), receipt.left_over.into()),
        (left, left)
    );
    for side in Side::BOTH {
        let bins = (range.min..=range.max).filter(|delta| side_of(range, *delta) == side);
        let unit = |delta| {
            if side == Side::A {
                1.0 / price(pair.state.bin_step, BinId(pair.state.active.0 + delta))
            } else {
                1.0
            }
        };
        let rounding: f64 = bins.map(|delta| unit(delta) + 1.0).sum();
        let net_left = pair.transfer_fees()[side].net(budget[side]).0
            - pair.transfer_fees()[side].net(budget[side] - left[side]).0;
        match rounding > 0.0 {
            true => assert!(
                net_left as f64 <= rounding.max(budget[side] as f64 * 1e-9),
                "{left:?} of {budget:?} in {range:?}"
            ),
            false => assert_eq!(left[side], budget[side]),
        }
    }
    left
}

/// One side's bins by their value in Y, outwards from the active bin. The other token must be absent.
fn values(chain: &Chain, maker: &Maker, range: Range, side: Side) -> Vec<f64> {
    let pair = chain.dlmm(&maker.pair).state;
    let own = maker.bins(chain).into_iter().filter(|(bin, _)| side_of(range, bin.0 - pair.active.0) == side);
    let value = |(bin, amounts): (BinId, Pair<u64>)| {
        assert_eq!(amounts[side.other()], 0);
        amounts.a as f64 * price(pair.bin_step, bin) + amounts.b as f64
    };
    let mut values: Vec<f64> = own.map(value).collect();
    if side == Side::B {
        values.reverse();
    }
    values
}

#[test]
fn every_strategy_has_its_shape_in_every_kind_of_range() {
    let ranges = [(-34, 34), (-3, 50), (0, 29), (5, 40), (-29, 0), (-40, -5)];
    for (strategy, (min, max), favor_x) in STRATEGIES
        .into_iter()
        .flat_map(|s| ranges.into_iter().flat_map(move |r| [(s, r, false), (s, r, true)]))
    {
        let (range, (mut chain, maker)) =
            (Range { min, max, favor_x, strategy }, setup(&PairSpec::default(), BUDGET));
        deposit(&mut chain, &maker, range, BUDGET);
        assert_eq!(maker.bounds(&chain), (BinId(400 + min), BinId(400 + max)));
        for side in Side::BOTH {
            let values = values(&chain, &maker, range, side);
            let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
            for step in &steps {
                assert!((step - steps[0]).abs() < 8.0, "not a line: {range:?}");
                assert!(match strategy {
                    Spot => step.abs() < 4.0,
                    Curve => (step / values[values.len() - 1] + 1.0).abs() < 1e-3,
                    BidAsk => *step > values[0] * 0.49,
                });
            }
        }
    }
}

#[test]
fn random_pairs_ranges_and_budgets_leave_only_rounding() {
    for seed in 0..150 {
        let random = &mut seeded(seed);
        let (spec, amounts) = cases::dlmm_pair(random);
        let budget = amounts.map(|amount| cases::relative(random, amount));
        let (mut chain, maker) = setup(&spec, budget.map(|amount| amount + 999));
        deposit(&mut chain, &maker, cases::dlmm_range(random, &spec), budget);
    }
}

#[test]
fn the_bound_holds_at_the_ends_of_the_price_range() {
    for (bin_step, active, budget) in [
        (400, 700, Pair::new(5_000_000, 1 << 60)),
        (1, 270_000, Pair::new(9_000_000, 1 << 60)),
        (400, -800, Pair::new(1 << 62, 1 << 30)),
    ] {
        for strategy in STRATEGIES {
            let (mut chain, maker) = setup(&PairSpec { bin_step, active, ..PairSpec::default() }, budget);
            deposit(&mut chain, &maker, Range::new(strategy, -4, 65), budget);
        }
    }
}

#[test]
fn x_goes_into_the_active_bin_when_that_is_its_only_one() {
    let (mut chain, maker) = setup(&PairSpec::default(), BUDGET);
    assert_eq!(deposit(&mut chain, &maker, Range::spot(-10, 0).favoring_x(), BUDGET).a, 0);
    assert_eq!(maker.bins(&chain).pop(), Some((BinId(400), Pair::new(BUDGET.a, 0))));
}

#[test]
fn two_thousand_units_fill_a_70_bin_curve() {
    let (mut chain, maker) = setup(&PairSpec::default(), Pair::new(0, 2_000));
    assert!(deposit(&mut chain, &maker, Range::new(Curve, -69, 0), Pair::new(0, 2_000)).b < 70);
}

#[test]
fn x_at_a_tiny_price_leaves_less_than_one_unit_of_x0() {
    let (spec, budget) =
        (PairSpec { bin_step: 100, active: -1_510, ..PairSpec::default() }, Pair::new(100_000_000_000, 0));
    let (mut chain, maker) = setup(&spec, budget);
    let one_unit: f64 = (1..=60).map(|delta| 1.0 / price(100, BinId(spec.active + delta))).sum();
    assert!((deposit(&mut chain, &maker, Range::new(BidAsk, 1, 60), budget).a as f64) < one_unit);
}

#[test]
fn one_bin_takes_the_whole_amount_at_prices_far_from_one() {
    for (active, strategy) in
        [1_000, -1_000].into_iter().flat_map(|active| STRATEGIES.map(|strategy| (active, strategy)))
    {
        for (delta, favor_x) in [(0, true), (0, false), (7, false), (-7, true)] {
            let (range, (mut chain, maker)) = (
                Range { min: delta, max: delta, favor_x, strategy },
                setup(&PairSpec { bin_step: 100, active, ..PairSpec::default() }, BUDGET),
            );
            let (left, side) = (deposit(&mut chain, &maker, range, BUDGET), side_of(range, delta));
            // DLMM takes X in whole units of Y, so cheap X can leave less than one of those.
            let worth_in_y =
                left[side] as f64 * if side == Side::A { price(100, BinId(active + delta)) } else { 1.0 };
            assert!(worth_in_y < 1.0, "{left:?} in {range:?}");
        }
    }
}

#[test]
fn an_existing_position_of_251_bins_fits_one_transaction() {
    let (range, (mut chain, maker)) = (Range::new(Curve, -125, 125), setup(&PairSpec::default(), BUDGET));
    maker.open_position(&mut chain, range);
    deposit(&mut chain, &maker, range, BUDGET);
    assert_eq!(maker.bins(&chain).iter().filter(|(_, amounts)| *amounts != Pair::ZERO).count(), 251);
}

#[test]
fn a_second_deposit_adds_to_the_first() {
    let (half, (mut chain, maker)) = (BUDGET.map(|amount| amount / 2), setup(&PairSpec::default(), BUDGET));
    deposit(&mut chain, &maker, Range::spot(-5, 5), half);
    let first = maker.bins(&chain);
    deposit(&mut chain, &maker, Range::spot(-5, 5), half);
    assert_eq!(
        maker.bins(&chain),
        first.into_iter().map(|(bin, amounts)| (bin, amounts.map(|amount| amount * 2))).collect::<Vec<_>>()
    );
}

#[test]
fn transfer_fees_hooks_and_the_bitmap_extension_work() {
    let fee = MintKind::TransferFee { bps: 250, maximum: u64::MAX };
    for (mints, active) in [
        (Pair::new(fee, MintKind::Hooked), 400),
        (Pair::new(MintKind::Hooked, MintKind::Hooked), 35_830),
        (Pair::new(MintKind::Hooked, fee), -40_000),
    ] {
        let (mut chain, maker) =
            setup(&PairSpec { mints, active, bin_step: 1, ..PairSpec::default() }, BUDGET);
        deposit(&mut chain, &maker, Range::new(Curve, -20, 20), BUDGET);
        let pair = chain.dlmm(&maker.pair);
        assert_eq!(pair.has_bitmap_extension, active != 400);
        for token in [pair.tokens.a, pair.tokens.b].iter().filter(|token| token.hook_program.is_some()) {
            assert_eq!(chain.hook_calls(token), 1);
        }
    }
}

#[test]
fn the_range_follows_the_active_bin_within_the_callers_slippage() {
    let (mut chain, maker) = setup(&PairSpec::default(), BUDGET);
    chain.run(&set_ledger(ZAP, maker.owner, BUDGET));
    let (range, arrays) = (Range::spot(-5, 5), chain.prepare_bins(&maker.pair, -5, 5));
    let access = maker.access(&chain);
    let quoted_at_397 = |slippage| {
        ZAP.zap_in_dlmm_from_ledger(
            &access,
            (maker.position, true),
            range.ledger_deposit(397, slippage),
            arrays.clone(),
        )
    };
    chain.send(&[quoted_at_397(2)]).fails_with("ExceededBinSlippageTolerance");
    chain.run(&[quoted_at_397(3)]);
    assert_eq!(maker.bounds(&chain), (BinId(395), BinId(405)));
}

#[test]
#[ignore = "needs the real binaries"]
fn dlmm_itself_refuses_x_in_the_active_bin_of_a_pair_that_collects_only_y() {
    let mut chain = Chain::real();
    let founder = chain.open_liquid_dlmm(&PairSpec { only_y: true, ..PairSpec::default() }, BUDGET);
    founder.zap_in(&mut chain, Range::spot(-5, 5).favoring_x(), BUDGET).fails_with("MathOverflow");
    deposit(&mut chain, &founder, Range::spot(-5, 5), BUDGET);
}

#[test]
fn bad_ranges_and_positions_are_named() {
    let (mut chain, maker) = setup(&PairSpec::default(), BUDGET);
    deposit(&mut chain, &maker, Range::spot(-5, 5), Pair::new(9_000, 9_000));
    let (access, fresh, sound) =
        (maker.access(&chain), chain.new_address(), Range::spot(-5, 5).ledger_deposit(400, 0));
    let mut send = |position, min_delta_id, max_delta_id| {
        chain.send(&[ZAP.zap_in_dlmm_from_ledger(
            &access,
            position,
            LedgerDeposit { min_delta_id, max_delta_id, ..sound },
            [5],
        )])
    };
    for position in [(fresh, true), (maker.position, false)] {
        for (min, max) in
            [(1, 0), (i32::MIN, i32::MIN + 5), (i32::MIN, i32::MAX), (i32::MAX, i32::MAX), (0, 1_400)]
        {
            send(position, min, max).fails_with("InvalidDlmmZapInParameters");
        }
    }
    send((fresh, true), -35, 35).fails_with("PositionTooWide");
    send((fresh, true), -60, 59).fails_with("PositionTooWide");
    for position in [(maker.owner, true), (maker.owner, false), (maker.position, true), (fresh, false)] {
        send(position, -5, 5).fails_with("InvalidPosition");
    }

    const RENT_PAYER: usize = 12;
    let payer = chain.new_wallet();
    let mut paid_by_the_position = ZAP.zap_in_dlmm_from_ledger(&access, (payer, true), sound, [5]);
    paid_by_the_position.accounts[RENT_PAYER].pubkey = payer;
    chain.send(&[paid_by_the_position]).fails_with("InvalidPosition");
}
