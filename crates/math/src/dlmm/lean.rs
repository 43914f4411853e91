//! Joins a fixed range's two lines where no swap can.
//!
//! A bin that changes sides moves both lines at once, so they can pass each other on its edge. One side
//! then spends the same budget along another slope, which starts at the other's height.

use super::gauge::VISIBLE_STEP_BITS;
use super::layout::Span;
use super::shape::{Extent, COARSE_UNITS_PER_BIN};
use super::{BinId, Layout, Placement, Shape};
use crate::approx::Approx;
use crate::{Net, Pair, Side};

impl Shape {
    /// What a checked zap deposits once it has swapped: [`Shape::fit`], with a fixed range's lines joined.
    pub fn fit_after_swap(
        (layout, placement): (&Layout, Placement),
        bin_step: u16,
        active: BinId,
        budget: Pair<Net>,
    ) -> Option<Self> {
        let shape = Self::fit(layout, bin_step, active, budget)?;
        if placement == Placement::AroundActive || !shape.has_visible_step() {
            return Some(shape);
        }
        let extent = Extent { bin_step, top: layout.bounds(active)?.1 };
        Some(shape.joined(layout, extent, budget).unwrap_or(shape))
    }

    fn has_visible_step(&self) -> bool {
        let Pair { a, b } = self.lines.map(|line| line.intercept.unsigned_abs());
        a.abs_diff(b) > a.max(b) >> VISIBLE_STEP_BITS.unsigned_abs()
    }

    /// `None` where the sides cannot lean.
    #[cold]
    fn joined(mut self, layout: &Layout, extent: Extent, budget: Pair<Net>) -> Option<Self> {
        let spans = layout.spans().transpose()?;
        // One bin is no line, and in coarse bins the rounding outweighs the step.
        let has_a_line = |side: Side| {
            let least = COARSE_UNITS_PER_BIN.saturating_mul(spans[side].bins.into());
            spans[side].bins > 1 && budget[side].0 >= least && self.lines[side].intercept >= least.into()
        };
        if !Side::BOTH.into_iter().all(has_a_line) {
            return None;
        }
        // The shorter side has less to move. The other follows only if that one cannot lean far enough.
        let shorter = if spans.a.bins < spans.b.bins { Side::A } else { Side::B };
        for side in [shorter, shorter.other()] {
            if self.has_visible_step() {
                self = self.leaning(side, spans[side], extent, budget[side])?;
            }
        }
        Some(self)
    }

    /// With `side` as near to the other's height as it can start, given that no bin takes less than nothing.
    fn leaning(self, side: Side, span: Span, extent: Extent, budget: Net) -> Option<Self> {
        let refit = |ramp: Span, steepest: u64| self.with_side(side, &ramp, extent, budget, steepest);
        let target = self.lines[side.other()].intercept;
        // The height is linear in the slope, from a flat line to the steepest.
        let flat = refit(span, 0)?.lines[side].intercept;
        let ramp = if target > flat { span.falling() } else { span.rising() };
        let steepest = refit(ramp, u64::MAX)?.lines[side];
        let share = Approx::from(target.abs_diff(flat)) / Approx::from(steepest.intercept.abs_diff(flat));
        refit(ramp, (Approx::from(steepest.slope.unsigned_abs()) * share).round())
    }
}
