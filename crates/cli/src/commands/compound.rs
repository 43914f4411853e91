//! `zap compound`.

use std::ops::RangeInclusive;

use anyhow::Result;
use clap::Args;
use zap_client::plan::{Bins, Deposit, Position, Sink, Source, Withdrawal};
use zap_client::Pubkey;

use super::market::Market;
use super::selection::Every;
use super::shape::{bins_flag, parse_bins, Strategy};
use crate::journey::{self, Defaults, Planner, Request, Task};
use crate::session::Session;

#[derive(Args)]
#[command(override_usage = "zap compound [OPTIONS] <POSITION|--all>")]
pub struct Options {
    /// A DAMM v2 or DLMM position
    #[arg(required_unless_present = "all", conflicts_with = "all")]
    position: Option<Pubkey>,
    #[command(flatten)]
    every: Every,
    /// The DLMM shape of what is added [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Only these of its DLMM bins, by id
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    #[arg(conflicts_with = "all")]
    bins: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    journey: journey::Options,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let bins = options.bins.iter().map(bins_flag);
    let details = bins.chain(options.strategy.map(Strategy::flag)).collect();
    let task = Task { verb: "compound", subject: options.position.unwrap_or_default(), details };
    let Some(position) = options.position else {
        let batch = options.every.read(session, &options.journey, task)?;
        return batch.carry_out(&|planner, position| request(planner, position, options));
    };
    let planner = Planner::read(session, &options.journey, task, &[])?;
    let is_shaped = options.strategy.is_some() || options.bins.is_some();
    Market::of_position(&planner)?.require_dlmm(is_shaped, "--strategy and --bins are")?;
    planner.carry_out(&request(&planner, position, options)?)
}

fn request(planner: &Planner, position: Pubkey, options: &Options) -> Result<Request> {
    let market = Market::of_position(planner)?;
    let mut withdrawal = Withdrawal::earnings(position);
    withdrawal.pool = Some(market.address);
    let mut deposit = Deposit::same_pool(Position::Existing(position));
    if market.is_dlmm() {
        deposit.strategy = options.strategy.unwrap_or_default().into();
        deposit.bins = options.bins.clone().map(Bins::Fixed).unwrap_or_default();
        withdrawal.bins = options.bins.clone();
    }
    let (source, sink) = (Source::Position(withdrawal), Sink::Position(deposit));
    Ok(Request { source, sink, position_key: None, defaults: Defaults::Guarded })
}
