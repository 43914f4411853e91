use rand::Rng;
use zap_math::dlmm::{
    bin_price, quote, size_swap, Bin, BinId, Layout, PairFees, PriceLimits, Shape, Split, Strategy,
    Volatility,
};
use zap_math::{Net, Pair, Side, TransferFee, Unsized};

use crate::dlmm_shape::STRATEGIES;
use crate::generate::{self, cases, pick, ONE};

const CALM: Volatility = Volatility {
    accumulated: 40_000,
    reference: 3,
    reference_bin: BinId(0),
    max: 350_000,
    filter_period: 30,
    decay_period: 600,
    reduction_bps: 2_500,
    updated_at: 1_000,
};

pub fn fees(bin_step: u16, only_y: bool) -> PairFees {
    PairFees {
        bin_step,
        base_rate: u64::from(bin_step) * 100_000,
        variable_control: 7_500,
        volatility: CALM,
        only_y,
    }
}

/// `count` bins from the active one at 0, each offering `depth`.
fn bins(bin_step: u16, input: Side, depth: u64, count: i32) -> impl Iterator<Item = Bin> {
    (0..count).map(move |distance| {
        let id = BinId(if input == Side::A { -distance } else { distance });
        Bin { id, price: bin_price(bin_step, id).unwrap(), offers: [depth / 2, depth / 4, depth / 4] }
    })
}

/// The logarithm of the ratio between the two lines' heights, and the active bin.
fn gap_after_swap(split: &Split, depth: u64) -> (f64, BinId) {
    let Split { layout, bin_step, transfer_fees, held, .. } = *split;
    let bins = |input| bins(bin_step, input, depth, 30);
    let (held, active) = match size_swap(split, bins).unwrap() {
        Some((input, swap, end)) => {
            let arriving = transfer_fees[input].net(swap.amount_in);
            let (paid, really_ends) = quote(&split.fees.unwrap(), bins(input), input, arriving).unwrap();
            assert_eq!((transfer_fees[input.other()].net(paid).0, really_ends), (swap.amount_out, end));
            (held.traded(input, swap.amount_in, swap.amount_out).unwrap(), end)
        }
        None => (held, BinId(0)),
    };
    let lines = Shape::fit(layout, bin_step, active, transfer_fees.net(held)).unwrap().lines;
    ((lines.a.intercept as f64 / lines.b.intercept as f64).ln().abs(), active)
}

#[test]
fn steep_transfer_fees_neither_part_the_lines_nor_misplace_the_last_bin() {
    let (layout, depth) = (Layout::new(-20, 20, false, Strategy::Spot).unwrap(), 1 << 36);
    for mut random in cases(3_000) {
        let (bps, maximum) =
            pick(&mut random, &[(2_000, depth / 100), (2_000, depth / 20), (7_500, u64::MAX)]);
        let steep = TransferFee { bps, maximum };
        let (bin_step, amount) = (pick(&mut random, &[1, 400]), random.random_range(depth / 4..depth * 16));
        let split = Split {
            layout: &layout,
            bin_step,
            active: BinId(0),
            fees: Ok(fees(bin_step, false)),
            transfer_fees: &Pair::oriented(pick(&mut random, &Side::BOTH), steep, TransferFee::default()),
            held: Pair::new(amount, 0),
        };
        let (gap, _) = gap_after_swap(&split, depth);
        assert!(gap <= 0.002 + f64::from(bin_step) / 1e4 / 2.0, "{gap} at step {bin_step}");
    }
}

