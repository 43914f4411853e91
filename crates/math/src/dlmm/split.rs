//! Sizes the swap after which a deposit's two lines meet at the active bin.

use super::gauge::{Gauge, Step};
use super::walk::{Point, Walk};
use super::{Bin, BinId, Fill, Layout, PairFees, Placement};
use crate::{Pair, Side, TransferFee, Unsized};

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

pub(super) fn balance<Bins: Iterator<Item = Bin>>(
    split: &Split,
    placement: Placement,
    bins: impl FnOnce(Side) -> Bins,
) -> Result<Point, Unsized> {
    let (step, gauge, start) = measure(split);
    if start.heights.meet() {
        return Ok(start);
    }
    Walk { split, fees: split.fees?, placement, step, gauge, start }.run(&mut bins(start.input))
}

#[inline(never)]
fn measure(split: &Split) -> (Step, Gauge, Point) {
    let step = Step::new(split.bin_step);
    let gauge = Gauge::new(split.layout, &step);
    let price = step.price(split.active);
    let heights = gauge.heights(split.transfer_fees.net(split.held), price);
    (
        step,
        gauge,
        Point { input: heights.surplus(), swap: Fill::default(), bin: split.active, price, heights },
    )
}
