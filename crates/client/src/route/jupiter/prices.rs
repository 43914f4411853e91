//! The questions that ask Jupiter what a token is worth.

use std::cell::{Cell, RefCell};

use zap::math::Pair;

use super::answers::Answers;
use super::{Jupiter, RouteQuery, PRICE_CALLS};
use crate::amm::{Pool, NEAR_PRICE};
use crate::chain::Context;
use crate::model::{Amount, VenueId};
use crate::route::{Endpoints, Market, Valuation};
use crate::{Pubkey, Result};

/// A round trip that loses more than this share shows no price.
const WIDEST_SPREAD: f64 = 0.1;

#[derive(Default)]
pub(super) struct PriceQuotes {
    calls: Cell<u8>,
    /// The pairs of the journey's own pools that were asked about.
    pairs: RefCell<Vec<(Pair<Pubkey>, Option<Market>)>>,
}

impl Jupiter<'_> {
    pub fn markets(&self) -> Vec<Market> {
        let mut markets = Vec::from_iter(self.routes.borrow().iter().map(|route| route.market()));
        markets.extend(self.prices.pairs.borrow().iter().filter_map(|(_, market)| *market));
        markets
    }

    /// For each route's tokens that `pools` do not price, and for each of the journey's pools that is its own market.
    pub fn ask_for_prices(&self, context: &Context, ends: Endpoints, pools: &[Market]) -> Result<()> {
        let for_routes = self.calls_left.replace(if self.has_failed.get() {
            0
        } else {
            PRICE_CALLS - self.prices.calls.get()
        });
        let asked = self.price_routes_and_pools(context, ends, pools);
        let left = self.calls_left.replace(if self.has_failed.get() { 0 } else { for_routes });
        self.prices.calls.set(PRICE_CALLS - left);
        asked
    }

    fn price_routes_and_pools(&self, context: &Context, ends: Endpoints, pools: &[Market]) -> Result<()> {
        let routes = self.routes.borrow().clone();
        let is_pair =
            |mints: Pair<Pubkey>, other: Pair<Pubkey>| [mints, Pair::new(mints.b, mints.a)].contains(&other);
        let mut markets = Vec::from_iter(pools.iter().copied().filter(|market| market.depth.is_some()));
        let mut unchecked = ends.pools();
        unchecked.retain(|pool| {
            let check = Valuation::new(pool.mints().b, markets.clone()).check(pool.address());
            check.is_some_and(|(check, _)| check.source == VenueId::Pool(pool.address()))
        });

        let mut sounded: Vec<&Answers> = Vec::new();
        for route in &routes {
            let mints = route.direction.mints();
            let is_priced = Valuation::new(mints.b, markets.clone()).prices.of(&mints.a).is_some();
            if !is_priced || routes.len() == 1 {
                self.ask(context, route.direction, route.small_amount().unwrap_or(0))?;
            }
            let checks_pool = unchecked.iter().any(|pool| is_pair(pool.mints(), mints));
            if route.small_amount().is_none() && (!is_priced || checks_pool) {
                markets.push(route.market());
                sounded.push(route);
                unchecked.retain(|pool| !is_pair(pool.mints(), mints));
            }
        }
        for pool in unchecked {
            if !self.prices.pairs.borrow().iter().any(|(mints, _)| is_pair(*mints, pool.mints())) {
                let held = Vec::from_iter(
                    ends.balances.iter().map(|held| Amount::new(held.token.mint, held.amount)),
                );
                let size = Valuation::new(pool.mints().b, markets.clone()).prices.value(&held);
                let market = self.round_trip(context, pool, size);
                self.prices.pairs.borrow_mut().push((pool.mints(), market));
            }
        }
        for route in sounded.into_iter().filter(|route| route.rate_back.get().is_none()) {
            let (mints, amount) = (route.direction.mints(), route.answers.borrow()[0].amount_out);
            let paid = self.pays(context, Pair::new(mints.b, mints.a), amount);
            route.rate_back.set(paid.map(|paid| paid as f64 / amount as f64));
        }
        Ok(())
    }

    /// From B to A and back, for the pool's depth or the journey's `size` if that is more. A market that loses
    /// less on that than the pool would is the deeper one.
    fn round_trip(&self, context: &Context, pool: &dyn Pool, size: f64) -> Option<Market> {
        let (mints, size) = (pool.mints(), size.max(pool.depth()) as u64);
        let bought = self.pays(context, Pair::new(mints.b, mints.a), size)?;
        let sold = self.pays(context, mints, bought)?;
        let [ask, bid] = [size, sold].map(|amount| amount as f64 / bought as f64);
        let spread = 1.0 - bid / ask;
        // A gain means that one way went through a stale pool, most likely this one.
        let gap = |price: f64| (price / pool.price()).ln().abs();
        let further = if gap(ask) > gap(bid) { ask } else { bid };
        (spread < WIDEST_SPREAD).then(|| Market {
            venue: VenueId::Jupiter,
            mints,
            price: if spread < 0.0 { further } else { (ask * bid).sqrt() },
            depth: Some(size as f64 * (NEAR_PRICE - 1.0) / spread.max(f64::EPSILON)),
        })
    }

    /// For `amount` of A. The route never runs, so only its amounts are read, and a failure only costs the price.
    fn pays(&self, context: &Context, mints: Pair<Pubkey>, amount: u64) -> Option<u64> {
        self.calls_left.set(self.calls_left.get().checked_sub(1).filter(|_| amount > 0)?);
        let query = RouteQuery::new(context.owner, mints.a, mints.b, amount);
        let route = self.api.route(&query).ok().filter(|route| route.verify(&query).is_ok())?;
        Some(route.amount_out)
    }
}
