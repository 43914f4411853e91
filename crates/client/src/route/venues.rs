//! The venues that a request names, as routes.

use std::rc::Rc;

use super::jupiter::{GivenRoute, JupiterApi, JupiterSwap};
use super::pool::{both_routes, usable_routes};
use super::search::pools_between;
use super::{Endpoints, Market, Route};
use crate::chain::Context;
use crate::model::{VenueId, Warning};
use crate::{amm, Error, Pubkey, Result};

/// Where else a journey may swap.
#[derive(Clone)]
#[non_exhaustive]
pub enum Venue<'a> {
    /// A DAMM v2, DLMM or DAMM v1 pool.
    Pool(Pubkey),
    /// Every pool of the journey's tokens that the account source can find.
    Search,
    Jupiter(&'a dyn JupiterApi),
    /// A route that you already have. It takes all of its input token.
    Route(JupiterSwap),
}

/// All but Jupiter's API, whose routes appear as it is asked.
#[derive(Default)]
pub(crate) struct Venues {
    pub routes: Vec<Rc<dyn Route>>,
    /// The journey's own pools come first.
    pub markets: Vec<Market>,
    pub warnings: Vec<Warning>,
    were_named: bool,
}

impl Venues {
    pub fn load(context: &Context, named: &[Venue], ends: Endpoints) -> Result<Self> {
        let mut venues = Self { were_named: !named.is_empty(), ..Self::default() };
        let mut pools = ends.pools();
        pools.dedup_by_key(|pool| pool.address());
        venues.markets.extend(pools.into_iter().map(Market::of));
        let mints: Vec<Pubkey> = ends.all_balances().iter().map(|balance| balance.token.mint).collect();
        let mut used: Vec<Pubkey> = ends.pools().iter().map(|pool| pool.address()).collect();
        // The pool of the deposit is the program's own to swap in. The other is a venue, as the withdrawal leaves it.
        if let Some(source) = ends.source.filter(|source| !used[1..].contains(&source.pool.address())) {
            venues.routes.extend(both_routes(&source.planned.after, source.pool.price()));
        }
        for venue in named {
            let addresses = match venue {
                Venue::Pool(address) => vec![*address],
                Venue::Search => {
                    let found = pools_between(context.source, &mints, &used);
                    venues.warnings.extend(found.warning);
                    found.pools
                }
                Venue::Route(swap) => {
                    let route = GivenRoute::new(context, swap)?;
                    venues.markets.push(route.market());
                    venues.routes.push(Rc::new(route));
                    continue;
                }
                Venue::Jupiter(_) => continue,
            };
            for address in addresses {
                if !used.contains(&address) {
                    used.push(address);
                    let skipped = venues.add_pool(context, &address, &mints)?;
                    // A search finds many dead pools, which the user never asked about.
                    venues.warnings.extend(skipped.filter(|_| matches!(venue, Venue::Pool(_))));
                }
            }
        }
        // With nothing to swap, they only show the market price.
        venues.routes.retain(|_| ends.may_swap());
        Ok(venues)
    }

    /// Whether the journey has only the pools that it enters and leaves.
    pub fn is_empty(&self) -> bool {
        !self.were_named
    }

    /// Returns a warning if the pool is of no use.
    fn add_pool(&mut self, context: &Context, address: &Pubkey, mints: &[Pubkey]) -> Result<Option<Warning>> {
        match amm::load(context, address).and_then(|pool| Ok((usable_routes(&pool, mints)?, pool))) {
            Ok((routes, pool)) => {
                self.routes.extend(routes);
                self.markets.push(Market::of(&*pool));
            }
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => return Ok(Some(Warning::skipped(VenueId::Pool(*address), &error))),
        }
        Ok(None)
    }
}
