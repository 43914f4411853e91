use rand::Rng;
use zap_math::dlmm::{bin_amounts, bin_price, BinId, Layout, Line, Placement, Shape, Strategy};
use zap_math::{Net, Pair, Side};

use crate::generate::{cases, magnitude, pick, Random, ONE};

pub const STRATEGIES: [Strategy; 3] = [Strategy::Spot, Strategy::Curve, Strategy::BidAsk];

struct Case {
    layout: Layout,
    bin_step: u16,
    active: BinId,
    budget: Pair<u64>,
}

impl Case {
    /// Anywhere that DLMM allows: prices from 2^-50 to 2^50.
    fn random(random: &mut Random) -> Self {
        let bin_step = random.random_range(1..=400);
        let limit = (50.0 / (1.0 + f64::from(bin_step) / 1e4).log2()) as i32;
        let width = (magnitude(random, 0, 11) as i32).min(1_400).min(limit / 2);
        let min = random.random_range(-width - 20..20);
        let active = BinId(random.random_range(-limit + width + 20..limit - width - 20));
        let layout = Layout::new(min, min + width - 1, random.random(), pick(random, &STRATEGIES)).unwrap();
        Self { layout, bin_step, active, budget: Pair::from_fn(|_| magnitude(random, 0, 64) as u64) }
    }

    fn fit(&self) -> Option<Shape> {
        Shape::fit(&self.layout, self.bin_step, self.active, self.budget.map(Net))
    }

    fn fit_as(&self, placement: Placement) -> Option<Shape> {
        Shape::fit_after_swap((&self.layout, placement), self.bin_step, self.active, self.budget.map(Net))
    }

    fn price(&self, bin: BinId) -> f64 {
        (1.0 + f64::from(self.bin_step) / 1e4).powi(bin.0)
    }

    fn bins(&self, lines: Pair<Line>) -> Vec<(BinId, Pair<u64>)> {
        bin_amounts(lines, self.layout, self.bin_step, self.active).collect::<Option<_>>().unwrap()
    }

    fn side_of(&self, bin: BinId) -> Side {
        if bin > self.active || (bin == self.active && self.layout.favors_x()) {
            Side::A
        } else {
            Side::B
        }
    }
}

#[test]
fn a_shape_never_overspends_and_leaves_only_rounding() {
    let mut fitted = 0;
    for mut random in cases(12_000) {
        let case = Case::random(&mut random);
        let Some(shape) = case.fit_as(pick(&mut random, &[Placement::AroundActive, Placement::Fixed])) else {
            let top = case.layout.bounds(case.active).unwrap().1;
            assert!(
                case.budget.a as f64 * case.price(top) > u64::MAX as f64 * 0.99,
                "only an x0 past 64 bits is refused"
            );
            continue;
        };
        let bins = case.bins(shape.lines);
        for side in Side::BOTH {
            let own: Vec<BinId> =
                bins.iter().map(|(bin, _)| *bin).filter(|bin| case.side_of(*bin) == side).collect();
            let spent: u128 = bins.iter().map(|(_, amounts)| u128::from(amounts[side])).sum();
            let left = u128::from(case.budget[side]).checked_sub(spent).expect("overspent") as f64;
            let one_more_unit: f64 =
                own.iter().map(|bin| if side == Side::A { 1.0 / case.price(*bin) } else { 1.0 }).sum();
            let allowed = (one_more_unit * 1.001 + own.len() as f64).max(case.budget[side] as f64 * 1e-9);
            assert!(
                own.is_empty() || left <= allowed,
                "{left} > {allowed}: {:?} step {} at {:?} {:?}",
                case.layout,
                case.bin_step,
                case.active,
                case.budget
            );
            assert!(shape.lines[side].intercept.unsigned_abs() <= u64::MAX.into());
        }
        fitted += 1;
    }
    assert!(fitted > 9_000, "{fitted}");
}

