//! Which bins each token goes into, and their relative weights.

use super::BinId;
use crate::{Pair, Side};

pub const MAX_POSITION_BINS: i32 = 1_400;
/// DLMM opens no wider position. It can grow afterwards.
pub const MAX_NEW_POSITION_BINS: i32 = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Strategy {
    /// The same value in every bin.
    Spot,
    /// The most at the active bin, falling to the edges.
    Curve,
    /// The least at the active bin, rising to the edges.
    BidAsk,
}

/// A range of bins around the active one, with a strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    min_delta: i32,
    max_delta: i32,
    favor_x: bool,
    strategy: Strategy,
}

/// What a range does when a swap moves the active bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// It moves along.
    AroundActive,
    /// It stays, so its bins change sides.
    Fixed,
}

impl Placement {
    /// `layout`, which is seen from bin `from`, once the active bin is `to`.
    pub fn follow(self, layout: Layout, from: BinId, to: BinId) -> Option<Layout> {
        if self == Self::AroundActive {
            return Some(layout);
        }
        let shift = from.0.checked_sub(to.0)?;
        let (min_delta, max_delta) =
            (layout.min_delta.checked_add(shift)?, layout.max_delta.checked_add(shift)?);
        Some(Layout { min_delta, max_delta, ..layout })
    }
}

/// One token's bins, by their distance from the active bin, and their weights:
/// `first_weight` at `near`, changing by `weight_step` with each bin outwards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub near: u32,
    pub bins: u32,
    pub first_weight: u32,
    pub weight_step: i8,
}

impl Layout {
    /// `None` for a range that is empty, or wider than any position.
    pub fn new(min_delta: i32, max_delta: i32, favor_x: bool, strategy: Strategy) -> Option<Self> {
        let fits = (0..MAX_POSITION_BINS).contains(&max_delta.checked_sub(min_delta)?);
        fits.then_some(Self { min_delta, max_delta, favor_x, strategy })
    }

    pub fn deltas(&self) -> (i32, i32) {
        (self.min_delta, self.max_delta)
    }

    /// Whether the active bin gets X rather than Y.
    pub fn favors_x(&self) -> bool {
        self.favor_x
    }

    pub fn width(&self) -> i32 {
        self.max_delta.saturating_sub(self.min_delta).saturating_add(1)
    }

    /// The lowest and the highest bin. `None` if either is out of DLMM's range.
    pub fn bounds(&self, active: BinId) -> Option<(BinId, BinId)> {
        Some((active.offset(self.min_delta)?, active.offset(self.max_delta)?))
    }

    pub(super) fn includes_active(&self) -> bool {
        self.min_delta <= 0 && self.max_delta >= 0
    }

    /// With the other token in the active bin.
    pub(super) fn flipped(self) -> Self {
        Self { favor_x: !self.favor_x, ..self }
    }

    pub(super) fn spans(&self) -> Pair<Option<Span>> {
        Pair::from_fn(|side| self.span(side))
    }

    pub(super) fn span(&self, side: Side) -> Option<Span> {
        let (near, far) = match side {
            Side::A => (self.min_delta.max((!self.favor_x).into()), self.max_delta),
            Side::B => {
                (self.max_delta.checked_neg()?.max(self.favor_x.into()), self.min_delta.checked_neg()?)
            }
        };
        let bins = u32::try_from(far.checked_sub(near)?).ok()?.checked_add(1)?;
        let near = u32::try_from(near).ok()?;
        let (first_weight, weight_step) = match self.strategy {
            Strategy::Spot => (1, 0),
            Strategy::Curve => (bins, -1),
            // Both sides rise from one at the active bin, so they mirror each other.
            Strategy::BidAsk if self.includes_active() => (near.checked_add(1)?, 1),
            Strategy::BidAsk => (1, 1),
        };
        Some(Span { near, bins, first_weight, weight_step })
    }
}

impl Span {
    /// The same bins, under a line that starts from nothing at the active bin.
    pub fn rising(self) -> Self {
        Self { first_weight: self.near, weight_step: 1, ..self }
    }

    /// The same bins, under a line that ends in nothing at the last of them.
    pub fn falling(self) -> Self {
        Self { first_weight: self.bins.saturating_sub(1), weight_step: -1, ..self }
    }

    /// The weight that this side's line has at the active bin.
    pub fn weight_at_active(&self) -> i64 {
        let back = i64::from(self.weight_step).wrapping_mul(self.near.into());
        i64::from(self.first_weight).wrapping_sub(back)
    }

    /// Of the bin `index` steps out from the nearest.
    pub fn weight(&self, index: u32) -> u64 {
        let change = i64::from(self.weight_step).wrapping_mul(index.into());
        change.wrapping_add(self.first_weight.into()).unsigned_abs()
    }

    pub fn total_weight(&self) -> u64 {
        // At most 1,400 bins, so nothing here nears 64 bits.
        let bins = u64::from(self.bins);
        bins.wrapping_mul(self.weight(0).wrapping_add(self.weight(self.bins.saturating_sub(1)))) / 2
    }
}
