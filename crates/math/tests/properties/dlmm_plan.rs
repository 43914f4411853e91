//! The whole plan of a checked DLMM zap: fixed ranges, coarse units, and pairs that take only Y.

use rand::Rng;
use zap_math::dlmm::{
    bin_amounts, bin_price, plan_deposit, quote, size_swap, size_swap_in_range, Bin, BinId, DepositPlan,
    Layout, PairFees, Placement, Shape, Split, Strategy,
};
use zap_math::{Net, Pair, Side, TransferFee, Unsized};

use crate::dlmm_shape::STRATEGIES;
use crate::dlmm_split::fees;
use crate::generate::{self, cases, magnitude, pick, ONE};

const DEPTH: u64 = 1 << 36;

#[derive(Clone, Copy, Debug)]
struct Case {
    layout: Layout,
    placement: Placement,
    active: i32,
    fees: PairFees,
    transfer_fees: Pair<TransferFee>,
    held: Pair<u64>,
    /// What each bin offers.
    depth: Pair<u64>,
    /// The distances from the active bin at which there is liquidity.
    liquid: (i32, i32),
    /// Only every so many of those bins have any.
    stride: usize,
}

/// A plan, carried out.
#[derive(Debug)]
struct Zapped {
    plan: DepositPlan,
    active: BinId,
    shape: Shape,
    held: Pair<u64>,
    left: Pair<u64>,
}

impl Case {
    fn fixed(lower: i32, upper: i32, held: Pair<u64>) -> Self {
        Self {
            layout: Layout::new(lower, upper, false, Strategy::Spot).unwrap(),
            placement: Placement::Fixed,
            active: 0,
            fees: fees(10, false),
            transfer_fees: Pair::default(),
            held,
            depth: Pair::new(DEPTH, DEPTH),
            liquid: (0, 200),
            stride: 1,
        }
    }

    fn bins(&self, input: Side) -> impl Iterator<Item = Bin> + '_ {
        (self.liquid.0..self.liquid.1).step_by(self.stride).map(move |distance| {
            let id = BinId(self.active + if input == Side::A { -distance } else { distance });
            let depth = self.depth[input.other()];
            Bin {
                id,
                price: bin_price(self.fees.bin_step, id).unwrap(),
                offers: [depth - depth / 4, depth / 4, 0],
            }
        })
    }

    fn split(&self) -> Split<'_> {
        let Self { layout, transfer_fees, held, .. } = self;
        let (bin_step, active) = (self.fees.bin_step, BinId(self.active));
        Split { layout, bin_step, active, fees: Ok(self.fees), transfer_fees, held: *held }
    }

    fn plan(&self) -> DepositPlan {
        plan_deposit(&self.split(), self.placement, |input| self.bins(input))
    }

    fn zap(&self) -> Zapped {
        let (plan, fees, bin_step) = (self.plan(), self.transfer_fees, self.fees.bin_step);
        let (held, active) = match plan.swap {
            Ok(Some((input, swap, end))) => {
                let (paid, ends) =
                    quote(&self.fees, self.bins(input), input, fees[input].net(swap.amount_in)).unwrap();
                assert_eq!((fees[input.other()].net(paid).0, ends), (swap.amount_out, end), "{self:?}");
                (self.held.traded(input, swap.amount_in, swap.amount_out).unwrap(), end)
            }
            Ok(None) | Err(Unsized::TooSmall) => (self.held, BinId(self.active)),
            Err(reason) => panic!("{reason:?} in {self:?}"),
        };
        let shape =
            Shape::fit_after_swap((&plan.layout, self.placement), bin_step, active, fees.net(held)).unwrap();
        let bins = bin_amounts(shape.lines, plan.layout, bin_step, active).map(|bin| bin.unwrap().1);
        let taken = bins.fold(Pair::ZERO, |total, amounts| total.checked_add(amounts).unwrap());
        let left = held.checked_sub(fees.gross(taken.map(Net)).unwrap()).expect("overspent");
        Zapped { plan, active, shape, held, left }
    }
}

impl Zapped {
    fn sold(&self) -> Option<(Side, u64)> {
        self.plan.swap.ok().flatten().map(|(input, swap, _)| (input, swap.amount_in))
    }

