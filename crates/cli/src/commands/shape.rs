//! Where a DLMM deposit goes, and in what shape.

use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{ensure, Context, Result};
use clap::{Args, ValueEnum};
use zap_client::metadata::{base_price, shown_price};
use zap_client::plan::{Bins, Deposit, Position};
use zap_client::program::arguments::StrategyType;
use zap_client::Error;

use super::market::Market;
use crate::problem::Problem;
use crate::report::six_digits;

/// More than printing six digits can add to a price.
const ROUNDING: f64 = 1e-5;

#[derive(Args)]
pub struct Shape {
    /// The DLMM shape [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// DLMM bins, relative to the active one
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    /// The DLMM bins that cover these prices, in token b for one a. Or from the pool's price, as in -5%..5%
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true, conflicts_with = "bins")]
    prices: Option<Prices>,
}

#[derive(Clone)]
struct Prices {
    ends: RangeInclusive<f64>,
    /// From the pool's price. Otherwise they are prices as a wallet shows them.
    are_percent: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Strategy {
    #[default]
    Spot,
    Curve,
    BidAsk,
}

impl Shape {
    /// `otherwise` holds when no flag chooses the bins.
    pub fn deposit(&self, market: &Market, position: Position, otherwise: Bins) -> Result<Deposit> {
        let chosen = self.bins.clone().map(Bins::Relative).or(self.prices.as_ref().map(|it| it.bins(market)));
        let is_given = chosen.is_some() || self.strategy.is_some();
        market.require_dlmm(is_given, "--strategy, --bins and --prices are")?;

        let mut deposit = Deposit::new(market.address, position);
        if market.is_dlmm() {
            deposit.bins = chosen.unwrap_or(otherwise);
            deposit.strategy = self.strategy.unwrap_or_default().into();
        }
        Ok(deposit)
    }

    /// As they could be typed.
    pub fn flags(&self) -> Vec<String> {
        let range = self.bins.as_ref().map(bins_flag).or(self.prices.as_ref().map(Prices::flag));
        range.into_iter().chain(self.strategy.map(Strategy::flag)).collect()
    }
}

impl Strategy {
    pub fn flag(self) -> String {
        format!("--strategy {}", self.to_possible_value().expect("none is skipped").get_name())
    }
}

impl Prices {
    fn flag(&self) -> String {
        let sign = if self.are_percent { "%" } else { "" };
        format!("--prices {}{sign}..{}{sign}", self.ends.start(), self.ends.end())
    }

    fn bins(&self, market: &Market) -> Bins {
        if self.are_percent {
            return Bins::Percent(self.ends.clone());
        }
        let [low, high] =
            [self.ends.start(), self.ends.end()].map(|price| base_price(market.tokens(), *price));
        Bins::Prices(low..=high)
    }
}

impl FromStr for Prices {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let are_percent = text.contains('%');
        let (suffix, zero) = if are_percent { ("%", -100.0) } else { ("", 0.0) };
        // "1...5" could be 1 to 0.5, or 1 to 5.
        let ends = parse_ends::<f64>(text, suffix).filter(|_| !text.contains("..."));
        let ends = ends.context("write LOW..HIGH, as in 0.95..1.05 or -5%..5%")?;
        ensure!(*ends.start() > zero && ends.end().is_finite(), "a price is a number above {zero}{suffix}");
        ensure!(!ends.is_empty(), "the lowest price comes first");
        Ok(Self { ends, are_percent })
    }
}

impl From<Strategy> for StrategyType {
    fn from(strategy: Strategy) -> Self {
        match strategy {
            Strategy::Spot => Self::Spot,
            Strategy::Curve => Self::Curve,
            Strategy::BidAsk => Self::BidAsk,
        }
    }
}

/// Restates the refusal of a range that no position holds, with the widest that fits as a flag.
pub fn with_widest_range(error: anyhow::Error, market: &Market) -> anyhow::Error {
    let Some(refusal @ Error::RangeBeyondPosition { bins, widest }) = error.downcast_ref() else {
        return error;
    };
    let flag = match widest {
        Bins::Relative(ends) => bins_flag(ends),
        Bins::Percent(ends) => Prices { ends: ends.clone(), are_percent: true }.flag(),
        Bins::Prices(ends) => {
            let inside = [ends.start() * (1.0 + ROUNDING), ends.end() * (1.0 - ROUNDING)];
            let [low, high] = inside.map(|price| six_digits(shown_price(market.tokens(), price)));
            format!("--prices {low}..{high}")
        }
        _ => return error,
    };
    let message = format!("{bins} bins are more than a position holds. The widest range that fits is {flag}");
    Problem::new(&refusal.code(), message).into()
}

pub fn bins_flag(bins: &RangeInclusive<i32>) -> String {
    format!("--bins {}..{}", bins.start(), bins.end())
}

pub fn parse_bins(text: &str) -> Result<RangeInclusive<i32>> {
    let bins = parse_ends(text, "").context("write LOWEST..HIGHEST, as in -34..34")?;
    ensure!(!bins.is_empty(), "the lowest bin comes first");
    Ok(bins)
}

fn parse_ends<T: FromStr>(text: &str, suffix: &str) -> Option<RangeInclusive<T>> {
    let (lowest, highest) = text.split_once("..")?;
    Some(lowest.strip_suffix(suffix)?.parse().ok()?..=highest.strip_suffix(suffix)?.parse().ok()?)
}
