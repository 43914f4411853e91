//! From a command's request to its result: read, plan, quote, ask, send.

mod execute;
mod options;
mod outcome;
mod progress;
mod quote;

use std::thread;

use anyhow::{Context, Result};
pub use options::Options;
use options::OrAuto;
pub use quote::mints;
use solana_keypair::Keypair;
use zap_client::jupiter::lookup_table;
use zap_client::plan::{
    Journey, JourneyPlan, Sink, Source, TransactionVersion, Venue, Warning, DEFAULT_MAX_COST_BPS,
};
use zap_client::pools::pool_of;
use zap_client::{preload, Cached, Pubkey};

use crate::cluster::priority_fee;
use crate::jupiter::HttpJupiter;
use crate::session::Session;

const TOO_LARGE: &str = "TransactionTooLarge";
/// What version 0 may answer when it has no room for the journey, or for the venue that it needs.
const MAY_LACK_ROOM: [&str; 4] = [TOO_LARGE, "CostTooHigh", "SwapImpossible", "NoRoute"];

pub struct Request {
    pub source: Source,
    pub sink: Sink,
    /// Signs for a new position.
    pub position_key: Option<Keypair>,
    pub defaults: Defaults,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Defaults {
    /// Scripts rely on `in` and `out` to have no limit on the cost, and to send version 0.
    Unguarded,
    /// A limit on the cost, and version 1 when version 0 is too small.
    Guarded,
}

/// The chain's state around one journey.
pub struct Planner<'a> {
    pub session: &'a Session,
    pub options: &'a Options,
    pub owner: Pubkey,
    pub snapshot: Cached<'a>,
    addresses: Vec<Pubkey>,
    /// An error if recent fees are unknown. The journey then goes without a priority fee.
    compute_unit_price: Result<u64>,
    jupiter: Option<HttpJupiter>,
}

impl<'a> Planner<'a> {
    /// Reads `subject`, a pool or a position, `others` and all that they lead to, in few round trips.
    pub fn read(
        session: &'a Session,
        options: &'a Options,
        subject: Pubkey,
        others: &[Pubkey],
    ) -> Result<Self> {
        let jupiter = options.jupiter.as_deref().map(HttpJupiter::new).transpose()?;
        let (owner, snapshot) = (session.owner()?, session.snapshot());
        let addresses = Vec::from_iter([subject].iter().chain(others).copied().chain(options.addresses()));
        let (loaded, compute_unit_price) = thread::scope(|scope| {
            let price = scope.spawn(|| compute_unit_price(session, options, subject));
            (preload(&snapshot, &owner, &addresses), price.join().expect("no panic"))
        });
        loaded?;
        Ok(Self { session, options, owner, snapshot, addresses, compute_unit_price, jupiter })
    }

    fn read_again(&mut self) -> Result<()> {
        self.snapshot = self.session.snapshot();
        self.jupiter.iter_mut().for_each(HttpJupiter::forget_answers);
        Ok(preload(&self.snapshot, &self.owner, &self.addresses)?)
    }

    fn plan(&self, request: &Request) -> Result<JourneyPlan> {
        let (zap, journey) = (self.session.zap(), self.journey(request)?);
        let is_free_to_choose =
            request.defaults == Defaults::Guarded && self.options.transaction_version.is_none();
        let in_version_1 = || {
            let mut roomier = journey.clone();
            roomier.version = TransactionVersion::V1;
            zap.plan(&self.snapshot, &roomier)
        };
        // Both plans share Jupiter's few calls, so the one that is sure to fit asks first.
        let roomier = (is_free_to_choose && self.jupiter.is_some()).then(in_version_1);
        let first = zap.plan(&self.snapshot, &journey);
        let may_lack_room = match &first {
            Ok(plan) => concessions(plan) != (0, 0),
            Err(refusal) => MAY_LACK_ROOM.contains(&refusal.code().as_str()),
        };
        if !(may_lack_room && is_free_to_choose) {
            return Ok(first?);
        }
        Ok(match (first, roomier.unwrap_or_else(in_version_1)) {
            (Ok(first), Ok(roomier)) if concessions(&roomier) < concessions(&first) => roomier,
            (first, roomier) => first.or(roomier)?,
        })
    }

    fn journey(&self, request: &Request) -> Result<Journey<'_>> {
        let options = self.options;
        let default_limit = (request.defaults == Defaults::Guarded).then_some(DEFAULT_MAX_COST_BPS);
        let pools = options.via.iter().map(|via| via.given().map_or(Venue::Search, Venue::Pool));
        let tables = options.lookup_table.iter().map(|address| lookup_table(&self.snapshot, address));

        let mut journey = Journey::new(self.owner, request.source.clone(), request.sink.clone());
        journey.venues = pools.chain(self.jupiter.as_ref().map(|api| Venue::Jupiter(api))).collect();
        journey.slippage_bps = options.slippage_bps;
        journey.max_cost_bps = options.max_cost_bps.or(default_limit);
        journey.version = options.transaction_version.map(Into::into).unwrap_or_default();
        journey.lookup_tables = tables.collect::<Result<_, _>>()?;
        journey.compute_unit_price = self.compute_unit_price.as_ref().copied().unwrap_or(0);
        Ok(journey)
    }
}

/// The venues that a plan had no room for, and the parts that must follow it.
fn concessions(plan: &JourneyPlan) -> (usize, u32) {
    let had_no_room =
        |warning: &&Warning| matches!(warning, Warning::VenueSkipped { code, .. } if code == TOO_LARGE);
    (plan.quote.warnings.iter().filter(had_no_room).count(), plan.quote.parts_left)
}

fn compute_unit_price(session: &Session, options: &Options, subject: Pubkey) -> Result<u64> {
    match options.with_compute_unit_price {
        None => Ok(0),
        Some(OrAuto::Given(price)) => Ok(price),
        Some(OrAuto::Auto) => {
            let rpc = session.rpc().context("dumps do not have them")?;
            let pool = pool_of(rpc, &subject).unwrap_or(subject);
            Ok(priority_fee::recent(rpc, &pool)?.min(options.max_compute_unit_price))
        }
    }
}