#[test]
fn a_shapes_value_is_its_bins_at_their_own_prices() {
    for mut random in cases(500) {
        let case = Case {
            budget: Pair::new(1 << 40, pick(&mut random, &[0, 1 << 40])),
            // At the low price, much of X goes in through the intercept.
            active: BinId(pick(&mut random, &[3, -3_000])),
            bin_step: 40,
            ..Case::random(&mut random)
        };
        let shape = case.fit().unwrap();
        let bins = case.bins(shape.lines);
        let expected: f64 =
            bins.iter().map(|(bin, amounts)| amounts.a as f64 * case.price(*bin) + amounts.b as f64).sum();
        let spent = Pair::from_fn(|side| Net(bins.iter().map(|(_, amounts)| amounts[side]).sum()));
        assert!((shape.value(spent) as f64 - expected).abs() <= 1.0 + expected * 1e-6);
    }
}

#[test]
fn each_strategy_has_its_profile() {
    let profile = |strategy, min, max, favor_x, budget| {
        let case = Case {
            layout: Layout::new(min, max, favor_x, strategy).unwrap(),
            bin_step: 1,
            active: BinId(0),
            budget,
        };
        let hundreds = |(_, amounts): &(BinId, Pair<u64>)| (amounts.a + amounts.b + 50) / 100;
        case.bins(case.fit().unwrap().lines).iter().rev().map(hundreds).collect::<Vec<u64>>()
    };
    assert_eq!(profile(Strategy::Spot, -2, 2, false, Pair::new(600, 600)), [2, 2, 2, 3, 3]);
    assert_eq!(profile(Strategy::Spot, -2, 2, true, Pair::new(600, 600)), [3, 3, 2, 2, 2]);
    assert_eq!(profile(Strategy::Curve, -2, 2, false, Pair::new(300, 600)), [1, 2, 3, 2, 1]);
    assert_eq!(profile(Strategy::BidAsk, -2, 2, false, Pair::new(500, 600)), [3, 2, 1, 2, 3]);
    assert_eq!(profile(Strategy::BidAsk, -2, 0, true, Pair::new(100, 500)), [3, 2, 1]);
    assert_eq!(profile(Strategy::BidAsk, 0, 2, false, Pair::new(500, 100)), [1, 2, 3]);
    assert_eq!(profile(Strategy::BidAsk, 5, 7, false, Pair::new(600, 999)), [1, 2, 3]);
    assert_eq!(profile(Strategy::BidAsk, -7, -5, false, Pair::new(999, 600)), [3, 2, 1]);
    assert_eq!(profile(Strategy::Curve, -7, -5, false, Pair::new(999, 600)), [1, 2, 3]);
}

#[test]
fn only_a_fixed_range_leans_and_its_shorter_side_first() {
    let profile = |placement, (min, max), a: u64, b: u64| {
        let layout = Layout::new(min, max, false, Strategy::Spot).unwrap();
        let case = Case { layout, bin_step: 1, active: BinId(0), budget: Pair::new(a, b).map(|x| x << 20) };
        let whole = |(_, amounts): &(BinId, Pair<u64>)| (amounts.a + amounts.b + (1 << 19)) >> 20;
        case.bins(case.fit_as(placement).unwrap().lines).iter().rev().map(whole).collect::<Vec<u64>>()
    };
    let fixed = |range, a, b| profile(Placement::Fixed, range, a, b);
    assert_eq!(profile(Placement::AroundActive, (-2, 4), 400, 330), [110, 110, 110, 100, 100, 100, 100]);
    assert_eq!(fixed((-2, 4), 400, 330), [120, 110, 100, 100, 100, 100, 100]);
    assert_eq!(fixed((-2, 4), 400, 270), [80, 90, 100, 100, 100, 100, 100]);
    assert_eq!(fixed((-3, 3), 360, 400), [100, 100, 100, 100, 110, 120, 130]);
    assert_eq!(fixed((-3, 3), 240, 400), [100, 100, 100, 100, 90, 80, 70]);
    assert_eq!(fixed((-2, 3), 300, 330), [120, 110, 100, 100, 100, 100]);
    // Y cannot start higher than 50, so X comes down to it.
    assert_eq!(fixed((-2, 4), 400, 75), [0, 25, 50, 70, 90, 110, 130]);
    // Neither side can start under nothing, and either can start at next to nothing.
    assert_eq!(fixed((-1, 3), 600, 1), [0, 1, 101, 200, 299]);
    assert_eq!(fixed((-3, 2), 1, 600), [298, 199, 101, 2, 1, 0]);
    // A step under 0.8% stays, and so does one beside a single bin or an empty side.
    assert_eq!(fixed((-1, 2), 2_000, 2_014), [1_007, 1_007, 1_000, 1_000]);
    assert_eq!(fixed((-1, 2), 2_000, 2_018), [1_018, 1_000, 1_000, 1_000]);
    assert_eq!(fixed((0, 2), 200, 60), [60, 100, 100]);
    assert_eq!(fixed((-1, 2), 200, 0), [0, 0, 100, 100]);
    assert_eq!(fixed((1, 2), 200, 50), [100, 100]);
}