#[test]
fn after_the_swap_the_two_lines_meet_at_the_active_bin() {
    let (mut met, mut crossed_most) = (0, 0);
    for mut random in cases(6_000) {
        let (bin_step, depth) = (pick(&mut random, &[1, 10, 25, 100, 200, 400]), 1 << 36);
        let (below, above) = (random.random_range(2..120), random.random_range(2..120));
        let layout = Layout::new(-below, above, random.random(), pick(&mut random, &STRATEGIES)).unwrap();
        let (a, b) = (random.random_range(1 << 30..depth * 11), random.random_range(1 << 30..depth * 11));
        let held = pick(&mut random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let (fees, transfer_fees) = (fees(bin_step, random.random()), generate::transfer_fees(&mut random));
        let split = Split {
            layout: &layout,
            bin_step,
            active: BinId(0),
            fees: Ok(fees),
            transfer_fees: &transfer_fees,
            held,
        };

        let (gap, active) = gap_after_swap(&split, depth);
        // Where the price's own step carries one line past the other, half a step is the least gap.
        assert!(gap <= 0.002 + f64::from(bin_step) / 1e4 / 2.0, "{gap} at step {bin_step}");
        met += usize::from(gap < 0.002);
        crossed_most = crossed_most.max(active.0.abs());
    }
    assert!(met > 5_850 && crossed_most >= 10, "{met} and {crossed_most}");
}

#[test]
fn a_token_without_bins_is_sold_whole_and_each_obstacle_is_named() {
    let size = |(min, max), held, fees, count| {
        let layout = Layout::new(min, max, false, Strategy::Spot).unwrap();
        let split = Split {
            layout: &layout,
            bin_step: 10,
            active: BinId(0),
            fees,
            transfer_fees: &Pair::default(),
            held,
        };
        size_swap(&split, |input| bins(10, input, 1_000_000, count))
            .map(|sized| sized.map(|(input, swap, _)| (input, swap.amount_in)))
    };
    let open = Ok(fees(10, false));
    assert_eq!(size((-9, 0), Pair::new(2_500_000, 7), open, 5), Ok(Some((Side::A, 2_500_000))));
    assert_eq!(size((1, 9), Pair::new(7, 2_500_000), open, 5), Ok(Some((Side::B, 2_500_000))));
    assert_eq!(size((-9, 0), Pair::new(0, 7), Err(Unsized::PoolNotActive), 0), Ok(None));
    assert_eq!(
        size((-9, 9), Pair::new(0, 7_000), Err(Unsized::PoolNotActive), 5),
        Err(Unsized::PoolNotActive)
    );
    assert_eq!(size((-9, 9), Pair::new(0, 7_000), open, 0), Err(Unsized::NoLiquidity));
    assert_eq!(size((-9, 9), Pair::new(50_000_000, 0), open, 5), Err(Unsized::NoLiquidity));
    assert_eq!(size((-9, 9), Pair::new(1, 0), open, 5), Err(Unsized::TooSmall));
}

#[test]
fn a_swap_that_exactly_empties_a_bin_ends_in_it() {
    let free = PairFees { base_rate: 0, variable_control: 0, ..fees(10, false) };
    let swap = |amount| quote(&free, bins(10, Side::B, 1_000, 2), Side::B, Net(amount));
    assert_eq!(
        [swap(1_000), swap(1_003), swap(9_000)],
        [Some((1_000, BinId(0))), Some((1_002, BinId(1))), None]
    );
}

#[test]
fn volatility_decays_at_the_edges_of_its_periods() {
    let references =
        |timestamp| CALM.at(timestamp, BinId(8)).map(|now| (now.reference, now.reference_bin.0)).unwrap();
    assert_eq!([1_029, 1_030, 1_599, 1_600].map(references), [(3, 0), (10_000, 8), (10_000, 8), (0, 8)]);
}

#[test]
fn price_limits_forgive_only_rounding() {
    let limits = PriceLimits { min: 3 * ONE, max: 4 * ONE };
    assert_eq!([limits.minimum_out(Side::A, 1_002), limits.minimum_out(Side::B, 1_002)], [2_998, 248]);
    let impossible = PriceLimits { min: u128::MAX, max: 0 };
    assert_eq!(Side::BOTH.map(|input| impossible.minimum_out(input, 9)), [u64::MAX; 2]);
}

#[test]
fn paying_exactly_what_a_bin_costs_buys_exactly_what_it_holds() {
    // At 3 Y for an X, the 10 Y cost 4 X, which would convert to 12.
    let bin = Bin { id: BinId(0), price: 3 * ONE, offers: [10, 0, 0] };
    let free = PairFees { base_rate: 0, variable_control: 0, ..fees(1, false) };
    assert_eq!(quote(&free, [bin], Side::A, Net(4)), Some((10, BinId(0))));
}

#[test]
fn a_fills_fee_is_in_the_input_unless_the_pair_takes_only_y() {
    let bin = Bin { id: BinId(0), price: 2 * ONE, offers: [10_000, 0, 0] };
    let fill = |only_y, input, available| {
        let one_percent = PairFees { base_rate: 10_000_000, variable_control: 0, ..fees(1, only_y) };
        let (fill, fee) = one_percent.fill_with_fee(&bin, input, available).unwrap();
        (fill.amount_in, fill.amount_out, fee)
    };
    assert_eq!(
        [fill(false, Side::A, 1_000), fill(false, Side::A, 9_000)],
        [(1_000, 1_980, 10), (5_051, 10_000, 51)]
    );
    assert_eq!(
        [fill(true, Side::A, 1_000), fill(true, Side::B, 1_000)],
        [(1_000, 1_980, 20), (1_000, 495, 10)]
    );
}
