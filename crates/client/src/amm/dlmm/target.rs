//! Which position and bins a DLMM deposit goes to.

use zap::arguments::StrategyType;
use zap::errors::ZapError;
use zap::math::dlmm::{BinId, MAX_POSITION_BINS};
use zap::math::Pair;

use super::bins::resolve;
use super::deposit_parts::divide;
use super::shape::Shape;
use super::{DlmmPool, DlmmPosition, DlmmQuote};
use crate::amm::{DepositPart, PartLimit, SourcePosition};
use crate::chain::Context;
use crate::model::{compute, BinRange, Bins, Compute, Deposit, Position};
use crate::{Error, Pubkey, Result};

/// More exhaust DLMM's heap or the transaction's compute units.
pub const MAX_DEPOSIT_BINS: i32 = 280;
/// What the bins of a position that compounds may take of one transaction.
const COMPOUNDING_UNITS: u32 = 1_150_000;
/// A journey in parts fills a range up to this wide in each transaction that deposits.
const MAX_SPREAD_BINS: i32 = 140;
/// Separate parts fill a wider one from its lowest bin up, by at most this many each.
const MAX_PART_BINS: usize = 120;

pub(super) struct TargetBins {
    pub address: Pubkey,
    pub existing: Option<DlmmPosition>,
    /// Bin ids, or if `is_relative`, distances from the bin that is active after the swap.
    pub bins: BinRange,
    pub is_relative: bool,
    pub strategy: StrategyType,
    pub favor_x: bool,
    pub follows_at_any_rent: bool,
    /// Whether it is only quoted here, and filled by later parts.
    pub is_divided: bool,
    /// Whether the position is an empty one that an earlier try opened, and so may be opened anew.
    pub is_replaceable: bool,
    /// For a range that separate parts fill, the lowest bin that is still empty.
    first_empty: Option<i32>,
}

impl TargetBins {
    pub fn new(context: &Context, pool: &DlmmPool, deposit: &Deposit, from: &SourcePosition) -> Result<Self> {
        let position = deposit.position.ok_or(Error::PositionRequired)?;
        let (Position::New(address) | Position::Existing(address)) = position;
        let is_new = matches!(position, Position::New(_));
        let exists = !is_new || context.exists(&address)?;
        let existing =
            exists.then(|| DlmmPosition::load_owned(context.source, &address, &pool.access)).transpose()?;
        let is_empty = existing.as_ref().is_none_or(|position| position.occupied().is_none());
        // An earlier part of this move filled the position, and so chose its range.
        let is_resumed = is_new && !is_empty && from.moves_separately;

        let asked = if is_resumed { &Bins::Natural } else { &deposit.bins };
        let with_range =
            existing.as_ref().filter(|_| !is_new || is_resumed || (!is_empty && from.width.is_none()));
        let is_relative =
            matches!((asked, with_range), (Bins::Natural, None) | (Bins::Relative(_) | Bins::Percent(_), _));
        let bins = resolve(asked, with_range, from, pool)?;
        let Deposit { strategy, favor_x, follows_at_any_rent, .. } = *deposit;
        let target = Self {
            address,
            existing,
            bins,
            is_relative,
            strategy,
            favor_x,
            follows_at_any_rent,
            is_divided: from.is_whole && bins.width() > MAX_SPREAD_BINS,
            is_replaceable: is_new && is_empty,
            first_empty: None,
        };
        let range = target.around(pool.active());
        let is_valid = [range.lower, range.upper].into_iter().all(|bin| BinId(bin).offset(0).is_some());
        if !is_valid || !(1..=MAX_POSITION_BINS).contains(&bins.width()) {
            return Err(ZapError::InvalidDlmmZapInParameters.into());
        }
        let limit = widest_deposit(pool, from);
        if bins.width() <= limit || from.is_whole {
            return Ok(target);
        }

        let filled = target.existing.as_ref().and_then(DlmmPosition::occupied).map(|(_, top)| top.0);
        // Separate parts of any other shape would make a sawtooth.
        let can_divide = from.moves_separately && strategy == StrategyType::Spot;
        if !can_divide || (!is_resumed && filled >= Some(range.upper)) {
            return Err(Error::RangeTooWide { bins: bins.width(), limit });
        }
        let first_empty = Some(filled.map_or(range.lower, |top| (top + 1).clamp(range.lower, range.upper)));
        Ok(Self { bins: range, is_relative: false, first_empty, ..target })
    }

