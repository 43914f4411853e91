//! `zap close`.

use anyhow::Result;
use clap::Args;
use zap_client::metadata::literal_mint;
use zap_client::plan::{Source, Withdrawal};
use zap_client::Pubkey;

use super::read_position;
use crate::journey::{self, Defaults, Request};
use crate::session::Session;

#[derive(Args)]
pub struct Options {
    /// A position, or a DAMM v1 pool
    position: Pubkey,
    /// The token to end with: a, b, SOL, a symbol or a mint. `both` makes no swap
    token: String,
    #[command(flatten)]
    journey: journey::Options,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let (mut withdrawal, named_mint) =
        (Withdrawal::everything(options.position), literal_mint(&options.token));
    let (planner, market) = read_position(session, &options.journey, &mut withdrawal, named_mint.as_slice())?;
    let (source, sink) = (Source::Position(withdrawal), market.sink(&options.token)?);
    planner.carry_out(&Request { source, sink, position_key: None, defaults: Defaults::Guarded })
}
