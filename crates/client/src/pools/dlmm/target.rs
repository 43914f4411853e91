//! Which position and bins a DLMM deposit goes to.

use std::ops::RangeInclusive;

use zap::arguments::StrategyType;
use zap::errors::ZapError;
use zap::math::dlmm::{BinId, MAX_POSITION_BINS};

use super::Dlmm;
use crate::dlmm::DlmmPosition;
use crate::plan::{load, Bins, Context, Deposit, Load, Position};
use crate::pools::{Origin, Pace};
use crate::{Error, Pubkey, Result};

/// More exhaust DLMM's heap or the transaction's compute units.
pub const MAX_DEPOSIT_BINS: i32 = 280;
/// What the bins of a position that compounds may take of one transaction.
const COMPOUNDING_UNITS: u32 = 1_150_000;
const DEFAULT_WIDTH: i32 = 69;
/// Each part of a move is spread over the whole of a range up to this wide.
const MAX_SPREAD_BINS: i32 = 140;
/// A wider range is filled from its lowest bin up, by at most this many in each part.
const MAX_SLICE_BINS: usize = 120;
/// In bins: how far a logarithm may be off.
const PRICE_TOLERANCE: f64 = 1e-6;

pub(super) struct Target {
    pub address: Pubkey,
    pub existing: Option<DlmmPosition>,
    /// Bin ids, or if `is_relative`, distances from the bin that is active after the swap.
    pub bins: (i32, i32),
    pub is_relative: bool,
    pub strategy: StrategyType,
    pub favor_x: bool,
    pub follows_at_any_rent: bool,
    /// For a range that is filled in slices, the lowest bin that is still empty.
    next_slice: Option<i32>,
}

impl Target {
    pub fn new(context: &Context, pool: &Dlmm, deposit: &Deposit, origin: &Origin) -> Result<Self> {
        let position = deposit.position.ok_or(Error::PositionRequired)?;
        let (Position::New(address) | Position::Existing(address)) = position;
        let is_new = matches!(position, Position::New(_));
        let exists = !is_new || context.exists(&address)?;
        let existing =
            exists.then(|| DlmmPosition::load_owned(context.source, &address, &pool.access)).transpose()?;
        // An earlier part of this move opened the position, and so chose its range.
        let is_resumed = is_new && exists && origin.share.is_some();

        let (is_relative, range) = match (if is_resumed { &Bins::Natural } else { &deposit.bins }, &existing)
        {
            (Bins::Natural, Some(position)) => {
                let (lowest, highest) = origin.bins.clone().unwrap_or(i32::MIN..=i32::MAX).into_inner();
                (false, position.lowest.0.max(lowest)..=position.highest.0.min(highest))
            }
            (Bins::Natural, None) => {
                let width = origin.width.unwrap_or(DEFAULT_WIDTH);
                (true, -(width / 2)..=(width - 1) / 2)
            }
            (Bins::Relative(deltas), _) => (true, deltas.clone()),
            (Bins::Fixed(bins), _) => (false, bins.clone()),
            (Bins::Prices(prices), _) => (false, covering(prices, pool.pair().state.bin_step)?),
        };
        let Deposit { strategy, favor_x, follows_at_any_rent, .. } = *deposit;
        let mut target = Self {
            address,
            existing,
            bins: range.into_inner(),
            is_relative,
            strategy,
            favor_x,
            follows_at_any_rent,
            next_slice: None,
        };
        let (lowest, highest) = target.around(pool.active());
        let is_valid =
            lowest <= highest && [lowest, highest].into_iter().all(|bin| BinId(bin).offset(0).is_some());
        if !is_valid || target.width() > MAX_POSITION_BINS {
            return Err(ZapError::InvalidDlmmZapInParameters.into());
        }

        let (bins, limit) = (
            target.width(),
            match origin {
                Origin { share: Some(_), .. } => MAX_SPREAD_BINS,
                Origin { is_compounding: true, .. } => {
                    let per_bin = load::BIN_DEPOSITED + load::BIN_CLAIMED.times(2 + pool.reward_count());
                    (COMPOUNDING_UNITS / per_bin.units).cast_signed()
                }
                _ => MAX_DEPOSIT_BINS,
            },
        );
        if bins > limit {
            let filled = target.existing.as_ref().and_then(DlmmPosition::occupied).map(|(_, top)| top.0);
            // Slices of any other shape would make a sawtooth.
            let can_slice = origin.share.is_some() && strategy == StrategyType::Spot;
            if !can_slice || (!is_resumed && filled >= Some(highest)) {
                return Err(Error::RangeTooWide { bins, limit });
            }
            (target.bins, target.is_relative) = ((lowest, highest), false);
            target.next_slice = Some(filled.map_or(lowest, |top| (top + 1).clamp(lowest, highest)));
        }
        Ok(target)
    }

