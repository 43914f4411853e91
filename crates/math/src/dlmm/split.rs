//! Sizes the swap after which a deposit's two lines meet at the active bin.

use super::gauge::{Gauge, Heights, Step};
use super::{bin_price, Bin, BinId, Fill, Layout, PairFees, Placement};
use crate::approx::Approx;
use crate::{Net, Pair, Side, TransferFee, Unsized};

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
///
/// A zap starts from this swap. [`plan_deposit`](super::plan_deposit) gives the one that it makes.
pub fn size_swap<Bins: Iterator<Item = Bin>>(
    split: &Split,
    bins: impl FnOnce(Side) -> Bins,
) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
    balance(split, Placement::AroundActive, bins)?.outcome()
}

/// [`size_swap`] for a range that stays where it is. `split.layout` is seen from `split.active`.
pub fn size_swap_in_range<Bins: Iterator<Item = Bin>>(
    split: &Split,
    bins: impl FnOnce(Side) -> Bins,
) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
    balance(split, Placement::Fixed, bins)?.outcome()
}

/// A possible end of the swap.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub input: Side,
    /// As the wallet sees it.
    pub swap: Fill,
    pub bin: BinId,
    pub price: u128,
    pub heights: Heights,
}

impl Point {
    pub fn outcome(&self) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
        match self.swap {
            Fill { amount_in: 0, .. } if self.heights.meet() => Ok(None),
            Fill { amount_out: 0, .. } => Err(Unsized::TooSmall),
            swap => Ok(Some((self.input, swap, self.bin))),
        }
    }

    fn gap(&self) -> Approx {
        self.heights.gap(self.input)
    }

    fn or_better(self, other: Self) -> Self {
        if other.heights.are_better_than(&self.heights) {
            other
        } else {
            self
        }
    }
}

#[inline(never)]
pub(super) fn balance<Bins: Iterator<Item = Bin>>(
    split: &Split,
    placement: Placement,
    bins: impl FnOnce(Side) -> Bins,
) -> Result<Point, Unsized> {
    let step = Step::new(split.bin_step);
    let gauge = Gauge::new(split.layout, &step);
    let price = bin_price(split.bin_step, split.active).ok_or(Unsized::Overflow)?;
    let heights = gauge.heights(split.transfer_fees.net(split.held), price);
    let input = heights.surplus();
    let start = Point { input, swap: Fill::default(), bin: split.active, price, heights };
    if heights.meet() {
        return Ok(start);
    }
    Walk { split, fees: split.fees?, placement, step, gauge, input }.run(start, &mut bins(input))
}

struct Walk<'a> {
    split: &'a Split<'a>,
    fees: PairFees,
    placement: Placement,
    step: Step,
    /// For the bin that the walk is in.
    gauge: Gauge,
    input: Side,
}

impl Walk<'_> {
    /// Empties bins until the lines would cross.
    fn run(&mut self, start: Point, bins: &mut dyn Iterator<Item = Bin>) -> Result<Point, Unsized> {
        let everything = self.split.held[self.input];
        let (mut emptied, mut before) = (Fill::default(), start);
        for bin in bins {
            self.enter(bin.id).ok_or(Unsized::Overflow)?;
            let (filled, end) = self.stop_in(&bin, emptied, everything).ok_or(Unsized::Overflow)?;
            if end.heights.is_higher(self.input) && end.swap.amount_in < everything {
                (emptied, before) = (filled, end);
                continue;
            }
            let best = self.cross_in(&bin, emptied, before, end).ok_or(Unsized::Overflow)?;
            // With no liquidity inside a fixed range, the price can only jump over it.
            return if best.heights.strand_a_token() { Err(Unsized::NoLiquidity) } else { Ok(best) };
        }
        Some(before).filter(|point| point.heights.meet()).ok_or(Unsized::NoLiquidity)
    }

    fn enter(&mut self, bin: BinId) -> Option<()> {
        if self.placement == Placement::Fixed && bin != self.split.active {
            let layout = self.placement.follow(*self.split.layout, self.split.active, bin)?;
            self.gauge = Gauge::new(&layout, &self.step);
        }
        Some(())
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
        let heights = self.gauge.heights(self.split.transfer_fees.net(held), bin.price);
        Some(Point { input: self.input, swap, bin: bin.id, price: bin.price, heights })
    }

    /// Finds the crossing between the end of the last bin, `before`, and the end of this one.
    #[inline(never)]
    fn cross_in(&self, bin: &Bin, emptied: Fill, before: Point, end: Point) -> Option<Point> {
        let (mut low, mut high) = (self.point(before.swap, bin)?, end);
        if high.gap() >= Approx::ZERO {
            return Some(high);
        }
        let mut best = before.or_better(high);
        let reaching = emptied.amount_in.checked_add(ENTRY_UNITS)?;
        let least = self.split.transfer_fees[self.input].gross(Net(reaching))?.min(high.swap.amount_in);
        for _ in 0..MAX_INTERPOLATIONS {
            // The step into this bin alone may carry the lines past each other. This then barely enters it.
            let share = low.gap().max(Approx::ZERO) / (low.gap() - high.gap());
            let step = Approx::from(high.swap.amount_in.checked_sub(low.swap.amount_in)?) * share;
            let amount_in = low.swap.amount_in.checked_add(step.round().max(1))?.max(least);
            let (filled, point) = self.stop_in(bin, emptied, amount_in)?;
            if filled.amount_in >= reaching && point.swap.amount_out > 0 {
                best = best.or_better(point);
            }
            if point.heights.meet() || share.is_zero() {
                break;
            }
            *(if point.heights.is_higher(self.input) { &mut low } else { &mut high }) = point;
        }
        Some(best)
    }
}
