//! `zap move`.

use anyhow::{ensure, Result};
use clap::Args;
use sha2::{Digest, Sha256};
use solana_keypair::Keypair;
use solana_signer::Signer;
use zap_client::math::Pair;
use zap_client::plan::{Bins, Position, Sink, Source, Withdrawal};
use zap_client::pools::Holding;
use zap_client::{AccountSource, Pubkey};

use super::addresses_of;
use super::market::Market;
use super::shape::{with_widest_range, Shape};
use crate::journey::{self, Defaults, Planner, Request, Task};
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
    let details = options.to.map(|pool| format!("--to {pool}")).into_iter().chain(options.shape.flags());
    let task = Task { verb: "move", subject: options.position, details: details.collect() };
    let keys = PositionKeySeries::of(session, &task)?;
    let others = Vec::from_iter(addresses_of(&keys.nth(0)).into_iter().chain(options.to));
    let planner = Planner::read(session, &options.journey, task, &others)?;
    let origin = Market::of_position(&planner)?;
    let target = Market::load(&planner, &options.to.unwrap_or(origin.address))?;
    ensure!(
        target.is_dlmm() || target.address != origin.address,
        "a {} position has no range of its own to move. Name another pool with --to",
        origin.pool.kind()
    );

    let key = planner.saved_position_key().map_or_else(|| keys.first_unused(&planner), Ok)?;
    let deposit = options.shape.deposit(&target, Position::New(key.pubkey()), Bins::Natural)?;
    let mut withdrawal = Withdrawal::everything(options.position);
    withdrawal.pool = Some(origin.address);
    withdrawal.forfeits_rewards = options.forfeit_rewards;
    let (source, sink) = (Source::Position(withdrawal), Sink::Position(deposit));
    let request = Request { source, sink, position_key: Some(key), defaults: Defaults::Guarded };
    planner.carry_out(&request).map_err(|error| with_widest_range(error, &target))
}

/// The same keys for the same move, so that a second run finds the position that an interrupted set-up
/// opened. Only the owner can derive them, so nobody can take an address first.
struct PositionKeySeries(Sha256);

impl PositionKeySeries {
    fn of(session: &Session, task: &Task) -> Result<Self> {
        let secret = if session.flags.owner.is_some() { Keypair::new() } else { session.flags.keypair()? };
        Ok(Self(Sha256::new_with_prefix(task.to_string()).chain_update(secret.secret_bytes())))
    }

    fn nth(&self, index: u32) -> Keypair {
        Keypair::new_from_array(self.0.clone().chain_update(index.to_le_bytes()).finalize().into())
    }

    /// A DAMM v1 holding can make the same move many times, and each gets a position of its own.
    fn first_unused(&self, planner: &Planner) -> Result<Keypair> {
        let source = &*planner.snapshot;
        let is_empty = |position: &Pubkey| {
            Holding::load(source, &planner.owner, position).is_ok_and(|held| held.amounts == Pair::ZERO)
        };
        for key in (0..).map(|index| self.nth(index)) {
            let addresses = addresses_of(&key);
            if source.accounts(&addresses)?.iter().all(Option::is_none) || addresses.iter().any(is_empty) {
                return Ok(key);
            }
        }
        unreachable!("the series has no end")
    }
}
