//! Divides each token among its routes, so that the sink gets the most.
//!
//! Every venue pays less for more, so there is one peak, and moving ever smaller shares between routes
//! climbs to it. What a sink's token does not give to a route is left to the program's own swap.

use std::rc::Rc;

use zap::math::{Pair, Side};

use super::{Balance, Destination, Direction, Pricing, Route};
use crate::amm::value;
use crate::model::fits;
use crate::{Error, Pubkey, Result};

const SHARE_BITS: u32 = 20;
const WHOLE: u32 = 1 << SHARE_BITS;
/// A smaller gain is rounding.
const LEAST_GAIN: f64 = 1e-9;
/// A further route costs accounts and compute, so it must gain a twentieth of a basis point.
const ROUTE_WORTH: f64 = 5e-6;

/// Routes in the order they run, each with its share of its token.
#[derive(Clone, Default)]
pub(super) struct Split(Vec<(Rc<dyn Route>, u32)>);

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
    /// The best split over `routes`, without those that add next to nothing.
    pub fn solve(&self, routes: &[Rc<dyn Route>], pricing: Pricing) -> (Split, Outcome) {
        let (split, outcome) = self.climb(routes, pricing);
        for hop in
            outcome.hops.iter().rev().filter(|hop| hop.amount_in > 0 && self.has_choice(routes, &*hop.route))
        {
            let fewer: Vec<Rc<dyn Route>> = split
                .0
                .iter()
                .filter(|(route, share)| *share > 0 && !Rc::ptr_eq(route, &hop.route))
                .map(|(route, _)| route.clone())
                .collect();
            let simpler = self.climb(&fewer, pricing).1;
            if simpler.failure.is_none() && simpler.value >= outcome.value * (1.0 - ROUTE_WORTH) {
                return self.solve(&fewer, pricing);
            }
        }
        (split, outcome)
    }

    fn has_choice(&self, routes: &[Rc<dyn Route>], route: &dyn Route) -> bool {
        let from = route.direction().input.mint;
        let rivals = routes.iter().filter(|other| other.direction().input.mint == from).count() - 1;
        rivals > 0 || self.may_keep(route)
    }

    fn may_keep(&self, route: &dyn Route) -> bool {
        !route.is_forced() && self.destination.takes(&self.held[self.index(&route.direction().input.mint)])
    }

    fn index(&self, mint: &Pubkey) -> usize {
        self.held
            .iter()
            .position(|held| held.token.mint == *mint)
            .expect("routes join only tokens of the journey")
    }

    fn climb(&self, routes: &[Rc<dyn Route>], pricing: Pricing) -> (Split, Outcome) {
        // A token starts in the wallet if it may stay there, and otherwise in its first route.
        let mut split = Split(routes.iter().map(|route| (route.clone(), 0)).collect());
        let mut moves: Vec<(Option<usize>, Option<usize>)> = Vec::new();
        for group in groups(routes) {
            let may_keep = self.may_keep(&*routes[group[0]]);
            split.0[group[0]].1 = if may_keep { 0 } else { WHOLE };
            let slots: Vec<Option<usize>> =
                may_keep.then_some(None).into_iter().chain(group.into_iter().map(Some)).collect();
            moves.extend(
                slots
                    .iter()
                    .flat_map(|from| slots.iter().filter(move |to| *to != from).map(move |to| (*from, *to))),
            );
        }

        let mut best = self.run(&split, pricing);
        for step in (0..=SHARE_BITS).rev().map(|bits| 1 << bits) {
            let mut is_climbing = true;
            while std::mem::take(&mut is_climbing) {
                for (from, to) in &moves {
                    let Some(tried) = split.moved(*from, *to, step) else { continue };
                    let outcome = self.run(&tried, pricing);
                    if outcome.beats(&best) {
                        (split, best, is_climbing) = (tried, outcome, true);
                    }
                }
            }
        }
        (split, best)
    }

    pub fn run(&self, split: &Split, pricing: Pricing) -> Outcome {
        let end = self.held.iter().map(|held| held.amount).collect();
        let mut outcome =
            Outcome { start: self.held.to_vec(), end, hops: Vec::new(), failure: None, value: 0.0 };
        let routes: Vec<Rc<dyn Route>> = split.0.iter().map(|(route, _)| route.clone()).collect();
        let mut routed = Vec::new();
        for group in groups(&routes) {
            let from = self.index(&routes[group[0]].direction().input.mint);
            let (total, mut shares, mut divided) = (outcome.end[from], 0, 0);
            for (route, share) in
                group.into_iter().map(|index| &split.0[index]).filter(|(_, share)| *share > 0)
            {
                shares += share;
                let upto = ((u128::from(total) * u128::from(shares)) >> SHARE_BITS) as u64;
                let amount_in = upto - std::mem::replace(&mut divided, upto);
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
}

impl Split {
    /// `None` stands for what the token's routes leave.
    fn moved(&self, from: Option<usize>, to: Option<usize>, step: u32) -> Option<Self> {
        let token = self.0[from.or(to)?].0.direction().input.mint;
        let given: u32 = self
            .0
            .iter()
            .filter(|(route, _)| route.direction().input.mint == token)
            .map(|(_, share)| share)
            .sum();
        let step =
            Some(step.min(from.map_or(WHOLE - given, |from| self.0[from].1))).filter(|step| *step > 0)?;
        let mut moved = self.clone();
        from.into_iter().for_each(|from| moved.0[from].1 -= step);
        to.into_iter().for_each(|to| moved.0[to].1 += step);
        Some(moved)
    }
}

/// The indexes of the routes that leave each token.
fn groups(routes: &[Rc<dyn Route>]) -> Vec<Vec<usize>> {
    let indexes: Vec<usize> = (0..routes.len()).collect();
    indexes
        .chunk_by(|one, next| routes[*one].direction().input.mint == routes[*next].direction().input.mint)
        .map(<[usize]>::to_vec)
        .collect()
}