    pub fn width(&self) -> i32 {
        self.bins.1.saturating_sub(self.bins.0).saturating_add(1)
    }

    /// The lowest and the highest bin, if the swap ends in `active`.
    pub fn around(&self, active: i32) -> (i32, i32) {
        let shift = if self.is_relative { active } else { 0 };
        (self.bins.0.saturating_add(shift), self.bins.1.saturating_add(shift))
    }

    /// DLMM first settles the earnings of the bins that the position has already filled.
    pub fn deposit_load(&self, (lowest, highest): (i32, i32)) -> Load {
        let occupied = self.existing.iter().flat_map(DlmmPosition::occupied_bins);
        let filled = occupied.filter(|id| (lowest..=highest).contains(&id.0)).count() as u32;
        load::BIN_DEPOSITED.times(lowest.abs_diff(highest) + 1) + load::BIN_CLAIMED.times(filled)
    }

    pub fn pace(&self, pool: &Dlmm) -> Pace {
        let widest = self.slice(pool, 1.0).unwrap_or(self.around(pool.active()));
        Pace {
            compute_units: Pace::FULL.compute_units.saturating_sub(self.deposit_load(widest).units),
            share: self.slice_shares(pool).last().copied().unwrap_or(1.0),
        }
    }

    /// The bins that get `share` of all that is yet to move. `None` if the range is filled as a whole.
    pub fn slice(&self, pool: &Dlmm, share: f64) -> Option<(i32, i32)> {
        let (first, shares) = (self.next_slice?, self.slice_shares(pool));
        let bins = (0..).zip(shares).take_while(|(_, filled)| *filled <= share).last();
        Some((first, first + bins.map_or(0, |(further, _)| further)))
    }

    /// For each length that the next slice can have, its share of the value that the empty bins take.
    fn slice_shares(&self, pool: &Dlmm) -> Vec<f64> {
        let Some(first) = self.next_slice else { return Vec::new() };
        let (price, mut total) = (pool.price_of(pool.active()), 0.0);
        let mut sums = Vec::new();
        for bin in first..=self.bins.1 {
            // Spot gives bins equal values at their own prices, so X above the price costs less now.
            total += (price / pool.price_of(bin)).min(1.0);
            sums.push(total);
        }
        sums.into_iter().take(MAX_SLICE_BINS).map(|sum| sum / total).collect()
    }
}

fn covering(prices: &RangeInclusive<f64>, bin_step: u16) -> Result<RangeInclusive<i32>> {
    if !(*prices.start() > 0.0 && prices.start() <= prices.end() && prices.end().is_finite()) {
        return Err(Error::InvalidRange("prices must be above zero, and the lower comes first"));
    }
    let bin = |price: f64| price.ln() / (f64::from(bin_step) / 10_000.0).ln_1p();
    Ok((bin(*prices.start()) + PRICE_TOLERANCE).floor() as i32
        ..=(bin(*prices.end()) - PRICE_TOLERANCE).ceil() as i32)
}
