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
/// An amount this many times the journey's uses up a thin, stale pool, and so reaches the market behind it.
const PAST_STALE_POOLS: u64 = 100;

#[derive(Default)]
pub(super) struct PriceQuotes {
    calls: Cell<u8>,
    /// The pairs of the journey's own pools that were asked about.
    pairs: RefCell<Vec<(Pair<Pubkey>, Option<Market>)>>,
}

/// From `size` of B to A, and back. Prices are base units of B for one of A.
struct RoundTrip {
    mints: Pair<Pubkey>,
    size: u64,
    ask: f64,
    bid: f64,
}

impl Jupiter<'_> {
    pub fn markets(&self) -> Vec<Market> {
        let pairs = self.prices.pairs.borrow();
        let mut markets = Vec::from_iter(self.routes.borrow().iter().map(|route| route.market()));
        markets.retain(|market| !pairs.iter().any(|(mints, _)| is_pair(*mints, market.mints)));
        markets.extend(pairs.iter().filter_map(|(_, market)| *market));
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
        let mut markets = Vec::from_iter(pools.iter().copied().filter(|market| market.depth.is_some()));
        let mut unchecked = ends.pools();
        unchecked.retain(|pool| is_own_market(*pool, &markets));

        let mut sounded: Vec<&Answers> = Vec::new();
        for route in &routes {
            let mints = route.direction.mints();
            let is_priced = Valuation::new(mints.b, markets.clone()).prices.of(&mints.a).is_some();
            if !is_priced || routes.len() == 1 {
                self.ask(context, route.direction, route.small_amount().unwrap_or(0))?;
            }
            // A route that looks thinner than the pool may have been asked for too little to tell.
            let with_route = [&markets[..], &[route.market()]].concat();
            let outranks =
                |pool: &&dyn Pool| is_pair(pool.mints(), mints) && !is_own_market(*pool, &with_route);
            if route.small_amount().is_none() && (!is_priced || unchecked.iter().any(outranks)) {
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
                let market = self.market_beside(context, pool, size);
                self.prices.pairs.borrow_mut().push((pool.mints(), market));
            }
        }
        for route in sounded.into_iter().filter(|route| route.rate_back.get().is_none()) {
            let (mints, amount) = (route.direction.mints(), route.answers.borrow()[0].amount_out);
            let paid = self.pays(context, Pair::new(mints.b, mints.a), amount);
            route.rate_back.set(paid.map(|paid| paid as f64 / amount as f64));
            if route.is_crossed() {
                let size = route.answers.borrow().last().map_or(0, |largest| largest.amount_out);
                let sizes = [size.saturating_mul(PAST_STALE_POOLS), size].into_iter();
                let mut trips = sizes.filter_map(|size| self.round_trip(context, mints, size));
                route.uncrossed.set(trips.find_map(|trip| trip.middle()));
            }
        }
        Ok(())
    }

    /// Asks for the pool's depth, or the journey's `size` if that is more. A market that loses less on that than
    /// the pool would is the deeper one.
    fn market_beside(&self, context: &Context, pool: &dyn Pool, size: f64) -> Option<Market> {
        let trip = self.round_trip(context, pool.mints(), size.max(pool.depth()) as u64)?;
        if trip.spread() >= 0.0 {
            return trip.middle();
        }
        // A gain means that one way went through a stale pool. Unless more shows otherwise, it is this one.
        let larger = self.round_trip(context, trip.mints, trip.size.saturating_mul(PAST_STALE_POOLS));
        let gap = |price: f64| (price / pool.price()).ln().abs();
        let further = if gap(trip.ask) > gap(trip.bid) { trip.ask } else { trip.bid };
        Some(larger.and_then(|larger| larger.middle()).unwrap_or(trip.market_at(further)))
    }

    fn round_trip(&self, context: &Context, mints: Pair<Pubkey>, size: u64) -> Option<RoundTrip> {
        let bought = self.pays(context, Pair::new(mints.b, mints.a), size)?;
        let sold = self.pays(context, mints, bought)?;
        let [ask, bid] = [size, sold].map(|amount| amount as f64 / bought as f64);
        Some(RoundTrip { mints, size, ask, bid })
    }

    /// For `amount` of A. The route never runs, so only its amounts are read, and a failure only costs the price.
    fn pays(&self, context: &Context, mints: Pair<Pubkey>, amount: u64) -> Option<u64> {
        self.calls_left.set(self.calls_left.get().checked_sub(1).filter(|_| amount > 0)?);
        let query = RouteQuery::new(context.owner, mints.a, mints.b, amount);
        let route = self.api.route(&query).ok().filter(|route| route.verify(&query).is_ok())?;
        Some(route.amount_out)
    }
}

impl RoundTrip {
    fn spread(&self) -> f64 {
        1.0 - self.bid / self.ask
    }

    fn middle(&self) -> Option<Market> {
        (0.0..WIDEST_SPREAD).contains(&self.spread()).then(|| self.market_at((self.ask * self.bid).sqrt()))
    }

    fn market_at(&self, price: f64) -> Market {
        let depth = self.size as f64 * (NEAR_PRICE - 1.0) / self.spread().max(f64::EPSILON);
        Market { venue: VenueId::Jupiter, mints: self.mints, price, depth: Some(depth) }
    }
}

fn is_own_market(pool: &dyn Pool, markets: &[Market]) -> bool {
    let check = Valuation::new(pool.mints().b, markets.to_vec()).check(pool.address());
    check.is_some_and(|(check, _)| check.source == VenueId::Pool(pool.address()))
}

fn is_pair(mints: Pair<Pubkey>, other: Pair<Pubkey>) -> bool {
    [mints, Pair::new(mints.b, mints.a)].contains(&other)
}
