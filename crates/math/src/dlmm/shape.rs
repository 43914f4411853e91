//! Fits the lines that `rebalance_liquidity` deposits along to a budget.

use super::layout::Span;
use super::price::inverse_price;
use super::rounding::raise_level;
use super::series::Costs;
use super::{BinId, Layout};
use crate::approx::Approx;
use crate::wide::widening_mul;
use crate::{q64, Net, Pair, Side};

/// Per bin, sixteen times the error that one [`Approx`] operation can add to the sums.
const MARGIN_PER_BIN: Approx = Approx::power_of_two(-55);
/// With fewer base units than this in a bin, rounding them down is worth the compute to undo.
pub(super) const COARSE_UNITS_PER_BIN: u64 = 128;

/// A bin `distance` from the active one gets `intercept + slope · distance`, valued in Y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub intercept: i128,
    pub slope: i128,
}

/// A deposit's two lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub lines: Pair<Line>,
    /// Y per X over the X side's bins.
    mean_price: Approx,
}

/// What prices the X side's bins.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub bin_step: u16,
    pub top: BinId,
}

impl Shape {
    /// The shape that uses the most of `budget` and never more. Each slope is rounded down, and what
    /// that leaves is spread evenly through the intercept. `None` if no position could hold it.
    pub fn fit(layout: &Layout, bin_step: u16, active: BinId, budget: Pair<Net>) -> Option<Self> {
        let extent = Extent { bin_step, top: layout.bounds(active)?.1 };
        let spans = layout.spans();
        let mut shape = Self { lines: Pair::default(), mean_price: Approx::ZERO };
        if let Some(span) = spans.a.filter(|_| budget.a.0 > 0) {
            shape = shape.with_side(Side::A, &span, extent, budget.a, u64::MAX)?;
        }
        if let Some(span) = spans.b {
            shape = shape.with_side(Side::B, &span, extent, budget.b, u64::MAX)?;
        }
        Some(shape)
    }

    /// With one side's line fitted to `span`, at no more than `steepest` times its weights.
    #[inline(always)]
    pub(super) fn with_side(
        mut self,
        side: Side,
        span: &Span,
        extent: Extent,
        budget: Net,
        steepest: u64,
    ) -> Option<Self> {
        let (scale, level) = match side {
            Side::A => {
                let fit = fit_x(span, extent, budget.0, steepest)?;
                self.mean_price = fit.mean_price;
                (fit.scale, fit.level)
            }
            Side::B => fit_y(span, budget.0, steepest)?,
        };
        self.lines[side] = line(span, scale, level)?;
        Some(self)
    }

    /// DLMM's measure of liquidity: the deposit's value in Y, each bin at its own price.
    pub fn value(&self, deposited: Pair<Net>) -> u128 {
        let x_value = (Approx::from(deposited.a.0) * self.mean_price).floor();
        x_value.unwrap_or(u128::MAX).saturating_add(deposited.b.0.into())
    }
}

/// The least budget of `side` that gives as large a deposit as `budget` does.
pub(super) fn least_budget(
    layout: &Layout,
    bin_step: u16,
    active: BinId,
    side: Side,
    budget: Net,
) -> Option<Net> {
    let Some(span) = layout.span(side).filter(|_| budget.0 > 0) else { return Some(Net(0)) };
    if side == Side::B {
        let (scale, level) = fit_y(&span, budget.0, u64::MAX)?;
        return total_value(&span, scale, level)?.try_into().ok().map(Net);
    }
    let fit = fit_x(&span, Extent { bin_step, top: layout.bounds(active)?.1 }, budget.0, u64::MAX)?;
    let unrounded = || (fit.cost + fit.cost * margin(&span).scaled(1)).floor()?.try_into().ok();
    Some(Net(fit.taken.or_else(unrounded)?).min(budget))
}

/// The multiple of the weights, and the level that every bin gets on top.
fn fit_y(span: &Span, budget: u64, steepest: u64) -> Option<(u64, u64)> {
    let bins = u64::from(span.bins);
    let steepest = steepest.min(max_scale(span, budget.checked_div(bins)?));
    let scale = budget.checked_div(span.total_weight())?.min(steepest);
    let rest = budget.checked_sub(scale.checked_mul(span.total_weight())?)?;
    Some((scale, rest.checked_div(bins)?))
}

struct FitX {
    scale: u64,
    level: u64,
    mean_price: Approx,
    /// In X, before DLMM rounds each bin down.
    cost: Approx,
    /// After it does, if the bins were counted.
    taken: Option<u64>,
}

/// DLMM rounds each bin down, so any total below `budget + 1` costs at most `budget`.
fn fit_x(span: &Span, Extent { bin_step, top }: Extent, budget: u64, steepest: u64) -> Option<FitX> {
    let top_inverse = inverse_price(bin_step, top)?;
    if span.bins == 1 {
        let just_under = u128::from(budget) << 64 | u128::from(u64::MAX);
        let level: u64 = just_under.checked_div(top_inverse)?.try_into().ok()?;
        let mean_price = Approx::power_of_two(64) / Approx::from(top_inverse);
        return Some(FitX {
            scale: 0,
            level,
            mean_price,
            cost: Approx::from(level) / mean_price,
            taken: None,
        });
    }

    let costs = Costs::of(span, bin_step, top_inverse, budget)?;
    let usable = (Approx::from(budget) + Approx::ONE) * (Approx::ONE - margin(span));

    let flat_level = u64::try_from((usable / costs.flat).floor()?).ok()?;
    let steepest = steepest.min(max_scale(span, flat_level));
    let scale = u64::try_from((usable / costs.weighted).floor()?).ok()?.min(steepest);
    let on_weights = Approx::from(scale) * costs.weighted;
    let mut level = u64::try_from(((usable - on_weights) / costs.flat).floor()?).ok()?;

    let mut taken = None;
    if budget / COARSE_UNITS_PER_BIN < span.bins.into() && top_inverse < q64::ONE {
        if let Some((raised, total)) = raise_level(span, bin_step, top_inverse, (scale, level), budget) {
            (level, taken) = (raised, Some(total));
        }
    }
    let cost = on_weights + Approx::from(level) * costs.flat;
    Some(FitX {
        scale,
        level,
        mean_price: Approx::from(total_value(span, scale, level)?) / cost,
        cost,
        taken,
    })
}

fn margin(span: &Span) -> Approx {
    Approx::from(u64::from(span.bins)) * MARGIN_PER_BIN
}

fn total_value(span: &Span, scale: u64, level: u64) -> Option<u128> {
    widening_mul(scale, span.total_weight()).checked_add(widening_mul(level, span.bins.into()))
}

/// The largest multiple of the weights that keeps the whole line within 64 bits, even with
/// `flat_level` added. Only a vast deposit reaches it. A single bin has no slope.
fn max_scale(span: &Span, flat_level: u64) -> u64 {
    if span.bins == 1 {
        return 0;
    }
    let room = u64::MAX.saturating_sub(flat_level);
    let heaviest = span.weight_at_active().unsigned_abs().max(span.weight(span.bins.saturating_sub(1)));
    room.checked_div(heaviest).unwrap_or(0)
}

/// `scale` times the span's weights, plus `level` in every bin.
fn line(span: &Span, scale: u64, level: u64) -> Option<Line> {
    // A 64-bit amount times a 32-bit weight cannot wrap.
    let scaled = |weight: i64| i128::from(scale).wrapping_mul(weight.into());
    let intercept = scaled(span.weight_at_active()).checked_add(level.into())?;
    Some(Line { intercept, slope: scaled(span.weight_step.into()) })
}
