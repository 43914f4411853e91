//! A division of each token among its routes, and what the sink then gets.
//!
//! What a sink's token does not give to a route is left to the program's own swap.

use std::rc::Rc;

use zap::math::{Pair, Side};

use super::{Balance, Destination, Direction, Pricing, Route};
use crate::amm::value;
use crate::model::fits;
use crate::{Error, Pubkey, Result};

pub(super) const SHARE_BITS: u32 = 20;
pub(super) const WHOLE: u32 = 1 << SHARE_BITS;
/// A smaller gain is rounding.
const LEAST_GAIN: f64 = 1e-9;

#[derive(Clone, Default)]
pub(super) struct Split {
    /// In the order that they run.
    pub routes: Rc<[Rc<dyn Route>]>,
    /// Of each route, out of the [`WHOLE`] of its token.
    pub shares: Vec<u32>,
}

/// A swap that a split makes.
pub(crate) struct Hop {
    pub route: Rc<dyn Route>,
    /// Zero for one that stands by, in case a moved price yields its token.
    pub amount_in: u64,
    pub amount_out: u64,
    /// What a price that moves within the slippage can make of `amount_in`.
    pub most: u64,
    pub takes_the_rest: bool,
}

pub(crate) struct Outcome {
    pub start: Vec<Balance>,
    /// What the sink is offered of each token in `start`.
    pub end: Vec<u64>,
    pub hops: Vec<Hop>,
    /// The first token that cannot reach the sink, and its route's error if it has a route.
    pub failure: Option<(Pubkey, Option<Error>)>,
    pub value: f64,
}

pub(super) struct Splitter<'a> {
    /// Has every token of the destination too.
    pub held: &'a [Balance],
    pub destination: &'a Destination,
    /// Of the destination's pool, if it has one.
    pub market_price: f64,
    /// The rewards that are not to be sold.
    pub delivered: &'a [Pubkey],
}

impl Splitter<'_> {
    pub fn may_keep(&self, route: &dyn Route) -> bool {
        !route.is_forced() && self.destination.takes(&self.held[self.index(&route.direction().input.mint)])
    }

    fn index(&self, mint: &Pubkey) -> usize {
        self.held
            .iter()
            .position(|held| held.token.mint == *mint)
            .expect("routes join only tokens of the journey")
    }

    pub fn run(&self, split: &Split, pricing: Pricing) -> Outcome {
        let end = self.held.iter().map(|held| held.amount).collect();
        let mut outcome =
            Outcome { start: self.held.to_vec(), end, hops: Vec::new(), failure: None, value: 0.0 };
        let (routes, mut routed) = (&split.routes, Vec::new());
        for group in groups(routes) {
            let from = self.index(&routes[group[0]].direction().input.mint);
            let (total, mut shares, mut divided) = (outcome.end[from], 0, 0);
            for index in group.into_iter().filter(|index| split.shares[*index] > 0) {
                let (route, share) = (&routes[index], split.shares[index]);
                shares += share;
                let amount_in = if shares == WHOLE { total - divided } else { share_of(total, share) };
                divided += amount_in;
                if let Err(error) = self.take(&mut outcome, route, amount_in, pricing) {
                    if !self.held[from].is_reward {
                        outcome.failure.get_or_insert((self.held[from].token.mint, Some(error)));
                    }
                }
            }
            routed.push(from);
        }
        for (index, held) in self.held.iter().enumerate() {
            if outcome.end[index] > 0
                && !routed.contains(&index)
                && !held.is_reward
                && !self.destination.takes(held)
            {
                outcome.failure.get_or_insert((held.token.mint, None));
            }
        }
        Outcome { value: self.value(&outcome), ..outcome }
    }

    fn take(
        &self,
        outcome: &mut Outcome,
        route: &Rc<dyn Route>,
        amount_in: u64,
        pricing: Pricing,
    ) -> Result<()> {
        let (from, to) =
            (self.index(&route.direction().input.mint), self.index(&route.direction().output.mint));
        let (held, must_leave) = (&self.held[from], !self.may_keep(&**route));
        let takes_the_rest = must_leave && amount_in == outcome.end[from];
        let amount_out = if amount_in > 0 { route.pays(amount_in, pricing)? } else { 0 };
        // A swap that buys nothing is refused on chain, so that dust stays in the wallet.
        if amount_out > 0 {
            let more = held.bounds.max.saturating_sub(held.amount) as f64 * amount_in as f64
                / outcome.end[from] as f64;
            let most = amount_in.saturating_add(more as u64);
            outcome.end[from] -= amount_in;
            outcome.end[to] = fits(outcome.end[to].checked_add(amount_out))?;
            outcome.hops.push(Hop { route: route.clone(), amount_in, amount_out, most, takes_the_rest });
        } else if takes_the_rest
            && held.amount == 0
            && held.bounds.max > 0
            && route.pays(held.bounds.max, pricing).is_ok_and(|paid| paid > 0)
        {
            outcome.hops.push(Hop {
                route: route.clone(),
                amount_in: 0,
                amount_out: 0,
                most: held.bounds.max,
                takes_the_rest,
            });
        }
        Ok(())
    }

    fn value(&self, outcome: &Outcome) -> f64 {
        match self.destination {
            Destination::BothTokens => 0.0,
            Destination::Token(token) => outcome.end[self.index(&token.mint)] as f64,
            Destination::Position(target) => {
                let tokens = target.pool().tokens();
                let held = tokens.map(|token| outcome.end[self.index(&token.mint)]);
                let estimate = target.estimate(held, self.market_price);
                let (input, amount) = (estimate.input, estimate.amount_in);
                // Selling back what a venue sold would be arbitrage, on the user's money.
                let sells_back = outcome.hops.iter().any(|hop| {
                    let Direction { input: from, output: to } = hop.route.direction();
                    !hop.route.is_forced()
                        && (from.mint, to.mint) == (tokens[input.other()].mint, tokens[input].mint)
                });
                let sold_back =
                    Pair::from_fn(|side: Side| if sells_back && side == input { amount } else { 0 });
                estimate.value - value(sold_back, self.market_price)
            }
        }
    }
}

