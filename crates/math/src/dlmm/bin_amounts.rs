//! What DLMM puts in each bin for a shape. It takes O(n), so it is for previews and tests.

use super::price::{convert, inverse_below, inverse_price, step_ratio};
use super::{BinId, Layout, Line};

use crate::{Pair, Rounding, Side};

/// From the highest bin down, with DLMM's own rounding. `None` for a bin that DLMM would refuse.
pub fn bin_amounts(
    lines: Pair<Line>,
    layout: Layout,
    bin_step: u16,
    active: BinId,
) -> impl Iterator<Item = Option<(BinId, Pair<u64>)>> {
    let (min_delta, max_delta) = layout.deltas();
    let mut inverse_above: Option<u128> = None;
    (min_delta..=max_delta).rev().map(move |delta| {
        let bin = active.offset(delta)?;
        let side = if delta > 0 || (delta == 0 && layout.favors_x()) { Side::A } else { Side::B };
        let Line { intercept, slope } = lines[side];
        let value =
            intercept.checked_add(slope.checked_mul(delta.unsigned_abs().into())?)?.try_into().ok()?;
        if side == Side::B {
            return Some((bin, Pair::new(0, value)));
        }
        let inverse = match inverse_above {
            None => inverse_price(bin_step, bin)?,
            Some(above) => inverse_below(above, step_ratio(bin_step)?)?,
        };
        inverse_above = Some(inverse);
        Some((bin, Pair::new(convert(Side::A, value, inverse, Rounding::Down)?, 0)))
    })
}
