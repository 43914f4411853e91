//! One position, or with `--all` each of the wallet's.

use anyhow::{bail, Context, Result};
use clap::Args;
use zap_client::metadata::literal_mint;
use zap_client::plan::{Source, Withdrawal};
use zap_client::{positions, Pubkey};

use super::market::Market;
use crate::journey::{self, Batch, Defaults, Planner, Request, Task};
use crate::names::Names;
use crate::report::Notice;
use crate::session::Session;

#[derive(Args)]
pub struct Every {
    /// Every position of the wallet, in place of POSITION
    #[arg(long)]
    all: bool,
    /// With --all, only those in this pool
    #[arg(long, value_name = "ADDRESS", requires = "all")]
    pool: Option<Pubkey>,
}

/// The arguments of a command that takes from positions into the wallet.
#[derive(Args)]
pub struct Exit {
    /// A position, or a DAMM v1 pool
    #[arg(value_name = "POSITION")]
    first: String,
    /// The token to end with: a, b, SOL, a symbol or a mint. `both` makes no swap
    #[arg(value_name = "TOKEN", required_unless_present = "all")]
    second: Option<String>,
    #[command(flatten)]
    every: Every,
    #[command(flatten)]
    journey: journey::Options,
}

impl Every {
    /// Reads the positions, and the names of their tokens.
    pub fn read<'a>(
        &self,
        session: &'a Session,
        options: &'a journey::Options,
        task: Task,
    ) -> Result<Batch<'a>> {
        let snapshot = session.snapshot();
        let listing = positions::list(&snapshot, &session.owner()?)?;
        let notices = Notice::of_gaps("position", &listing.warnings, &listing.unreadable);
        let is_chosen = |pool: Pubkey| self.pool.is_none_or(|chosen| chosen == pool);
        let holdings = Vec::from_iter(listing.holdings.into_iter().filter(|holding| is_chosen(holding.pool)));
        let names = Names::of_holdings(&snapshot, &holdings)?;
        Ok(Batch { session, options, snapshot: snapshot.into(), task, holdings, names, notices })
    }
}

impl Exit {
    pub fn run(
        &self,
        session: &Session,
        verb: &'static str,
        withdrawal_of: impl Fn(Pubkey) -> Withdrawal,
    ) -> Result<()> {
        let request = |planner: &Planner, position: Pubkey, token: &str| {
            let market = Market::of_position(planner)?;
            let mut withdrawal = withdrawal_of(position);
            withdrawal.pool = Some(market.address);
            let (source, sink) = (Source::Position(withdrawal), market.sink(token)?);
            Ok(Request { source, sink, position_key: None, defaults: Defaults::Guarded })
        };
        let task = |subject: Pubkey, token: &String| Task { verb, subject, details: vec![token.clone()] };
        match (&self.second, self.every.all) {
            (Some(token), false) => {
                let position = self.first.parse().ok().context("POSITION is not an address")?;
                let planner = Planner::read(
                    session,
                    &self.journey,
                    task(position, token),
                    literal_mint(token).as_slice(),
                )?;
                planner.carry_out(&request(&planner, position, token)?)
            }
            (None, _) => {
                let batch = self.every.read(session, &self.journey, task(Pubkey::default(), &self.first))?;
                batch.names.require_unambiguous(&self.first)?;
                batch.carry_out(&|planner, position| request(planner, position, &self.first))
            }
            (Some(_), true) => bail!("--all takes the place of the position"),
        }
    }
}
