//! Chooses the cheapest swaps that fit in a transaction.

use std::rc::Rc;

use super::jupiter::Jupiter;
use super::split::{Split, Splitter};
use super::{Balance, Endpoints, Outcome, Pricing, Route, Valuation, Venues};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{Amount, Prices, VenueId, Warning};
use crate::{Error, Pubkey, Result};

/// After this many plans that do not fit, the search no longer goes back to the ones that it passed over.
const THOROUGH_TRIES: usize = 12;
/// A plan with more swaps than this that is too large gives up only its least.
const FEW_HOPS: usize = 3;

/// `T` is an assembled plan, which the router does not look into.
pub(crate) struct Router<'a, T> {
    pub context: &'a Context<'a>,
    pub ends: Endpoints<'a>,
    pub venues: &'a Venues,
    pub jupiter: Option<&'a Jupiter<'a>>,
    /// Those of the journey's first quote, if this is a later part.
    pub agreed_prices: Option<&'a Prices>,
    /// A reward that would lose more in its swap is delivered.
    pub max_cost_bps: Option<u16>,
    /// Builds the transactions, or says why it cannot. It is told if no plan has fewer swaps.
    pub assemble: &'a dyn Fn(&Outcome, bool) -> Result<T>,
}

pub(crate) struct Routed<T> {
    pub(super) split: Split,
    pub outcome: Outcome,
    pub assembled: T,
    /// One for each better venue that did not fit.
    pub warnings: Vec<Warning>,
}

/// A set of routes, and its best split.
struct Candidate {
    routes: Vec<Rc<dyn Route>>,
    split: Split,
    outcome: Outcome,
}

