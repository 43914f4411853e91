//! Divides a wide shape into deposits that each fit a transaction, and that add up to it with no step.
//!
//! The program starts every slope from nothing at an end of its own bins. So a run of bins under a sloping
//! shape takes two deposits: a flat one, and the slope on top of it.

use zap::arguments::StrategyType;
use zap::math::{Pair, Side};

use super::shape::Shape;
use crate::amm::DepositPart;
use crate::model::BinRange;

/// The bins that one transaction fills, with room for a swap if the price moves.
const EMPTY_BINS: i32 = 220;
/// DLMM first settles the earnings of bins that hold something, so fewer of those fit.
const FILLED_BINS: i32 = 160;

/// A part with less for each bin could round to nothing, and so stop the journey half way.
const LEAST_UNITS_PER_BIN: f64 = 2.0;

const NO_BINS: BinRange = BinRange { lower: 0, upper: -1 };

/// The first holds the price, since it is the one that a moving price changes.
pub(super) fn divide(shape: &Shape, active: i32, amounts: Pair<u64>, is_empty: bool) -> Vec<DepositPart> {
    let widest = if is_empty && shape.strategy == StrategyType::Spot { EMPTY_BINS } else { FILLED_BINS };
    let layers = runs(shape, widest).into_iter().flat_map(|run| {
        let flat = Pair::from_fn(|side| flat_weight(shape, side, run[side]));
        let sloped = |side: Side, distance: i32| shape.weight(side, distance) - flat[side];
        [
            layer(shape, active, run, StrategyType::Spot, amounts, |side, _| flat[side]),
            layer(shape, active, run, shape.strategy, amounts, sloped),
        ]
    });
    layers.flatten().collect()
}

/// How many bins of each side the first run takes. Its flat deposit has one height, so the two sides of the
/// shape must be as level at its ends as whole bins allow.
fn first_run(shape: &Shape, widest: i32) -> Pair<i32> {
    let counts = shape.spans.map(|span| span.width().max(0));
    let of_width =
        |width: i32| counts.map(|count| (count * width / (counts.a + counts.b).max(width)).max(count.min(1)));
    let unevenness = |inner: &Pair<i32>| {
        let height = Pair::from_fn(|side| shape.weight(side, shape.spans[side].lower + inner[side]));
        (height.a - height.b).abs()
    };
    let must_choose =
        shape.strategy == StrategyType::Curve && counts.a.min(counts.b) > 0 && counts.a + counts.b > widest;
    let widths = (0..if must_choose { widest / 4 } else { 1 }).map(|fewer| of_width(widest - fewer));
    widths.min_by(|one, other| unevenness(one).total_cmp(&unevenness(other))).unwrap_or(counts)
}

/// Distances from the active bin.
fn runs(shape: &Shape, widest: i32) -> Vec<Pair<BinRange>> {
    let (spans, inner) = (shape.spans, first_run(shape, widest));
    let counts = spans.map(|span| span.width().max(0));
    let mut runs =
        vec![Pair::from_fn(|side| BinRange::new(spans[side].lower, spans[side].lower + inner[side] - 1))];
    for side in Side::BOTH {
        let (start, outer) = (spans[side].lower + inner[side], counts[side] - inner[side]);
        let pieces = (outer + widest - 1) / widest;
        let edge = |piece: i32| start + outer * piece / pieces;
        runs.extend(
            (0..pieces)
                .map(|piece| Pair::oriented(side, BinRange::new(edge(piece), edge(piece + 1) - 1), NO_BINS)),
        );
    }
    runs
}

/// The shape's weight just past the run's lower end, where the program's slope reaches nothing.
fn flat_weight(shape: &Shape, side: Side, run: BinRange) -> f64 {
    match shape.strategy {
        StrategyType::Spot => 1.0,
        StrategyType::Curve => shape.weight(side, run.upper + 1),
        StrategyType::BidAsk if run.lower == shape.spans[side].lower => 0.0,
        StrategyType::BidAsk => shape.weight(side, run.lower - 1),
    }
}

/// `None` if neither token has enough for each of its bins.
fn layer(
    shape: &Shape,
    active: i32,
    run: Pair<BinRange>,
    strategy: StrategyType,
    amounts: Pair<u64>,
    weight: impl Fn(Side, i32) -> f64,
) -> Option<DepositPart> {
    let shares = Pair::from_fn(|side| {
        let bins = shape.bins(side, run[side], |distance| weight(side, distance));
        let share = bins.map(|bin| bin.amount).sum::<f64>() / shape.total(side);
        // DLMM deposits X by its value in whole units of Y.
        let units = share * amounts[side] as f64 * if side == Side::A { shape.price.min(1.0) } else { 1.0 };
        let is_enough = run[side].count() > 0 && units >= LEAST_UNITS_PER_BIN * f64::from(run[side].count());
        if is_enough {
            share
        } else {
            0.0
        }
    });
    let filled = Side::BOTH.into_iter().filter(|side| shares[*side] > 0.0).map(|side| match side {
        Side::A => run.a.shifted(active),
        Side::B => BinRange::new(active - run.b.upper, active - run.b.lower),
    });
    Some(DepositPart { bins: filled.reduce(BinRange::union)?, strategy, shares: [shares.a, shares.b] })
}
