//! `zap move`.

use anyhow::{ensure, Result};
use clap::Args;
use sha2::{Digest, Sha256};
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::plan::{Bins, Position, Sink, Source, Withdrawal};
use zap_client::Pubkey;

use super::market::Market;
use super::shape::{with_widest_range, Shape};
use crate::journey::{self, Defaults, Planner, Request};
use crate::session::Session;

#[derive(Args)]
#[command(after_help = "Without --bins or --prices, a DLMM position keeps its width, around the active bin.")]
pub struct Options {
    /// A position, or a DAMM v1 pool
    position: Pubkey,
    /// A pool of any kind. [default: the same DLMM pair]
    #[arg(long, value_name = "POOL")]
    to: Option<Pubkey>,
    /// Give up, for good, a DAMM v2 reward whose vault is frozen, so that the position can close
    #[arg(long)]
    forfeit_rewards: bool,
    #[command(flatten)]
    shape: Shape,
    #[command(flatten)]
    journey: journey::Options,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let planner = Planner::read(session, &options.journey, options.position, options.to.as_slice())?;
    let origin = Market::of_position(&planner, &options.position)?;
    let target = Market::load(&planner, &options.to.unwrap_or(origin.address))?;
    ensure!(
        target.is_dlmm() || target.address != origin.address,
        "a {} position has no range of its own to move. Name another pool with --to",
        origin.pool.kind()
    );

    let key = match session.flags.owner {
        Some(_) => Keypair::new(),
        None => position_key(&session.flags.keypair()?, options, &target.address),
    };
    let deposit = options.shape.deposit(&target, Position::New(key.pubkey()), Bins::Natural)?;
    let mut withdrawal = Withdrawal::everything(options.position);
    withdrawal.pool = Some(origin.address);
    withdrawal.forfeits_rewards = options.forfeit_rewards;
    let (source, sink) = (Source::Position(withdrawal), Sink::Position(deposit));
    let request = Request { source, sink, position_key: Some(key), defaults: Defaults::Guarded };
    planner.carry_out(&request).map_err(|error| with_widest_range(error, &target))
}

/// The same for the same move, so a second run finds what an interrupted one opened. Only the owner can
/// derive it, so nobody can take its address first.
fn position_key(owner: &Keypair, options: &Options, pool: &Pubkey) -> Keypair {
    let seed = Sha256::new_with_prefix("zap move")
        .chain_update(owner.secret_bytes())
        .chain_update(options.position)
        .chain_update(pool)
        .chain_update(options.shape.range_bytes());
    Keypair::new_from_array(seed.finalize().into())
}