impl<T> Router<'_, T> {
    pub fn choose(&self) -> Result<(Routed<T>, Valuation)> {
        let held = &self.ends.all_balances();
        let jupiter = self.jupiter.filter(|_| self.ends.may_swap());
        if let Some(jupiter) = jupiter {
            self.explore(&self.splitter(held, &self.valuation(), &[]), jupiter)?;
        }
        if let (Some(jupiter), None) = (self.jupiter, self.agreed_prices) {
            jupiter.ask_for_prices(self.context, self.ends, &self.venues.markets)?;
        }
        let (valuation, mut delivered) = (self.valuation(), Vec::new());
        loop {
            let splitter = &self.splitter(held, &valuation, &delivered);
            let routed = match jupiter {
                Some(jupiter) => self.choose_with_jupiter(splitter, jupiter)?,
                None => self.best_that_fits(splitter, Pricing::Quoted)?,
            };
            match held.iter().find(|held| self.sells_too_cheaply(held, &routed.outcome, &valuation.prices)) {
                Some(reward) => delivered.push(reward.token.mint),
                None => return Ok((routed, valuation)),
            }
        }
    }

    /// From all that is in view so far.
    fn valuation(&self) -> Valuation {
        let mut markets = self.venues.markets.clone();
        markets.extend(self.jupiter.into_iter().flat_map(Jupiter::markets));
        let unit = markets.first().map_or_else(Pubkey::default, |market| market.mints.b);
        let mut valuation = Valuation::new(unit, markets);
        if let Some(prices) = self.agreed_prices {
            valuation.fix_at(prices);
        }
        valuation
    }

    fn splitter<'s>(
        &'s self,
        held: &'s [Balance],
        valuation: &Valuation,
        delivered: &'s [Pubkey],
    ) -> Splitter<'s> {
        let destination = self.ends.destination;
        let market_price = destination.pool().map_or(1.0, |pool| valuation.market_price(pool));
        Splitter { held, destination, market_price, delivered }
    }

    /// Whether this is a reward that its swaps sell above the cost limit.
    fn sells_too_cheaply(&self, held: &Balance, outcome: &Outcome, prices: &Prices) -> bool {
        let Some(limit_bps) =
            self.max_cost_bps.filter(|_| held.is_reward && !self.ends.destination.takes(held))
        else {
            return false;
        };
        let (mut sold, mut bought) = (0.0, 0.0);
        for hop in outcome.hops.iter().filter(|hop| hop.route.direction().input == held.token) {
            if !hop.route.is_forced() {
                sold += prices.value([&Amount::new(held.token.mint, hop.amount_in)]);
                bought += prices.value([&Amount::new(hop.route.direction().output.mint, hop.amount_out)]);
            }
        }
        (sold - bought) * 1e4 > sold * f64::from(limit_bps)
    }

    /// Tries the best split, then the best without each of its routes, and so on.
    pub(super) fn best_that_fits(&self, splitter: &Splitter, pricing: Pricing) -> Result<Routed<T>> {
        let mut seen: Vec<Vec<Rc<dyn Route>>> = Vec::new();
        let mut solve_new = |routes: Vec<Rc<dyn Route>>| {
            let is_new = !seen.iter().any(|known| is_same(known, &routes));
            is_new.then(|| {
                seen.push(routes.clone());
                let (split, outcome) = splitter.solve(&routes, pricing);
                Candidate { routes, split, outcome }
            })
        };
        let mut queue: Vec<Candidate> =
            self.orders(splitter, &|_| true).into_iter().filter_map(&mut solve_new).collect();
        let mut first: Option<(Error, Vec<VenueId>)> = None;
        for tries in 1.. {
            if queue.is_empty() {
                queue.extend(
                    self.orders(splitter, &|route| self.is_own(route)).into_iter().filter_map(&mut solve_new),
                );
            }
            let Some(Candidate { routes, split, outcome }) = take_best(&mut queue) else { break };
            let least = split.least_used();
            let error = match self.try_split(splitter, split) {
                Ok(routed) => return Ok(routed.warning_of(first)),
                Err(error @ Error::Source(_)) => return Err(error),
                Err(error) => error,
            };
            let dropped = match least {
                Some(least) if error == Error::TransactionTooLarge && outcome.hops.len() > FEW_HOPS => {
                    vec![least]
                }
                _ => outcome.hops.iter().map(|hop| hop.route.clone()).collect(),
            };
            first.get_or_insert((error, used_venues(&outcome)));
            if tries >= THOROUGH_TRIES {
                queue.clear();
            }
            for dropped in dropped.iter().filter(|route| !route.is_forced()) {
                let fewer = routes.iter().filter(|route| !Rc::ptr_eq(route, dropped)).cloned().collect();
                queue.extend(solve_new(self.onward(fewer)));
            }
        }
        Err(first.map_or(Error::TransactionTooLarge, |(error, _)| error))
    }

    pub(super) fn try_split(&self, splitter: &Splitter, split: Split) -> Result<Routed<T>> {
        let mut outcome = splitter.run(&split, Pricing::Quoted);
        if let Some((mint, cause)) = outcome.failure.take() {
            return Err(self.explain(mint, cause));
        }
        let has_no_venue = outcome.hops.iter().all(|hop| self.is_own(&*hop.route));
        Ok(Routed {
            assembled: (self.assemble)(&outcome, has_no_venue)?,
            split,
            outcome,
            warnings: Vec::new(),
        })
    }

    /// Whether the journey has this route with no venue to choose.
    fn is_own(&self, route: &dyn Route) -> bool {
        let source_pool = self.ends.source.map(|source| VenueId::Pool(source.pool.address()));
        route.is_forced() || Some(route.venue()) == source_pool
    }

    /// Why `mint` cannot reach the sink.
    fn explain(&self, mint: Pubkey, cause: Option<Error>) -> Error {
        let wanted = self.ends.destination.tokens();
        let cause = cause.or_else(|| self.jupiter.and_then(Jupiter::error));
        match (self.ends.source, cause, &wanted[..]) {
            (Some(_), Some(cause @ (Error::Refused(_) | Error::PoolDisabled(_))), _) => {
                Error::SwapImpossible(cause.into())
            }
            (_, Some(cause), _) => cause,

            (Some(_), None, [output]) if self.venues.is_empty() => Error::MintNotInPool(output.mint),
            _ => Error::NoRoute(mint),
        }
    }

    /// The routes for each order in which the tokens can be sold. A route leads only to a later token.
    fn orders(
        &self,
        splitter: &Splitter,
        is_allowed: &dyn Fn(&dyn Route) -> bool,
    ) -> Vec<Vec<Rc<dyn Route>>> {
        let (held, mut routes) = (splitter.held, self.venues.routes.clone());
        routes.extend(self.jupiter.into_iter().flat_map(Jupiter::routes));
        routes.retain(|route| !splitter.delivered.contains(&route.direction().input.mint));
        let forced: Vec<Pubkey> = routes
            .iter()
            .filter(|route| route.is_forced())
            .map(|route| route.direction().input.mint)
            .collect();
        routes.retain(|route| {
            is_allowed(&**route) && (route.is_forced() || !forced.contains(&route.direction().input.mint))
        });

        let mints = |pick: &dyn Fn(&Balance) -> bool| -> Vec<Pubkey> {
            held.iter().filter(|held| pick(held)).map(|held| held.token.mint).collect()
        };
        let rewards = mints(&|held| held.is_reward && !self.ends.destination.takes(held));
        let both_ways = |mints: Vec<Pubkey>| [mints.clone(), mints.into_iter().rev().collect()];
        let mut orders: Vec<Vec<Rc<dyn Route>>> = Vec::new();
        for principal in both_ways(mints(&|held| !held.is_reward && !self.ends.destination.takes(held))) {
            for wanted in both_ways(mints(&|held| self.ends.destination.takes(held))) {
                let order = [&rewards[..], &principal, &wanted].concat();
                let place = |token: Token| order.iter().position(|mint| *mint == token.mint);
                let is_forward = |route: &Rc<dyn Route>| {
                    place(route.direction().input)
                        .is_some_and(|from| Some(from) < place(route.direction().output))
                };
                let mut forward: Vec<Rc<dyn Route>> =
                    routes.iter().filter(|route| is_forward(route)).cloned().collect();
                forward.sort_by_key(|route| place(route.direction().input));
                let forward = self.onward(forward);
                let has_forced = forward.iter().filter(|route| route.is_forced()).count() == forced.len();
                if has_forced && !orders.iter().any(|known| is_same(known, &forward)) {
                    orders.push(forward);
                }
            }
        }
        if orders.is_empty() {
            orders.push(Vec::new());
        }
        orders
    }

    /// Without the routes that lead to a dead end.
    fn onward(&self, routes: Vec<Rc<dyn Route>>) -> Vec<Rc<dyn Route>> {
        let mut arriving: Vec<Pubkey> =
            self.ends.destination.tokens().iter().map(|token| token.mint).collect();
        let mut kept: Vec<Rc<dyn Route>> = Vec::new();
        for route in routes.into_iter().rev() {
            if arriving.contains(&route.direction().output.mint) {
                arriving.push(route.direction().input.mint);
                kept.insert(0, route);
            }
        }
        kept
    }
}

impl<T> Routed<T> {
    /// Says why each venue of the best split, if that was refused, is not in this one.
    fn warning_of(mut self, refused: Option<(Error, Vec<VenueId>)>) -> Self {
        if let Some((error, venues)) = refused {
            let kept = used_venues(&self.outcome);
            let dropped = venues.into_iter().filter(|venue| !kept.contains(venue));
            self.warnings.extend(dropped.map(|venue| Warning::skipped(venue, &error)));
        }
        self
    }
}

fn take_best(queue: &mut Vec<Candidate>) -> Option<Candidate> {
    let better =
        |best: usize, next: usize| if queue[next].outcome.beats(&queue[best].outcome) { next } else { best };
    (0..queue.len()).reduce(better).map(|best| queue.remove(best))
}

fn is_same(routes: &[Rc<dyn Route>], others: &[Rc<dyn Route>]) -> bool {
    routes.len() == others.len() && routes.iter().zip(others).all(|(route, other)| Rc::ptr_eq(route, other))
}

fn used_venues(outcome: &Outcome) -> Vec<VenueId> {
    outcome.hops.iter().filter(|hop| hop.amount_in > 0).map(|hop| hop.route.venue()).collect()
}
