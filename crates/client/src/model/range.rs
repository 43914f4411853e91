//! A run of bins.

use std::ops::RangeInclusive;

use anchor_lang::{AnchorDeserialize, AnchorSerialize};
use zap::math::dlmm::{array_index, BinId};

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, AnchorSerialize, AnchorDeserialize)]
pub(crate) struct BinRange {
    pub lower: i32,
    pub upper: i32,
}

impl BinRange {
    pub fn new(lower: i32, upper: i32) -> Self {
        Self { lower, upper }
    }

    /// From the first to the last of `bins`, which rise.
    pub fn spanning<T>(bins: &[(BinId, T)]) -> Option<Self> {
        bins.first().zip(bins.last()).map(|((lower, _), (upper, _))| Self::new(lower.0, upper.0))
    }

    pub fn width(self) -> i32 {
        self.upper.saturating_sub(self.lower).saturating_add(1)
    }

    pub fn count(self) -> u32 {
        self.width().max(0).cast_unsigned()
    }

    pub fn contains(self, bin: BinId) -> bool {
        (self.lower..=self.upper).contains(&bin.0)
    }

    pub fn shifted(self, by: i32) -> Self {
        Self::new(self.lower.saturating_add(by), self.upper.saturating_add(by))
    }

    /// On both sides.
    pub fn widened(self, by: i32) -> Self {
        Self::new(self.lower - by, self.upper + by)
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    /// The indexes of the bin arrays that hold it.
    pub fn arrays(self) -> RangeInclusive<i32> {
        array_index(BinId(self.lower))..=array_index(BinId(self.upper))
    }

    /// As the public instruction builders take it.
    pub fn ids(self) -> (BinId, BinId) {
        (BinId(self.lower), BinId(self.upper))
    }
}

impl From<BinRange> for RangeInclusive<i32> {
    fn from(bins: BinRange) -> Self {
        bins.lower..=bins.upper
    }
}

impl From<RangeInclusive<i32>> for BinRange {
    fn from(bins: RangeInclusive<i32>) -> Self {
        Self::new(*bins.start(), *bins.end())
    }
}
