//! `zap compound`.

use std::ops::RangeInclusive;

use anyhow::Result;
use clap::Args;
use zap_client::plan::{Bins, Deposit, Position, Sink, Source, Withdrawal};
use zap_client::Pubkey;

use super::read_position;
use super::shape::{parse_bins, Strategy};
use crate::journey::{self, Defaults, Request};
use crate::session::Session;

#[derive(Args)]
pub struct Options {
    /// A DAMM v2 or DLMM position
    position: Pubkey,
    /// The DLMM shape of what is added [default: spot]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Only these of its DLMM bins, by id: for a position too wide for one transaction
    #[arg(long, value_name = "LOWEST..HIGHEST", value_parser = parse_bins, allow_hyphen_values = true)]
    bins: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    journey: journey::Options,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let mut withdrawal = Withdrawal::earnings(options.position);
    let (planner, market) = read_position(session, &options.journey, &mut withdrawal, &[])?;
    market.require_dlmm(options.strategy.is_some() || options.bins.is_some(), "--strategy and --bins are")?;

    let mut deposit = Deposit::same_pool(Position::Existing(options.position));
    deposit.strategy = options.strategy.unwrap_or_default().into();
    deposit.bins = options.bins.clone().map(Bins::Fixed).unwrap_or_default();
    withdrawal.bins = options.bins.clone();
    let (source, sink) = (Source::Position(withdrawal), Sink::Position(deposit));
    planner.carry_out(&Request { source, sink, position_key: None, defaults: Defaults::Guarded })
}
