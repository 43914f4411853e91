//! `zap out`.

use std::ops::RangeInclusive;

use anyhow::Result;
use clap::Args;
use zap_client::metadata::literal_mint;
use zap_client::plan::{Source, Withdrawal};
use zap_client::{AnyPool, Error, Pubkey};

use super::market::Market;
use super::parse_percent;
use super::shape::{bins_flag, parse_bins};
use crate::journey::{self, Planner, Request, Task};
use crate::session::Session;

#[derive(Args)]
pub struct Options {
    /// A DAMM v2, DLMM or DAMM v1 pool
    pool: Pubkey,
    /// The token to end with: a, b, SOL, a symbol or a mint. `both` makes no swap
    token: String,
    /// The position. DAMM v1 has none
    #[arg(long, value_name = "ADDRESS")]
    position: Option<Pubkey>,
    /// The share of the unlocked liquidity to withdraw. All fees are claimed, even at 0
    #[arg(long = "percent", value_name = "PERCENT", default_value = "100", value_parser = parse_percent)]
    share_bps: u16,
    /// Withdraw only from these DLMM bins, by id
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    journey: journey::Options,
}

impl Options {
    fn task(&self) -> Task {
        let mut details =
            vec![self.token.clone(), format!("--percent {}", f64::from(self.share_bps) / 100.0)];
        details.extend(self.position.map(|position| format!("--position {position}")));
        details.extend(self.bins.as_ref().map(bins_flag));
        Task { verb: "out", subject: self.pool, details }
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let others = Vec::from_iter(options.position.into_iter().chain(literal_mint(&options.token)));
    let planner = Planner::read(session, &options.journey, options.task(), &others)?;
    let market = Market::load(&planner, &options.pool)?;
    market.require_dlmm(options.bins.is_some(), "--bins is")?;
    let sink = market.sink(&options.token)?;

    let position = match market.pool {
        AnyPool::DammV1(_) => options.pool,
        _ => options.position.ok_or(Error::PositionRequired)?,
    };
    let mut withdrawal = Withdrawal::share(position, options.share_bps);
    (withdrawal.pool, withdrawal.bins) = (Some(options.pool), options.bins.clone());
    let defaults = market.defaults(&options.journey, literal_mint(&options.token).into_iter());
    let source = Source::Position(withdrawal);
    planner.carry_out(&Request { source, sink, position_key: None, defaults })
}