impl Outcome {
    pub fn beats(&self, other: &Self) -> bool {
        match (&self.failure, &other.failure) {
            (None, Some(_)) => true,
            (Some(_), None) => false,
            _ => self.value > other.value + other.value.abs() * LEAST_GAIN,
        }
    }

    /// The gap between the two values, as a share of the other's. It is whole if either fails.
    pub(super) fn distance_from(&self, other: &Self) -> f64 {
        match (&self.failure, &other.failure) {
            (None, None) => (self.value - other.value).abs() / other.value.abs().max(1.0),
            _ => 1.0,
        }
    }

    /// What there is of a token when its own routes run.
    pub(super) fn total_of(&self, mint: &Pubkey) -> u64 {
        let held = self.start.iter().filter(|held| held.token.mint == *mint).map(|held| held.amount);
        let bought = self.hops.iter().filter(|hop| hop.route.direction().output.mint == *mint);
        held.chain(bought.map(|hop| hop.amount_out)).fold(0, u64::saturating_add)
    }
}

impl Split {
    /// The share of a token that its routes take.
    pub fn given(&self, mint: &Pubkey) -> u32 {
        let routes =
            self.routes.iter().zip(&self.shares).filter(|(route, _)| route.direction().input.mint == *mint);
        routes.map(|(_, share)| share).sum()
    }

    /// The route with the smallest share, of those that share their token. The first of equals wins.
    pub fn least_used(&self) -> Option<Rc<dyn Route>> {
        let sharing = self.routes.iter().zip(&self.shares).filter(|(_, share)| (1..WHOLE).contains(share));
        sharing.min_by_key(|(_, share)| *share).map(|(route, _)| route.clone())
    }

    /// `None` stands for what the token's routes leave.
    pub fn moved(&self, from: Option<usize>, to: Option<usize>, share: u32) -> Self {
        let mut moved = self.clone();
        from.into_iter().for_each(|from| moved.shares[from] -= share);
        to.into_iter().for_each(|to| moved.shares[to] += share);
        moved
    }
}

pub(super) fn share_of(total: u64, share: u32) -> u64 {
    ((u128::from(total) * u128::from(share)) >> SHARE_BITS) as u64
}

/// The indexes of the routes that leave each token.
pub(super) fn groups(routes: &[Rc<dyn Route>]) -> Vec<Vec<usize>> {
    let indexes: Vec<usize> = (0..routes.len()).collect();
    indexes
        .chunk_by(|one, next| routes[*one].direction().input.mint == routes[*next].direction().input.mint)
        .map(<[usize]>::to_vec)
        .collect()
}