    /// The bins that Y and X get.
    fn bin_counts(&self) -> (i32, i32) {
        let (min, max) = self.plan.layout.deltas();
        let y_bins = (1 - min - i32::from(self.plan.layout.favors_x())).clamp(0, max - min + 1);
        (y_bins, max - min + 1 - y_bins)
    }

    fn step_between_lines(&self) -> f64 {
        (self.shape.lines.a.intercept as f64 / self.shape.lines.b.intercept as f64).ln().abs()
    }
}

#[test]
fn a_fixed_range_is_filled_whole_wherever_the_swap_ends() {
    let (mut inside, mut outside, mut entered, mut flipped) = (0, 0, 0, 0);
    for mut random in cases(6_000) {
        let (lower, width) = (random.random_range(-80..12), random.random_range(2..100));
        let layout = Layout::new(lower, lower + width - 1, random.random(), pick(&mut random, &STRATEGIES));
        let Pair { a, b } = Pair::from_fn(|_| random.random_range(1 << 30..DEPTH * 12));
        let case = Case {
            layout: layout.unwrap(),
            fees: fees(pick(&mut random, &[1, 10, 25, 100]), random.random_bool(0.2)),
            transfer_fees: generate::transfer_fees(&mut random),
            ..Case::fixed(0, 0, pick(&mut random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]))
        };
        let zapped = case.zap();
        assert_eq!(zapped.plan.layout.bounds(zapped.active), case.layout.bounds(BinId(0)));
        assert!(zapped.left.a + zapped.left.b <= 5 * width as u64 + 1_500, "{zapped:?} of {case:?}");

        let has_flipped = zapped.plan.layout.favors_x() != case.layout.favors_x();
        if case.fees.only_y && zapped.sold().is_some() && (lower..lower + width).contains(&zapped.active.0) {
            assert!(!zapped.plan.layout.favors_x(), "{zapped:?} of {case:?}");
        } else if let (true, (2.., 2..)) = (has_flipped && !case.fees.only_y, zapped.bin_counts()) {
            assert!(zapped.step_between_lines() < 0.01, "{zapped:?} of {case:?}");
        }

        let is_inside = |active: i32| (lower..lower + width).contains(&active);
        inside += usize::from(is_inside(zapped.active.0));
        outside += usize::from(!is_inside(zapped.active.0));
        entered += usize::from(is_inside(zapped.active.0) && !is_inside(0));
        flipped += usize::from(has_flipped);
    }
    assert!([inside, outside, entered, flipped].iter().all(|count| *count > 100), "{entered} and {flipped}");
}

#[test]
fn a_fixed_ranges_lines_meet_however_deep_the_deposit() {
    let (mut crossed_most, mut leaned) = (0, 0);
    for mut random in cases(6_000) {
        let (lower, upper) = (-random.random_range(1..120), random.random_range(1..120));
        let limit = DEPTH / 4 * (upper - lower) as u64 * pick(&mut random, &[1, 16]);
        let Pair { a, b } = Pair::from_fn(|_| random.random_range(1 << 30..limit));
        let case = Case {
            layout: Layout::new(lower, upper, random.random(), pick(&mut random, &STRATEGIES)).unwrap(),
            fees: fees(pick(&mut random, &[1, 10, 25, 100, 400]), random.random()),
            ..Case::fixed(0, 0, pick(&mut random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]))
        };
        let zapped = case.zap();
        let plain = Shape::fit(&zapped.plan.layout, case.fees.bin_step, zapped.active, zapped.held.map(Net));
        if let (2.., 2..) = zapped.bin_counts() {
            assert!(zapped.step_between_lines() < 0.008, "{zapped:?} of {case:?}");
            crossed_most = crossed_most.max(zapped.active.0.abs());
        }
        if Some(zapped.shape) != plain {
            // The other token in the active bin keeps the strategy's own shape, and so comes first.
            let is_deep = case.held.a + case.held.b > DEPTH / 2 * (upper - lower) as u64;
            let is_spot = case.layout == Layout::new(lower, upper, false, Strategy::Spot).unwrap();
            assert!(!is_spot || is_deep || case.fees.only_y || case.fees.bin_step > 25, "{case:?}");
            leaned += 1;
        }
    }
    assert!(crossed_most >= 20 && leaned > 500, "{crossed_most} and {leaned}");
}