#[test]
fn coarse_bins_do_not_lean() {
    let leans = |active, a, b| {
        let layout = Layout::new(-3, 4, false, Strategy::Spot).unwrap();
        let case = Case { layout, bin_step: 1, active: BinId(active), budget: Pair::new(a, b) };
        case.fit_as(Placement::Fixed) != case.fit()
    };
    // Lines are in Y, so their heights count as well as the units of X. A unit of X costs 20 Y here.
    assert_eq!([leans(0, 2_400, 2_048), leans(0, 2_400, 2_047)], [true, false]);
    assert_eq!([leans(30_000, 512, 9_000), leans(30_000, 511, 9_000)], [true, false]);
}

#[test]
fn one_bin_takes_the_whole_amount_where_a_unit_of_x0_is_worth_at_most_a_token() {
    for mut random in cases(2_000) {
        let (delta, favor_x) = pick(&mut random, &[(0, true), (0, false), (9, false), (-9, true)]);
        let layout = Layout::new(delta, delta, favor_x, pick(&mut random, &STRATEGIES)).unwrap();
        let budget = Pair::from_fn(|_| magnitude(&mut random, 0, 40) as u64);
        let case = Case { layout, bin_step: 100, active: BinId(random.random_range(0..1_500)), budget };
        let (shape, side) = (case.fit().unwrap(), case.side_of(BinId(case.active.0 + delta)));
        assert_eq!(case.bins(shape.lines)[0].1, Pair::oriented(side, budget[side], 0));
        assert_eq!((shape.lines.a.slope, shape.lines.b.slope), (0, 0));
    }
}

#[test]
fn a_layout_is_from_one_to_1400_bins_inside_the_id_range() {
    let layout = |min, max| Layout::new(min, max, false, Strategy::Spot);
    assert_eq!([(1, 0), (0, 1_400), (i32::MIN, i32::MAX)].map(|(min, max)| layout(min, max)), [None; 3]);
    assert_eq!(layout(-700, 699).unwrap().width(), 1_400);
    assert_eq!(layout(-1, 1).unwrap().bounds(BinId(443_635)), Some((BinId(443_634), BinId(443_636))));
    assert_eq!(layout(-1, 1).unwrap().bounds(BinId(-443_636)), None);
    assert_eq!(
        Shape::fit(&layout(i32::MIN, i32::MIN).unwrap(), 1, BinId(-5), Pair::new(Net(1), Net(1))),
        None
    );
}

#[test]
fn prices_are_powers_of_the_step() {
    for (bin_step, id) in [(1, 0), (1, 1), (1, -1), (25, 4_000), (400, -500), (100, 2_000)] {
        let expected = (1.0 + f64::from(bin_step) / 1e4).powi(id) * ONE as f64;
        assert!((bin_price(bin_step, BinId(id)).unwrap() as f64 / expected - 1.0).abs() < 1e-8);
    }
    assert_eq!([bin_price(400, BinId(2_000)), bin_price(400, BinId(i32::MIN))], [None; 2]);
}

#[test]
fn a_vast_deposit_at_a_price_in_the_millions_keeps_its_profile() {
    let layout = Layout::new(1, 100, false, Strategy::Curve).unwrap();
    let case = Case { layout, bin_step: 100, active: BinId(1_900), budget: Pair::new(2_000_000_000, 0) };
    let Line { intercept, slope } = case.fit().unwrap().lines.a;
    let (nearest, farthest) = (intercept + slope, intercept + 100 * slope);
    assert!((99..=100).contains(&(nearest / farthest)), "{nearest} to {farthest}");
}
