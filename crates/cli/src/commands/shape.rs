//! Where a DLMM deposit goes, and in what shape.

use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{ensure, Context, Result};
use clap::{Args, ValueEnum};
use zap_client::metadata::base_price;
use zap_client::plan::{Bins, Deposit, Position};
use zap_client::program::arguments::StrategyType;

use super::market::Market;

#[derive(Args)]
pub struct Shape {
    /// The DLMM shape [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// DLMM bins, relative to the active one
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    /// The DLMM bins that cover these prices, in token b for one a
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_prices, conflicts_with = "bins")]
    prices: Option<RangeInclusive<f64>>,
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
        let in_base_units = |price: &f64| base_price(market.tokens(), *price);
        let prices =
            self.prices.as_ref().map(|it| Bins::Prices(in_base_units(it.start())..=in_base_units(it.end())));
        let chosen = self.bins.clone().map(Bins::Relative).or(prices);
        market.require_dlmm(
            chosen.is_some() || self.strategy.is_some(),
            "--strategy, --bins and --prices are",
        )?;

        let mut deposit = Deposit::new(market.address, position);
        if market.is_dlmm() {
            deposit.bins = chosen.unwrap_or(otherwise);
            deposit.strategy = self.strategy.unwrap_or_default().into();
        }
        Ok(deposit)
    }

    /// The same bytes whenever the same range is asked for.
    pub fn range_bytes(&self) -> Vec<u8> {
        let bins =
            self.bins.iter().flat_map(|bins| [bins.start(), bins.end()]).flat_map(|id| id.to_le_bytes());
        let prices = self.prices.iter().flat_map(|prices| [prices.start(), prices.end()]);
        bins.chain(prices.flat_map(|price| price.to_le_bytes())).collect()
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

pub fn parse_bins(text: &str) -> Result<RangeInclusive<i32>> {
    let bins = parse_range(text).context("write LOWEST..HIGHEST, as in -34..34")?;
    ensure!(!bins.is_empty(), "the lowest bin comes first");
    Ok(bins)
}

fn parse_prices(text: &str) -> Result<RangeInclusive<f64>> {
    // "1...5" could be 1 to 0.5, or 1 to 5.
    let prices = parse_range::<f64>(text).filter(|_| !text.contains("..."));
    let prices = prices.context("write LOW..HIGH, as in 0.95..1.05")?;
    ensure!(*prices.start() > 0.0 && prices.end().is_finite(), "a price is a number above zero");
    ensure!(!prices.is_empty(), "the lowest price comes first");
    Ok(prices)
}

fn parse_range<T: FromStr>(text: &str) -> Option<RangeInclusive<T>> {
    let (lowest, highest) = text.split_once("..")?;
    Some(lowest.parse().ok()?..=highest.parse().ok()?)
}
