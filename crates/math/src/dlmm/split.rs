//! Sizes the swap after which a deposit's two lines meet at the active bin.

use super::layout::Span;
use super::price::step_down;
use super::series::Series;
use super::{bin_price, Bin, BinId, Fill, Layout, PairFees};
use crate::approx::Approx;
use crate::{Net, Pair, Side, TransferFee, Unsized};

/// Lines within 0.1% of each other count as meeting.
const CLOSE_ENOUGH: Approx = Approx::power_of_two(-10);
/// Inside a bin the gap is linear but for a transfer fee's cap, so one is almost always enough.
const MAX_INTERPOLATIONS: usize = 4;
/// What must arrive past one bin to reach the next. The rounding of the fee can swallow a single unit.
const ENTRY_UNITS: u64 = 2;

/// A wallet about to enter a pair.
#[derive(Clone, Copy, Debug)]
pub struct Split<'a> {
    pub layout: &'a Layout,
    pub bin_step: u16,
    pub active: BinId,
    /// Or why the pair allows no swap. That matters only if one is needed.
    pub fees: Result<PairFees, Unsized>,
    pub transfer_fees: &'a Pair<TransferFee>,
    pub held: Pair<u64>,
}

/// The swap and the bin that is active after it, or `Ok(None)` if the lines already meet.
/// `bins` lists, for an input token, the bins that a swap would pass through.
pub fn size_swap<Bins: Iterator<Item = Bin>>(
    split: &Split,
    bins: impl FnOnce(Side) -> Bins,
) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
    let gauge = Gauge::new(split).ok_or(Unsized::Overflow)?;
    let price = bin_price(split.bin_step, split.active).ok_or(Unsized::Overflow)?;
    let heights = gauge.heights(split.held, price);
    let input = if heights.a > heights.b { Side::A } else { Side::B };
    let start = Point { swap: Fill::default(), bin: split.active, heights, input };
    if start.meets() {
        return Ok(None);
    }

    let walk = Walk { split, fees: split.fees?, gauge, input };
    match walk.run(start, bins(input))? {
        end if end.swap.amount_out == 0 => Err(Unsized::TooSmall),
        end => Ok(Some((input, end.swap, end.bin))),
    }
}

/// Turns holdings into the heights of their lines at the active bin, up to a common factor.
struct Gauge<'a> {
    transfer_fees: &'a Pair<TransferFee>,
    /// What a line of height one costs on each side, in Y at the active price. Zero without bins.
    cost: Pair<Approx>,
}

impl<'a> Gauge<'a> {
    fn new(split: &Split<'a>) -> Option<Self> {
        let cost = match split.layout.spans() {
            Pair { a: Some(x), b: Some(y) } => {
                let r = step_down(split.bin_step)?;
                let to_first_bin = if x.near == 0 { Approx::ONE } else { r };
                let height = |span: &Span| Approx::from(span.weight_at_active().unsigned_abs());
                let x_cost = Series::of(&x, r).weighted * to_first_bin / height(&x);
                Pair::new(x_cost, Approx::from(y.total_weight()) / height(&y))
            }
            spans => spans.map(|span| span.map_or(Approx::ZERO, |_| Approx::ONE)),
        };
        Some(Self { transfer_fees: split.transfer_fees, cost })
    }

    /// Cross-multiplied, so that a side without bins needs no special case: all of it is surplus.
    fn heights(&self, held: Pair<u64>, price: u128) -> Pair<Approx> {
        let net = self.transfer_fees.net(held).map(|net| Approx::from(net.0));
        Pair::new(net.a * Approx::from(price).scaled(-64) * self.cost.b, net.b * self.cost.a)
    }
}

/// A possible end of the swap.
#[derive(Clone, Copy)]
struct Point {
    /// As the wallet sees it.
    swap: Fill,
    bin: BinId,
    heights: Pair<Approx>,
    input: Side,
}

impl Point {
    /// Positive while more of the input should be sold.
    fn gap(&self) -> Approx {
        self.heights[self.input] - self.heights[self.input.other()]
    }

    fn meets(&self) -> bool {
        self.gap().abs() <= self.heights.a.max(self.heights.b) * CLOSE_ENOUGH
    }

    fn nearer(self, other: Self) -> Self {
        if self.gap().abs() <= other.gap().abs() {
            self
        } else {
            other
        }
    }
}

struct Walk<'a> {
    split: &'a Split<'a>,
    fees: PairFees,
    gauge: Gauge<'a>,
    input: Side,
}

impl Walk<'_> {
    /// Empties bins until the lines would cross.
    fn run(&self, start: Point, bins: impl Iterator<Item = Bin>) -> Result<Point, Unsized> {
        let everything = self.split.held[self.input];
        let (mut emptied, mut before) = (Fill::default(), start);
        for bin in bins {
            let (filled, end) = self.stop_in(&bin, emptied, everything).ok_or(Unsized::Overflow)?;
            if end.gap() > Approx::ZERO && end.swap.amount_in < everything {
                (emptied, before) = (filled, end);
            } else {
                return self.cross_in(&bin, emptied, before, end).ok_or(Unsized::Overflow);
            }
        }
        Some(before).filter(Point::meets).ok_or(Unsized::NoLiquidity)
    }

    /// Sends at most `limit` in all, and stops in `bin`. Also returns the pair's side of that swap.
    fn stop_in(&self, bin: &Bin, emptied: Fill, limit: u64) -> Option<(Fill, Point)> {
        let (fee_in, fee_out) =
            (self.split.transfer_fees[self.input], self.split.transfer_fees[self.input.other()]);
        let arriving = fee_in.net(limit).0;
        let filled =
            emptied.plus(self.fees.fill(bin, self.input, arriving.checked_sub(emptied.amount_in)?)?)?;
        let amount_in =
            if filled.amount_in == arriving { limit } else { fee_in.gross(Net(filled.amount_in))? };
        Some((filled, self.point(Fill { amount_in, amount_out: fee_out.net(filled.amount_out).0 }, bin)?))
    }

    fn point(&self, swap: Fill, bin: &Bin) -> Option<Point> {
        let held = self.split.held.traded(self.input, swap.amount_in, swap.amount_out)?;
        Some(Point { swap, bin: bin.id, heights: self.gauge.heights(held, bin.price), input: self.input })
    }

    /// Finds the crossing between the end of the last bin, `before`, and the end of this one.
    fn cross_in(&self, bin: &Bin, emptied: Fill, before: Point, end: Point) -> Option<Point> {
        let (mut low, mut high) = (self.point(before.swap, bin)?, end);
        if high.gap() >= Approx::ZERO {
            return Some(high);
        }
        let mut best = before.nearer(high);
        let reaching = emptied.amount_in.checked_add(ENTRY_UNITS)?;
        let least = self.split.transfer_fees[self.input].gross(Net(reaching))?.min(high.swap.amount_in);
        for _ in 0..MAX_INTERPOLATIONS {
            // The price step alone may carry the lines past each other. This then barely enters the bin.
            let share = low.gap().max(Approx::ZERO) / (low.gap() - high.gap());
            let step = Approx::from(high.swap.amount_in.checked_sub(low.swap.amount_in)?) * share;
            let amount_in = low.swap.amount_in.checked_add(step.round().max(1))?.max(least);
            let (filled, point) = self.stop_in(bin, emptied, amount_in)?;
            if filled.amount_in >= reaching {
                best = best.nearer(point);
            }
            if point.meets() || share.is_zero() {
                break;
            }
            *(if point.gap() > Approx::ZERO { &mut low } else { &mut high }) = point;
        }
        Some(best)
    }
}
