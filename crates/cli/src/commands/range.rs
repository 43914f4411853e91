//! A DLMM range in the user's own terms.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{ensure, Context, Result};
use zap_client::math::BPS;
use zap_client::plan::Bins;

use crate::report::six_digits;

#[derive(Clone, Debug, PartialEq)]
pub enum Range {
    /// From the active bin.
    Bins(RangeInclusive<i32>),
    /// As a wallet shows them.
    Prices(RangeInclusive<f64>),
    /// From the active bin's price.
    Percent(RangeInclusive<f64>),
}

/// A pair's bins, as prices.
pub struct Grid {
    pub bin_step: u16,
    pub active: i32,
    /// What a shown price of 1 is in base units.
    pub base_price_of_one: f64,
}

impl Grid {
    /// How many bins multiply a price by `ratio`.
    fn steps(&self, ratio: f64) -> f64 {
        ratio.ln() / self.ratio(1.0).ln()
    }

    fn ratio(&self, steps: f64) -> f64 {
        (1.0 + f64::from(self.bin_step) / BPS as f64).powf(steps)
    }

    fn active_price(&self) -> f64 {
        self.ratio(self.active.into()) / self.base_price_of_one
    }
}

impl Range {
    pub fn bins(&self, grid: &Grid) -> Bins {
        match self {
            Self::Prices(prices) => Bins::Prices(map_ends(prices, |price| price * grid.base_price_of_one)),
            Self::Bins(_) | Self::Percent(_) => Bins::Relative(self.offsets(grid)),
        }
    }

    /// The bins that cover it, from the active one.
    fn offsets(&self, grid: &Grid) -> RangeInclusive<i32> {
        let ratios = match self {
            Self::Bins(offsets) => return offsets.clone(),
            Self::Prices(prices) => map_ends(prices, |price| price / grid.active_price()),
            Self::Percent(percents) => map_ends(percents, |percent| 1.0 + percent / 100.0),
        };
        grid.steps(*ratios.start()).floor() as i32..=grid.steps(*ratios.end()).ceil() as i32
    }

    /// Shrunk towards the price until it has `limit` bins, or `None` if it has no more already.
    pub fn narrowed(&self, grid: &Grid, limit: i32) -> Option<Self> {
        let asked = map_ends(&self.offsets(grid), f64::from);
        let scale = f64::from(limit - 1) / (asked.end() - asked.start());
        if scale >= 1.0 {
            return None;
        }
        let anchor = 0_f64.clamp(*asked.start(), *asked.end());
        let lowest = (anchor + (asked.start() - anchor) * scale).round();
        let highest = lowest + f64::from(limit - 1);
        // Half a bin inside, so that rounding for print adds none.
        let ratios = grid.ratio(lowest + 0.5)..=grid.ratio(highest - 0.5);
        Some(match self {
            Self::Bins(_) => Self::Bins(lowest as i32..=highest as i32),
            Self::Prices(_) => Self::Prices(map_ends(&ratios, |ratio| ratio * grid.active_price())),
            Self::Percent(_) => {
                let bps = map_ends(&ratios, |ratio| (ratio - 1.0) * BPS as f64);
                Self::Percent(bps.start().ceil() / 100.0..=bps.end().floor() / 100.0)
            }
        })
    }
}

/// With its flag.
impl Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bins(ends) => write!(formatter, "--bins {}..{}", ends.start(), ends.end()),
            Self::Percent(ends) => write!(formatter, "--prices {}%..{}%", ends.start(), ends.end()),
            Self::Prices(ends) => {
                write!(formatter, "--prices {}..{}", six_digits(*ends.start()), six_digits(*ends.end()))
            }
        }
    }
}

pub fn parse_bins(text: &str) -> Result<RangeInclusive<i32>> {
    let bins = parse_ends(text, "").context("write LOWEST..HIGHEST, as in -34..34")?;
    ensure!(!bins.is_empty(), "the lowest bin comes first");
    Ok(bins)
}

pub fn parse_prices(text: &str) -> Result<Range> {
    let (suffix, zero) = if text.contains('%') { ("%", -100.0) } else { ("", 0.0) };
    // "1...5" could be 1 to 0.5, or 1 to 5.
    let ends = parse_ends::<f64>(text, suffix).filter(|_| !text.contains("..."));
    let ends = ends.context("write LOW..HIGH, as in 0.95..1.05 or -5%..5%")?;
    ensure!(*ends.start() > zero && ends.end().is_finite(), "a price is a number above {zero}{suffix}");
    ensure!(!ends.is_empty(), "the lowest price comes first");
    Ok(if suffix.is_empty() { Range::Prices(ends) } else { Range::Percent(ends) })
}

fn parse_ends<T: FromStr>(text: &str, suffix: &str) -> Option<RangeInclusive<T>> {
    let (lowest, highest) = text.split_once("..")?;
    Some(lowest.strip_suffix(suffix)?.parse().ok()?..=highest.strip_suffix(suffix)?.parse().ok()?)
}

fn map_ends<T: Copy>(ends: &RangeInclusive<T>, convert: impl Fn(T) -> f64) -> RangeInclusive<f64> {
    convert(*ends.start())..=convert(*ends.end())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(bin_step: u16) -> Grid {
        Grid { bin_step, active: -18_972 / i32::from(bin_step), base_price_of_one: 0.001 }
    }

    #[test]
    fn percentages_cover_their_prices() {
        let offsets =
            ["-2%..2%", "0%..+1%", "-10%..-5%"].map(|text| parse_prices(text).unwrap().offsets(&grid(1)));
        assert_eq!(offsets, [-203..=199, 0..=100, -1054..=-512]);
    }

    #[test]
    fn a_range_has_one_kind_of_end_and_no_price_of_zero() {
        for text in ["-5..5%", "1%..2", "-100%..5%", "5%..-5%", "0..1", "1...5", "NaN%..1%", "1..inf", "5%"] {
            assert!(parse_prices(text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_widest_range_fits_when_it_is_typed_back() {
        for bin_step in [1, 4, 25] {
            for text in ["-99%..900%", "10%..9000%", "-99.9%..-3%", "1..9000", "200..90000", "0.001..100"] {
                let (grid, asked) = (grid(bin_step), parse_prices(text).unwrap());
                let advice = asked.narrowed(&grid, 1_400).unwrap().to_string();
                let bins =
                    parse_prices(advice.trim_start_matches("--prices ")).unwrap().offsets(&grid).count();
                assert!((1_396..=1_400).contains(&bins), "{text} at {bin_step}: {advice} has {bins}");
            }
        }
        assert_eq!(Range::Bins(0..=5_000).narrowed(&grid(1), 1_400), Some(Range::Bins(0..=1_399)));
        assert_eq!(Range::Bins(1..=1_400).narrowed(&grid(1), 1_400), None);
    }
}