#[test]
fn a_moving_range_stops_at_the_crossing_at_any_price_and_across_gaps() {
    for mut random in cases(3_000) {
        let (bin_step, stride) = (pick(&mut random, &[10, 100, 400]), pick(&mut random, &[1, 3, 8]));
        let active = random.random_range(-50_000..50_000) / i32::from(bin_step);
        let price = bin_price(bin_step, BinId(active)).unwrap() as f64 / ONE as f64;
        let worth = |a: u64, b: u64| Pair::new((a as f64 / price) as u64, b);
        let [a, b] = [0; 2].map(|_| random.random_range(DEPTH / 4..DEPTH * 12));
        let case = Case {
            placement: Placement::AroundActive,
            active,
            fees: fees(bin_step, false),
            depth: worth(DEPTH, DEPTH).map(|depth| depth / pick(&mut random, &[1, 4])),
            stride,
            ..Case::fixed(-20, 20, worth(a, b))
        };
        let zapped = case.zap();
        let half_a_jump = f64::from(bin_step) * stride as f64 / 1e4 / 2.0;
        assert!(zapped.step_between_lines() <= 0.002 + half_a_jump, "{zapped:?} of {case:?}");
        assert_eq!(zapped.plan.layout, case.layout);
    }
}

#[test]
fn a_surplus_that_one_unit_would_overshoot_is_too_small() {
    // A unit of X costs about 1,000 Y, so two of them nearly match this Y.
    let case = Case { active: 6_911, ..Case::fixed(0, 1, Pair::new(2, 2_100)) };
    let bins = |input| case.bins(input).map(|bin| Bin { offers: [1, 0, 0], ..bin });
    assert_eq!(size_swap(&case.split(), bins), Err(Unsized::TooSmall));
}

#[test]
fn outside_a_fixed_range_everything_becomes_one_token() {
    let both = Pair::new(DEPTH * 2, DEPTH * 3);
    assert_eq!(Case::fixed(-30, -10, both).zap().sold(), Some((Side::A, both.a)));
    assert_eq!(Case::fixed(10, 30, both).zap().sold(), Some((Side::B, both.b)));
    assert_eq!(Case::fixed(10, 30, Pair::new(DEPTH, 0)).plan().swap, Ok(None));

    // The swap itself carries the price into this one, which then needs some of the X.
    let case = Case::fixed(-10, -2, Pair::new(DEPTH * 9, 0));
    let zapped = case.zap();
    assert!(zapped.active.0 < -2 && zapped.held.a > DEPTH, "{zapped:?}");
    let balanced = size_swap_in_range(&case.split(), |input| case.bins(input));
    assert!(matches!(balanced, Ok(Some((Side::A, swap, _))) if swap.amount_in < DEPTH * 8));
    let moving = size_swap(&case.split(), |input| case.bins(input));
    assert!(matches!(moving, Ok(Some((Side::A, swap, _))) if swap.amount_in == DEPTH * 9));
}

#[test]
fn a_swap_that_could_only_jump_over_a_fixed_range_is_refused() {
    for (lower, upper, held) in [(-9, -5, Pair::new(DEPTH, 0)), (5, 9, Pair::new(0, DEPTH))] {
        let case = Case { liquid: (20, 30), ..Case::fixed(lower, upper, held) };
        assert_eq!(case.plan().swap, Err(Unsized::NoLiquidity));
    }
}

#[test]
fn x_stays_out_of_an_active_bin_where_dlmm_would_refuse_it() {
    let favoring_x = |min, max, only_y, held, liquid| {
        let case = Case {
            layout: Layout::new(min, max, true, Strategy::Spot).unwrap(),
            placement: Placement::AroundActive,
            fees: fees(10, only_y),
            liquid,
            ..Case::fixed(0, 0, held)
        };
        case.plan().layout.favors_x()
    };
    let (x, y) = (Pair::new(DEPTH, 0), Pair::new(0, DEPTH));
    assert!(!favoring_x(-5, 5, true, x, (0, 9)) && !favoring_x(-5, 5, true, y, (0, 9)));
    assert!(!favoring_x(0, 5, true, x, (0, 9)));
    assert!(!favoring_x(-5, 5, true, x, (1, 9)));
    // Another fee mode, an active bin without Y, and a range beside the active bin.
    assert!(favoring_x(-5, 5, false, x, (0, 9)));
    assert!(favoring_x(0, 5, true, x, (1, 9)) && favoring_x(1, 5, true, y, (0, 9)));
}

