//! Where a journey can swap: a pool, or Jupiter. Routing sees only lanes.

mod jupiter;
mod pool;
mod route;
mod search;

pub(crate) use jupiter::Jupiter;

use std::rc::Rc;

use crate::plan::{AddressLookupTableAccount, Charges, Context, Goal, Step, Venue, VenueId, Warning, Yield};
use crate::pools;
use crate::token::Token;
use crate::{preload, Error, Pubkey, Result};

/// One direction of one venue.
pub(crate) trait Lane {
    fn venue(&self) -> VenueId;
    /// What it takes, and what it pays.
    fn ends(&self) -> (Token, Token);
    /// What it pays for each base unit of a small amount.
    fn price(&self) -> Option<f64>;
    /// Whether the caller chose it for all of its token.
    fn is_forced(&self) -> bool {
        false
    }
    /// What reaches the wallet.
    fn pays(&self, amount_in: u64, pricing: Pricing) -> Result<u64>;
    /// Its compute limit allows for an amount of up to `most`.
    fn call(&self, context: &Context, amount_in: u64, most: u64) -> Result<Call>;
}

/// A pool's price is exact for any amount. Jupiter's is known only where it was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pricing {
    /// At the rate of an answer for at least this amount.
    Quoted,
    /// On a curve through the answers.
    Inferred,
}

/// A swap between the owner's associated accounts.
#[derive(Clone)]
pub(crate) struct Call {
    pub step: Step,
    pub charges: Charges,
    /// The accounts whose state its price rests on, so that no earlier swap may list them.
    pub pools: Vec<Pubkey>,
    pub serves_extensions: bool,
    /// Other tokens for which it needs the owner to have an account.
    pub accounts: Vec<Token>,
    /// The owner's other token accounts that it lists.
    pub bystanders: Vec<Pubkey>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

/// All but Jupiter's API, whose lanes appear as it is asked.
#[derive(Default)]
pub(crate) struct Venues {
    pub lanes: Vec<Rc<dyn Lane>>,
    pub warnings: Vec<Warning>,
    were_named: bool,
}

impl Call {
    fn new(step: Step) -> Self {
        let (charges, pools, accounts, bystanders, lookup_tables) = Default::default();
        Self { step, charges, pools, serves_extensions: true, accounts, bystanders, lookup_tables }
    }
}

impl Venues {
    pub fn load(context: &Context, named: &[Venue], (yielded, goal): (&Yield, &Goal)) -> Result<Self> {
        let mut venues = Self { were_named: !named.is_empty(), ..Self::default() };
        if matches!(goal, Goal::AsTheyCome) {
            return Ok(venues);
        }
        let mut mints: Vec<Pubkey> = yielded.held.iter().map(|held| held.token.mint).collect();
        mints
            .extend(goal.tokens().iter().map(|token| token.mint).filter(|mint| yielded.find(mint).is_none()));

        // The entered pool is the sink's own to swap in. The one that is left is a venue, as it is left.
        let mut used = own_pools(yielded, goal);
        if let (Some(leaving), 1) =
            (&yielded.position, used.iter().filter(|pool| Some(*pool) == used.first()).count())
        {
            venues.lanes.extend(pool::lanes(&leaving.exit.after, leaving.pool.price()));
        }
        for venue in named {
            let addresses = match venue {
                Venue::Pool(address) => vec![*address],
                Venue::Search => venues.search(context, &mints)?,
                Venue::Route(swap) => {
                    venues.lanes.push(Rc::new(route::GivenRoute::new(context, swap)?));
                    continue;
                }
                Venue::Jupiter(_) => continue,
            };
            for address in addresses {
                if !used.contains(&address) {
                    used.push(address);
                    venues.add_pool(context, &address, &mints)?;
                }
            }
        }
        Ok(venues)
    }

    /// Whether the journey has only the pools that it enters and leaves.
    pub fn is_empty(&self) -> bool {
        !self.were_named
    }

    fn search(&mut self, context: &Context, mints: &[Pubkey]) -> Result<Vec<Pubkey>> {
        match search::pools_between(context.source, mints) {
            Ok(found) => preload(context.source, &context.owner, &found).map(|()| found),
            Err(Error::SearchRefused(reason)) => {
                self.warnings.push(Warning::SearchRefused { what: "other pools", reason });
                Ok(Vec::new())
            }
            Err(error) => Err(error),
        }
    }

    fn add_pool(&mut self, context: &Context, address: &Pubkey, mints: &[Pubkey]) -> Result<()> {
        match pools::load(context, address).and_then(|pool| pool::usable_lanes(&pool, mints)) {
            Ok(lanes) => self.lanes.extend(lanes),
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => self.warnings.push(Warning::skipped(VenueId::Pool(*address), &error)),
        }
        Ok(())
    }
}

/// The pool that the journey leaves, then the one that it enters.
fn own_pools(yielded: &Yield, goal: &Goal) -> Vec<Pubkey> {
    let entered = if let Goal::Position(entrance) = goal { Some(entrance.pool().address()) } else { None };
    yielded.position.iter().map(|leaving| leaving.pool.address()).chain(entered).collect()
}
