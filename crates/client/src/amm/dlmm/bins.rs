//! From a range as the user states it to bins, and back to the widest one that a position holds.

use std::ops::RangeInclusive;

use zap::math::dlmm::MAX_POSITION_BINS;

use super::{DlmmPool, DlmmPosition};
use crate::amm::{Pool, SourcePosition};
use crate::model::{BinRange, Bins};
use crate::{Error, Result};

pub(super) const DEFAULT_WIDTH: i32 = 69;
/// In bins: how far a logarithm may be off.
const PRICE_TOLERANCE: f64 = 1e-6;
/// Of the search for the widest range.
const HALVINGS: usize = 64;
/// That a suggested price is rounded to.
const SIGNIFICANT_DIGITS: i32 = 6;

/// Bin ids, or distances from the active bin where the request counts from there.
pub(super) fn resolve(
    asked: &Bins,
    existing: Option<&DlmmPosition>,
    from: &SourcePosition,
    pool: &DlmmPool,
) -> Result<BinRange> {
    let Some(bins) = stated(asked, pool)? else { return Ok(natural(existing, from)) };
    if bins.width() > MAX_POSITION_BINS {
        return Err(Error::RangeBeyondPosition { bins: bins.width(), widest: widest(asked, pool) });
    }
    Ok(bins)
}

fn natural(existing: Option<&DlmmPosition>, from: &SourcePosition) -> BinRange {
    let Some(position) = existing else {
        let width = from.width.unwrap_or(DEFAULT_WIDTH);
        return BinRange::new(-(width / 2), (width - 1) / 2);
    };
    let only = BinRange::from(from.bins.clone().unwrap_or(i32::MIN..=i32::MAX));
    BinRange::new(position.lowest.0.max(only.lower), position.highest.0.min(only.upper))
}

/// `None` for [`Bins::Natural`].
fn stated(asked: &Bins, pool: &DlmmPool) -> Result<Option<BinRange>> {
    let ratio = |percent: &f64| 1.0 + percent / 100.0;
    Ok(match asked {
        Bins::Natural => None,
        Bins::Relative(bins) | Bins::Fixed(bins) => Some(bins.clone().into()),
        Bins::Prices(prices) => Some(
            covering(*prices.start(), *prices.end(), pool)
                .ok_or(Error::InvalidRange("prices must be above zero, and the lower comes first"))?,
        ),
        Bins::Percent(range) => Some(
            covering(ratio(range.start()), ratio(range.end()), pool)
                .ok_or(Error::InvalidRange("percentages must be above -100, and the lower comes first"))?,
        ),
    })
}

fn covering(lowest: f64, highest: f64, pool: &DlmmPool) -> Option<BinRange> {
    let bin = |price: f64| price.ln() / (f64::from(pool.pair().state.bin_step) / 10_000.0).ln_1p();
    (lowest > 0.0 && lowest <= highest && highest.is_finite()).then(|| {
        BinRange::new(
            (bin(lowest) + PRICE_TOLERANCE).floor() as i32,
            (bin(highest) - PRICE_TOLERANCE).ceil() as i32,
        )
    })
}

/// `asked`, with both ends drawn towards the price in proportion until it fits.
fn widest(asked: &Bins, pool: &DlmmPool) -> Bins {
    let fits =
        |bins: &Bins| stated(bins, pool).ok().flatten().is_none_or(|bins| bins.width() <= MAX_POSITION_BINS);
    let (mut fitting, mut too_wide) = (0.0, 1.0);
    for _ in 0..HALVINGS {
        let share = f64::midpoint(fitting, too_wide);
        *(if fits(&narrowed(asked, share, pool)) { &mut fitting } else { &mut too_wide }) = share;
    }
    narrowed(asked, fitting, pool)
}

/// `share` of the range, rounded inwards to numbers that a person would type.
fn narrowed(asked: &Bins, share: f64, pool: &DlmmPool) -> Bins {
    // `steps` says, for an end, how many of its last digit make one.
    let scaled = |ends: &RangeInclusive<f64>, price: f64, steps: fn(f64) -> f64| {
        let nearest = price.clamp(*ends.start(), *ends.end());
        let [lower, upper] = [ends.start(), ends.end()].map(|end| nearest + (end - nearest) * share);
        (lower * steps(lower)).ceil() / steps(lower)..=(upper * steps(upper)).floor() / steps(upper)
    };
    let in_bins = |bins: &RangeInclusive<i32>, active: i32| {
        let ends = scaled(&(f64::from(*bins.start())..=f64::from(*bins.end())), active.into(), |_| 1.0);
        *ends.start() as i32..=*ends.end() as i32
    };
    match asked {
        Bins::Natural => Bins::Natural,
        Bins::Relative(bins) => Bins::Relative(in_bins(bins, 0)),
        Bins::Fixed(bins) => Bins::Fixed(in_bins(bins, pool.active())),
        Bins::Percent(range) => Bins::Percent(scaled(range, 0.0, |_| 100.0)),
        Bins::Prices(prices) => Bins::Prices(scaled(prices, pool.price(), |price| {
            10_f64.powi(SIGNIFICANT_DIGITS - 1 - price.log10().floor() as i32)
        })),
    }
}