#[test]
fn a_coarse_token_is_bought_only_as_far_as_the_deposit_takes_it() {
    let (mut bought, mut skipped, mut imperfect) = (0, 0, 0);
    for mut random in cases(6_000) {
        // From 2^-30 to 2^30 Y for an X, and a budget of 4 to 2,048 units of the dearer.
        let bin_step = pick(&mut random, &[10, 25, 100]);
        let active = random.random_range(-208_000..208_000) / i32::from(bin_step);
        let price = bin_price(bin_step, BinId(active)).unwrap() as f64 / ONE as f64;
        let worth = |units: u128| {
            Pair::new(units as f64 / price.min(1.0), units as f64 * price.max(1.0)).map(|x| x as u64)
        };
        let (input, budget) = (pick(&mut random, &Side::BOTH), worth(magnitude(&mut random, 2, 11)));
        let (lower, upper) = (-random.random_range(1..40), random.random_range(1..40));
        let case = Case {
            layout: Layout::new(lower, upper, false, pick(&mut random, &STRATEGIES)).unwrap(),
            placement: pick(&mut random, &[Placement::AroundActive, Placement::Fixed]),
            active,
            fees: fees(bin_step, random.random()),
            depth: worth(magnitude(&mut random, 7, 20)),
            ..Case::fixed(0, 0, Pair::oriented(input, budget[input], 0))
        };
        let zapped = case.zap();
        let Some((_, amount_in)) = zapped.sold() else {
            skipped += 1;
            continue;
        };
        // A unit of the dearer token buys many of the other, and DLMM rounds a cheap X down in each bin.
        let output = input.other();
        let unit = Pair::new(1.0 / price, price)[output].ceil() as u64;
        let allowed = unit + if output == Side::A && price < 2.0 { upper as u64 } else { 0 };
        if zapped.left[output] >= allowed.max(zapped.held[output] / 128) {
            assert!(price < 16.0 && zapped.left[output] <= upper as u64, "{zapped:?} of {case:?}");
            imperfect += 1;
        }
        if zapped.held[output] < 100 {
            let cheaper = quote(&case.fees, case.bins(input), input, Net(amount_in - 1)).unwrap().0;
            assert!(cheaper < zapped.held[output], "{zapped:?} of {case:?}");
        }
        bought += 1;
    }
    assert!(bought > 3_000 && skipped > 500 && imperfect < 10, "{bought}, {skipped} and {imperfect}");
}

#[test]
fn a_trimmed_swap_fills_a_cheap_x_as_high_as_the_balanced_one() {
    let mut trimmed = 0;
    for mut random in cases(2_000) {
        // A unit of Y buys from 2 to 60 of X.
        let case = Case {
            placement: Placement::AroundActive,
            active: -random.random_range(700..4_100),
            ..Case::fixed(-2, random.random_range(1..4), Pair::new(0, random.random_range(40..300)))
        };
        let (_, balanced, active) = size_swap(&case.split(), |input| case.bins(input)).unwrap().unwrap();
        let x_line =
            |x: u64| Shape::fit(&case.layout, 10, active, Pair::new(Net(x), Net(0))).unwrap().lines.a;
        let zapped = case.zap();
        assert_eq!(zapped.shape.lines.a, x_line(balanced.amount_out), "{case:?}");
        let (_, amount_in) = zapped.sold().unwrap();
        let cheaper = quote(&case.fees, case.bins(Side::B), Side::B, Net(amount_in - 1)).unwrap().0;
        assert_ne!(x_line(cheaper), zapped.shape.lines.a, "{case:?}");
        trimmed += usize::from(amount_in < balanced.amount_in);
    }
    assert!(trimmed > 500, "{trimmed}");
}

#[test]
fn fewer_units_of_a_dear_x_than_bins_go_into_the_nearest() {
    let (layout, active) = (Layout::new(1, 34, false, Strategy::Spot).unwrap(), BinId(6_733));
    let shape = Shape::fit(&layout, 25, active, Pair::new(Net(22), Net(0))).unwrap();
    let from_the_top: Vec<u64> =
        bin_amounts(shape.lines, layout, 25, active).map(|bin| bin.unwrap().1.a).collect();
    assert_eq!(from_the_top, [vec![0; 12], vec![1; 22]].concat());
}
