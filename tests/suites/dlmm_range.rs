//! `zap_in_dlmm_range`.

use anchor_lang::InstructionData;
use rand::Rng;
use zap::arguments::StrategyType;
use zap::instruction::ZapInDlmmRange;
use zap::instructions::ZapInDlmmRangeParameters;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};
use zap_client::dlmm::BinArrays;
use zap_client::Instruction;
use zap_tests::dlmm::{Maker, PairSpec, Range, STRATEGIES};
use zap_tests::random::{pick, seeded};
use zap_tests::{cases, exactly, Chain};

use crate::dlmm_checked::{discontinuity, setup, DEPTH};

const BUDGET: Pair<u64> = Pair::new(300_000_000_000, 0);

/// Zaps into the bins that `range` names now, and checks the receipt against the wallet and the quote.
#[track_caller]
fn zap(chain: &mut Chain, maker: &Maker, range: Range, budget: Pair<u64>) -> ZapInReceipt {
    let (pair, outside) = (chain.dlmm(&maker.pair), maker.holdings(chain).checked_sub(budget).unwrap());
    let arrays = BinArrays::load_near(chain, &pair, []).unwrap();
    let quote = pair.quote_zap_in_range(&arrays, &range.layout(), budget).unwrap();
    let zap_in = maker.checked_range(chain, maker.unbounded(chain, range, exactly(budget)));
    let outcome = chain.run(&[zap_in]);
    assert_eq!((outcome.returned(), outcome.zap_in()), (quote.receipt, quote.receipt));
    assert_eq!(maker.holdings(chain).checked_sub(outside), Some(quote.receipt.left_over.into()));
    let active = pair.state.active.0;
    assert_eq!(maker.bounds(chain), (BinId(active + range.min), BinId(active + range.max)));
    quote.receipt
}

#[test]
fn the_bins_stay_and_the_shape_is_continuous_where_the_swap_ends() {
    let mut crossed_most = 0;
    for seed in 0..60 {
        let random = &mut seeded(seed);
        let (spec, depth) = cases::dlmm_pair(random);
        let (min, max) = (-random.random_range(8..35), random.random_range(8..35));
        let range = Range { min, max, favor_x: random.random(), strategy: pick(random, &STRATEGIES) };
        let Pair { a, b } = depth.map(|amount| amount / 100 * random.random_range(5..35_u64));
        let budget = pick(random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let (mut chain, maker) = setup(&spec, depth, budget);
        zap(&mut chain, &maker, range, budget);

        assert!(discontinuity(&chain, &maker) < 0.01, "seed {seed}: {}", discontinuity(&chain, &maker));
        crossed_most = crossed_most.max(chain.dlmm(&maker.pair).state.active.0.abs_diff(spec.active));
    }
    assert!(crossed_most >= 6);
}

#[test]
fn a_deposit_that_outweighs_the_pairs_bins_is_continuous_and_leaves_only_dust() {
    for (only_y, strategy, input) in [false, true]
        .into_iter()
        .flat_map(|only_y| STRATEGIES.map(|strategy| (only_y, strategy)))
        .flat_map(|(only_y, strategy)| Side::BOTH.map(|input| (only_y, strategy, input)))
    {
        for percent in [60, 75, 90, 105] {
            let budget = Pair::oriented(input, DEPTH[input] / 100 * percent, 0);
            let (mut chain, maker) = setup(&PairSpec { only_y, ..PairSpec::default() }, DEPTH, budget);
            let receipt = zap(&mut chain, &maker, Range::new(strategy, -14, 14), budget);
            let step = discontinuity(&chain, &maker);
            assert!(step < 0.01, "{step}: {strategy:?} with {percent}% of {input:?}, only Y {only_y}");
            assert!(receipt.left_over.a + receipt.left_over.b < 60, "{receipt:?}");
        }
    }
}

#[test]
fn a_price_outside_the_range_turns_everything_into_one_token() {
    for (range, input) in [(Range::spot(-30, -10), Side::A), (Range::spot(10, 30), Side::B)] {
        let budget = Pair::new(50_000_000_000, 60_000_000_000);
        let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, budget);
        let receipt = zap(&mut chain, &maker, range, budget);
        assert_eq!(Pair::from(receipt.swapped), Pair::oriented(input, budget[input], 0));
        assert!(receipt.left_over.a + receipt.left_over.b < 45);
    }
}

#[test]
fn a_swap_that_reaches_the_range_keeps_what_its_bins_then_need() {
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, BUDGET);
    let receipt = zap(&mut chain, &maker, Range::spot(-22, -3), BUDGET);
    assert!(receipt.swapped.a < BUDGET.a * 9 / 10 && receipt.left_over.a + receipt.left_over.b < 45);
    assert!(discontinuity(&chain, &maker) < 0.01);
}

#[test]
fn an_existing_position_is_filled_without_growing() {
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, BUDGET);
    let range = Range::new(StrategyType::Curve, -60, 59);
    maker.open_position(&mut chain, range);
    let lamports = chain.lamports(&maker.owner);
    assert!(zap(&mut chain, &maker, range, BUDGET).price != PoolPrice::Dlmm { active_id: 400 });
    assert_eq!(chain.lamports(&maker.owner), lamports);
    assert!(maker.bins(&chain).iter().all(|(_, amounts)| *amounts != Pair::ZERO));
}

#[test]
fn each_limit_and_bad_range_has_its_own_error() {
    let (mut chain, maker) = setup(&PairSpec::default(), DEPTH, BUDGET);
    let relative = maker.unbounded(&chain, Range::spot(-34, 34), exactly(BUDGET));
    let (sound, zap_in) = (maker.fixed(&chain, relative.clone()), maker.checked_range(&mut chain, relative));
    type Edit = fn(&mut ZapInDlmmRangeParameters);
    let edits: [(Edit, &str); 8] = [
        (|p| p.min_active_id = 399, "ExceededBinDrift"),
        (|p| p.min_swap_price = 3 << 64, "ExceededSwapPrice"),
        (|p| p.min_liquidity = u128::MAX, "LiquidityBelowMinimum"),
        (|p| p.upper_bin_id += 2, "PositionTooWide"),
        (|p| p.upper_bin_id = p.lower_bin_id - 1, "InvalidDlmmZapInParameters"),
        (|p| p.upper_bin_id = p.lower_bin_id + 1_400, "InvalidDlmmZapInParameters"),
        (|p| (p.lower_bin_id, p.upper_bin_id) = (i32::MIN, i32::MIN), "InvalidDlmmZapInParameters"),
        (|p| (p.lower_bin_id, p.upper_bin_id) = (i32::MAX, i32::MAX), "InvalidDlmmZapInParameters"),
    ];
    for (edit, error) in edits {
        let mut params = sound.clone();
        edit(&mut params);
        chain
            .send(&[Instruction { data: ZapInDlmmRange { params }.data(), ..zap_in.clone() }])
            .fails_with(error);
    }
    assert_eq!(maker.holdings(&chain), BUDGET);
}