    /// Of a deposit of `amounts`, if it is divided.
    pub fn parts(&self, pool: &DlmmPool, quote: &DlmmQuote, amounts: Pair<u64>) -> Result<Vec<DepositPart>> {
        let Some(bins) = BinRange::spanning(&quote.bins).filter(|_| self.is_divided) else {
            return Ok(Vec::new());
        };
        // The program gives the active bin the other token where that makes the sides meet.
        let in_active =
            quote.bins.iter().find(|(id, added)| *id == quote.active_after && *added != Pair::ZERO);
        let favor_x = in_active.map_or(self.favor_x, |(_, added)| added.a > 0);
        let is_empty = self.existing.as_ref().is_none_or(|position| position.occupied().is_none());
        let active = quote.active_after.0;
        let parts =
            divide(&Shape::new(pool, self.strategy, favor_x, bins, active), active, amounts, is_empty);
        (!parts.is_empty()).then_some(parts).ok_or(ZapError::NothingToDeposit.into())
    }

    pub fn shape(&self, pool: &DlmmPool, bins: BinRange, active: i32) -> Shape {
        Shape::new(pool, self.strategy, self.favor_x, bins, active)
    }

    /// The range, if the swap ends in `active`.
    pub fn around(&self, active: i32) -> BinRange {
        self.bins.shifted(if self.is_relative { active } else { 0 })
    }

    /// DLMM first settles the earnings of the bins that the position has already filled, and passes over its others.
    pub fn deposit_compute(&self, bins: BinRange) -> Compute {
        if self.is_divided {
            return Compute::default();
        }
        let occupied = self.existing.iter().flat_map(DlmmPosition::occupied_bins);
        let filled = occupied.filter(|id| bins.contains(*id)).count() as u32;
        let width = self.existing.as_ref().map_or(bins, |position| position.range().union(bins)).count();
        compute::BIN_DEPOSITED.times(bins.count())
            + compute::BIN_CLAIMED.times(filled)
            + compute::BIN_SCANNED.times(width - bins.count())
            + compute::BIN_MARGIN.times(if width > MAX_DEPOSIT_BINS.cast_unsigned() {
                bins.count()
            } else {
                0
            })
    }

    pub fn part_limit(&self, pool: &DlmmPool) -> PartLimit {
        let widest = self.part_bins(pool, 1.0).unwrap_or(self.around(pool.active()));
        PartLimit {
            compute_units: PartLimit::FULL.compute_units.saturating_sub(self.deposit_compute(widest).units),
            share: self.part_shares(pool).last().copied().unwrap_or(1.0),
            ..PartLimit::FULL
        }
    }

    /// The bins that get `share` of all that is yet to move. `None` if the range is filled as a whole.
    pub fn part_bins(&self, pool: &DlmmPool, share: f64) -> Option<BinRange> {
        let (first, shares) = (self.first_empty?, self.part_shares(pool));
        let bins = (0..).zip(shares).take_while(|(_, filled)| *filled <= share).last();
        Some(BinRange::new(first, first + bins.map_or(0, |(further, _)| further)))
    }

    /// For each length that the next part can have, its share of the value that the empty bins take.
    fn part_shares(&self, pool: &DlmmPool) -> Vec<f64> {
        let Some(first) = self.first_empty else { return Vec::new() };
        let (price, mut total) = (pool.price_of(pool.active()), 0.0);
        let mut sums = Vec::new();
        for bin in first..=self.bins.upper {
            // Spot gives bins equal values at their own prices, so X above the price costs less now.
            total += (price / pool.price_of(bin)).min(1.0);
            sums.push(total);
        }
        sums.into_iter().take(MAX_PART_BINS).map(|sum| sum / total).collect()
    }
}

/// The most bins that one transaction of this journey fills.
fn widest_deposit(pool: &DlmmPool, from: &SourcePosition) -> i32 {
    if from.share.is_some() {
        MAX_SPREAD_BINS
    } else if from.is_compounding {
        let per_bin = compute::BIN_DEPOSITED + compute::BIN_CLAIMED.times(2 + pool.reward_count());
        (COMPOUNDING_UNITS / per_bin.units).cast_signed()
    } else {
        MAX_DEPOSIT_BINS
    }
}
