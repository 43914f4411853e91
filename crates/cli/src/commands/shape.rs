//! Where a DLMM deposit goes, and in what shape.

use std::ops::RangeInclusive;

use anyhow::Result;
use clap::{Args, ValueEnum};
use zap_client::plan::{Bins, Deposit, Position};
use zap_client::program::arguments::StrategyType;
use zap_client::Error;

use super::market::Market;
use super::range::{parse_bins, parse_prices, Range};
use crate::problem::Problem;

#[derive(Args)]
pub struct Shape {
    /// The DLMM shape [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// DLMM bins, relative to the active one
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    /// The DLMM bins that cover these prices, in token b for one a. Or from the pool's price, as in -5%..5%
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_prices, allow_hyphen_values = true)]
    #[arg(conflicts_with = "bins")]
    prices: Option<Range>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Strategy {
    #[default]
    Spot,
    Curve,
    BidAsk,
}

impl Shape {
    fn range(&self) -> Option<Range> {
        self.bins.clone().map(Range::Bins).or(self.prices.clone())
    }

    /// `otherwise` holds when no flag chooses the bins.
    pub fn deposit(&self, market: &Market, position: Position, otherwise: Bins) -> Result<Deposit> {
        let is_given = self.range().is_some() || self.strategy.is_some();
        market.require_dlmm(is_given, "--strategy, --bins and --prices are")?;

        let mut deposit = Deposit::new(market.address, position);
        if let Some(grid) = market.grid() {
            deposit.bins = self.range().map_or(otherwise, |range| range.bins(&grid));
            deposit.strategy = self.strategy.unwrap_or_default().into();
        }
        Ok(deposit)
    }

    /// Adds the widest range that fits to the refusal of one that does not.
    pub fn advise(&self, error: anyhow::Error, market: &Market) -> anyhow::Error {
        let Some(refusal @ Error::RangeTooWide { limit, .. }) = error.downcast_ref() else { return error };
        match self.range().zip(market.grid()).and_then(|(range, grid)| range.narrowed(&grid, *limit)) {
            Some(widest) => {
                Problem::new(&refusal.code(), format!("{refusal}. The widest that fits is {widest}")).into()
            }
            None => error,
        }
    }

    /// The same bytes whenever the same range is asked for.
    pub fn range_bytes(&self) -> Vec<u8> {
        let of_floats =
            |ends: RangeInclusive<f64>| [ends.start().to_le_bytes(), ends.end().to_le_bytes()].concat();
        match self.range() {
            None => Vec::new(),
            Some(Range::Bins(ends)) => [ends.start().to_le_bytes(), ends.end().to_le_bytes()].concat(),
            Some(Range::Prices(ends)) => of_floats(ends),
            Some(Range::Percent(ends)) => [of_floats(ends), b"%".into()].concat(),
        }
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
