//! Everything that a checked zap decides before it swaps.

use super::coarse::{is_coarse, trim};
use super::gauge::VISIBLE_STEP_BITS;
use super::split::balance;
use super::walk::Point;
use super::{Bin, BinId, Fill, Layout, Placement, Split};
use crate::{Side, Unsized};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DepositPlan {
    /// The swap and the bin that is active after it. `Ok(None)` if the lines already meet.
    pub swap: Result<Option<(Side, Fill, BinId)>, Unsized>,
    /// What to fit a shape to, as seen from the bin that is active after the swap.
    pub layout: Layout,
}

/// `bins` lists, for an input token, the bins that a swap would pass through.
pub fn plan_deposit<Bins: Iterator<Item = Bin>>(
    split: &Split,
    placement: Placement,
    bins: impl Fn(Side) -> Bins,
) -> DepositPlan {
    let planner = Planner { split, placement, bins: &bins };
    let (layout, end) = planner.balance();
    let swap = end.and_then(|end| planner.only_what_is_deposited(&layout, &end));
    let active = if let Ok(Some((_, _, end))) = swap { end } else { split.active };
    match placement.follow(layout, split.active, active) {
        Some(layout) => DepositPlan { swap, layout },
        None => DepositPlan { swap: Err(Unsized::Overflow), layout },
    }
}

struct Planner<'a, Bins> {
    split: &'a Split<'a>,
    placement: Placement,
    bins: &'a dyn Fn(Side) -> Bins,
}

impl<Bins: Iterator<Item = Bin>> Planner<'_, Bins> {
    /// The caller's layout, or the one with the other token in the active bin, and its swap.
    fn balance(&self) -> (Layout, Result<Point, Unsized>) {
        let run = |layout: &Layout| balance(&Split { layout, ..*self.split }, self.placement, self.bins);
        let (asked, flipped) = (*self.split.layout, self.split.layout.flipped());
        let first = run(&asked);
        if first.is_ok_and(|end| self.is_refused(&asked, &end)) {
            return (flipped, run(&flipped));
        }
        // A bin that changes sides moves both lines at once, so they can pass without meeting.
        let meets = |end: &Point| end.heights.are_within(VISIBLE_STEP_BITS);
        if self.placement == Placement::Fixed && !first.as_ref().is_ok_and(meets) {
            let second = run(&flipped);
            if second.is_ok_and(|end| meets(&end) && !self.is_refused(&flipped, &end)) {
                return (flipped, second);
            }
        }
        (asked, first)
    }

    /// A pair that takes fees only in Y fails with its own overflow if X enters an active bin that holds Y.
    fn is_refused(&self, layout: &Layout, end: &Point) -> bool {
        if !layout.favors_x() || !self.split.fees.is_ok_and(|fees| fees.only_y) {
            return false;
        }
        let holds_y = |bin: Bin| bin.id == self.split.active && !matches!(bin.offers, [0, ..]);
        let swaps = end.swap.amount_out > 0;
        let active = if swaps { end.bin } else { self.split.active };
        self.placement.follow(*layout, self.split.active, active).is_some_and(|seen| seen.includes_active())
            && (swaps || (self.bins)(Side::A).next().is_some_and(holds_y))
    }

    fn only_what_is_deposited(
        &self,
        layout: &Layout,
        end: &Point,
    ) -> Result<Option<(Side, Fill, BinId)>, Unsized> {
        let Some((input, swap, bin)) = end.outcome()? else { return Ok(None) };
        let split = Split { layout, ..*self.split };
        if !is_coarse(&split, self.placement, end) {
            return Ok(Some((input, swap, bin)));
        }
        let (swap, bin) = trim(&split, self.placement, input, (swap, bin), || (self.bins)(input))?;
        Ok(Some((input, swap, bin)))
    }
}
