//! From a command's request to its result: read, plan, quote, ask, send.

mod advice;
mod batch;
mod consent;
mod execute;
mod interruption;
mod journal;
mod options;
mod outcome;
mod prepare;
mod quote;
mod shared_routes;
mod summary;

use std::rc::Rc;
use std::thread;

use anyhow::{Context, Result};
pub use batch::Batch;
pub use journal::Task;
use journal::{Entry, Journal};
pub use options::Options;
use options::UnitPrice;
pub use quote::mints;
use solana_keypair::Keypair;
use zap_client::jupiter::{lookup_table, JupiterApi};
use zap_client::plan::{Agreement, Journey, Sink, Source, TransactionVersion, Venue, DEFAULT_MAX_COST_BPS};
use zap_client::pools::pool_of;
use zap_client::{preload, preload_for_search, Cached, Pubkey};
use zap_send::{HttpJupiter, Sender, MIN_COMPUTE_UNIT_PRICE};

use crate::problem::from_sender;
use crate::session::Session;

pub struct Request {
    pub source: Source,
    pub sink: Sink,
    /// Signs for a new position.
    pub position_key: Option<Keypair>,
    pub defaults: Defaults,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Defaults {
    /// Scripts rely on `in` and `out` to have no limit on the cost.
    Unguarded,
    Guarded,
}

/// The chain's state around one journey.
pub struct Planner<'a> {
    pub session: &'a Session,
    pub options: &'a Options,
    pub owner: Pubkey,
    pub snapshot: Rc<Cached<'a>>,
    /// An error if recent fees are unknown.
    compute_unit_price: Result<u64>,
    jupiter: Option<HttpJupiter>,
    task: Task,
    journal: Journal,
    earlier: Earlier,
}

/// What the journal says of the task's subject.
enum Earlier {
    Nothing,
    /// This very task was cut short.
    Unfinished {
        entry: Box<Entry>,
        agreement: Box<Agreement>,
    },
    /// So was this other command.
    Other(String),
}

impl<'a> Planner<'a> {
    /// Reads the task's subject, `others` and all that they lead to, in few round trips.
    pub fn read(session: &'a Session, options: &'a Options, task: Task, others: &[Pubkey]) -> Result<Self> {
        Self::read_into(Rc::new(session.snapshot()), session, options, task, others)
    }

    fn read_into(
        snapshot: Rc<Cached<'a>>,
        session: &'a Session,
        options: &'a Options,
        task: Task,
        others: &[Pubkey],
    ) -> Result<Self> {
        let key = std::env::var("JUPITER_API_KEY").ok();
        let jupiter = options.jupiter.as_deref().map(|url| HttpJupiter::new(url, key.as_deref()));
        let jupiter = jupiter.transpose().context("--jupiter")?;
        let owner = session.owner()?;
        let (subject, journal) = (task.subject, Journal::of(&owner, &task));
        let earlier = recall(session, options, &journal, &task)?;
        // Only now is the chain sure to show all that the last run sent.
        let snapshot =
            if let Earlier::Unfinished { .. } = earlier { session.snapshot().into() } else { snapshot };
        let addresses = Vec::from_iter([subject].iter().chain(others).copied().chain(options.addresses()));
        let preload = if options.searches() { preload_for_search } else { preload };
        let (loaded, compute_unit_price) = thread::scope(|scope| {
            let price = scope.spawn(|| compute_unit_price(session, options, subject));
            (preload(&*snapshot, &owner, &addresses), price.join().expect("no panic"))
        });
        loaded?;
        Ok(Self { session, options, owner, snapshot, compute_unit_price, jupiter, task, journal, earlier })
    }

    fn unfinished(&self) -> Option<&Entry> {
        if let Earlier::Unfinished { entry, .. } = &self.earlier {
            Some(entry)
        } else {
            None
        }
    }

    /// Of the task's subject, which is a position.
    pub fn source_pool(&self) -> Result<Pubkey> {
        let saved = self.unfinished().and_then(|entry| entry.source_pool);
        Ok(saved.map_or_else(|| pool_of(&*self.snapshot, &self.task.subject), Ok)?)
    }

    /// Of the position that an unfinished run of this task was filling.
    pub fn saved_position_key(&self) -> Option<Keypair> {
        self.unfinished()?.position_key.as_ref().map(Keypair::insecure_clone)
    }

    fn jupiter(&self) -> Option<&dyn JupiterApi> {
        self.jupiter.as_ref().map(|api| api as _)
    }

    fn journey<'j>(
        &self,
        request: &Request,
        version: TransactionVersion,
        jupiter: Option<&'j dyn JupiterApi>,
    ) -> Result<Journey<'j>> {
        let options = self.options;
        let default_limit = (request.defaults == Defaults::Guarded).then_some(DEFAULT_MAX_COST_BPS);
        let tables = options.lookup_table.iter().map(|address| lookup_table(&*self.snapshot, address));
        let least_price = MIN_COMPUTE_UNIT_PRICE.min(options.max_compute_unit_price);

        let mut journey = Journey::new(self.owner, request.source.clone(), request.sink.clone());
        journey.venues.extend(options.named_pools().map(Venue::Pool));
        journey.venues.extend(options.searches().then_some(Venue::Search));
        journey.venues.extend(jupiter.map(Venue::Jupiter));
        journey.slippage_bps = options.slippage_bps;
        journey.max_cost_bps = options.max_cost_bps.or(default_limit);
        journey.version = version;
        journey.follows_agreement = true;
        if let Earlier::Unfinished { agreement, .. } = &self.earlier {
            let agreement = Agreement::clone(agreement);
            journey.agreement = Some(if options.requote { agreement.reopened() } else { agreement });
        }
        journey.unwraps_sol = options.unwrap;
        journey.lookup_tables = tables.collect::<Result<_, _>>()?;
        journey.compute_unit_price = self.compute_unit_price.as_ref().copied().unwrap_or(least_price);
        Ok(journey)
    }
}

fn recall(session: &Session, options: &Options, journal: &Journal, task: &Task) -> Result<Earlier> {
    let Some(rpc) = session.rpc().filter(|_| !options.start_over) else { return Ok(Earlier::Nothing) };
    let Some(entry) = journal.last_entry()? else { return Ok(Earlier::Nothing) };
    if entry.command != task.to_string() {
        return Ok(Earlier::Other(entry.command));
    }
    eprintln!(
        "An earlier run was cut short. Waiting until {} has landed or expired.",
        entry.checkpoint.signature()
    );
    let agreement = Sender::new(rpc, session.zap(), &[]).resume(&entry.checkpoint).map_err(from_sender)?;
    Ok(Earlier::Unfinished { entry: entry.into(), agreement: agreement.into() })
}

fn compute_unit_price(session: &Session, options: &Options, subject: Pubkey) -> Result<u64> {
    match options.with_compute_unit_price {
        None => Ok(0),
        Some(UnitPrice::Given(price)) => Ok(price),
        Some(UnitPrice::Auto) => {
            let rpc = session.rpc().context("dumps do not have them")?;
            let pool = pool_of(rpc, &subject).unwrap_or(subject);
            Ok(rpc.compute_unit_price(&pool, options.max_compute_unit_price)?)
        }
    }
}
