//! Finds the best split.
//!
//! Every venue pays less for more. So among the routes between two tokens, the best split is the one at which
//! the last unit pays the same in each, and their quotes alone find it. Only how much goes towards each token
//! needs the sink's estimate, which is dear. Both are found together, by moving ever smaller shares.

use std::rc::Rc;

use super::split::{groups, share_of, Outcome, Split, Splitter, SHARE_BITS, WHOLE};
use super::{Pricing, Route};
use crate::Pubkey;

/// Marginal prices are made equal at least down to this share.
const EQUAL_DOWN_TO: u32 = WHOLE >> 12;
/// If no step of at most this share loses more than [`FLAT`], no smaller one can gain more.
const FLAT_FROM: u32 = WHOLE >> 6;
/// A fiftieth of a basis point.
const FLAT: f64 = 2e-6;
/// A further route costs accounts and compute, so it must gain a twentieth of a basis point.
const ROUTE_WORTH: f64 = 5e-6;

/// A token that has routes, and where its shares can go.
struct Choice {
    mint: Pubkey,
    outlets: Vec<Outlet>,
}

#[derive(PartialEq)]
enum Outlet {
    /// It goes to the sink as it is.
    Kept,
    /// The indexes of its routes to one other token.
    Routes(Vec<usize>),
}

struct Solver<'a> {
    splitter: &'a Splitter<'a>,
    pricing: Pricing,
    split: Split,
    outcome: Outcome,
}

impl Splitter<'_> {
    /// The best split over `routes`, without those that add next to nothing.
    pub fn solve(&self, routes: &[Rc<dyn Route>], pricing: Pricing) -> (Split, Outcome) {
        let choices = Vec::from_iter(groups(routes).iter().map(|group| self.choice(routes, group)));
        // A token starts in the wallet if it may stay there, and otherwise in its first route.
        let mut split = Split { routes: routes.into(), shares: vec![0; routes.len()] };
        for choice in &choices {
            if let Outlet::Routes(first) = &choice.outlets[0] {
                split.shares[first[0]] = WHOLE;
            }
        }
        let mut solver = Solver { splitter: self, pricing, outcome: self.run(&split, pricing), split };
        solver.climb(&choices);
        choices.iter().for_each(|choice| solver.simplify(choice));
        (solver.split, solver.outcome)
    }

    fn choice(&self, routes: &[Rc<dyn Route>], group: &[usize]) -> Choice {
        let first = &*routes[group[0]];
        let mut outlets = Vec::from_iter(self.may_keep(first).then_some(Outlet::Kept));
        for index in group {
            let is_parallel = |other: &usize| routes[*other].direction() == routes[*index].direction();
            let outlet = Outlet::Routes(group.iter().copied().filter(is_parallel).collect());
            if !outlets.contains(&outlet) {
                outlets.push(outlet);
            }
        }
        Choice { mint: first.direction().input.mint, outlets }
    }
}

impl Solver<'_> {
    fn climb(&mut self, choices: &[Choice]) {
        let (mut is_flat, mut is_stale) = (false, false);
        for step in (0..=SHARE_BITS).rev().map(|bits| 1 << bits) {
            for choice in choices {
                choice.outlets.iter().for_each(|outlet| is_stale |= self.equalise(choice, outlet, step));
            }
            let is_last = is_flat && step <= EQUAL_DOWN_TO;
            if (is_last || !is_flat) && std::mem::take(&mut is_stale) {
                self.outcome = self.splitter.run(&self.split, self.pricing);
            }
            if is_last {
                break;
            }
            is_flat = is_flat || (self.redirect(choices, step) && step <= FLAT_FROM);
        }
    }

    /// Moves shares from the route whose last one pays least to the one whose next pays most. Says if it did.
    fn equalise(&mut self, choice: &Choice, outlet: &Outlet, step: u32) -> bool {
        let Outlet::Routes(routes) = outlet else { return false };
        let (total, mut has_moved) = (self.outcome.total_of(&choice.mint), false);
        if routes.len() == 1 {
            return false;
        }
        while let Some((from, loss)) = self.cheapest_to_cut(routes, total, step) {
            let others = Vec::from_iter(routes.iter().copied().filter(|index| *index != from));
            let Some((to, _)) = self.best_to_raise(&others, total, step).filter(|(_, gain)| *gain > loss)
            else {
                break;
            };
            (self.split, has_moved) = (self.split.moved(Some(from), Some(to), step), true);
        }
        has_moved
    }

    /// Moves shares between each token's outlets while the sink gains. Says if the value is then flat.
    fn redirect(&mut self, choices: &[Choice], step: u32) -> bool {
        let mut moves = Vec::new();
        for choice in choices {
            for from in &choice.outlets {
                moves.extend(choice.outlets.iter().filter(|to| *to != from).map(|to| (choice, from, to)));
            }
        }
        // What each move would lose. Undoing the last one loses what it gained.
        let mut losses: Vec<Option<f64>> = vec![None; moves.len()];
        let mut next = 0;
        while let Some(index) = (next..moves.len()).chain(0..next).find(|index| losses[*index].is_none()) {
            let (choice, from, to) = moves[index];
            (losses[index], next) = (Some(0.0), index);
            let Some(split) = self.redirected(choice, from, to, step) else { continue };
            let outcome = self.splitter.run(&split, self.pricing);
            let gap = Some(outcome.distance_from(&self.outcome));
            if outcome.beats(&self.outcome) {
                let undone = moves.iter().map(|(_, back, forth)| *back == to && *forth == from);
                losses = undone.map(|undoes| gap.filter(|_| undoes)).collect();
                (self.split, self.outcome) = (split, outcome);
            } else {
                losses[index] = gap;
            }
        }
        self.outcome.failure.is_none() && losses.iter().flatten().all(|loss| *loss <= FLAT)
    }

    fn redirected(&self, choice: &Choice, from: &Outlet, to: &Outlet, step: u32) -> Option<Split> {
        let total = Some(self.outcome.total_of(&choice.mint)).filter(|total| *total > 0)?;
        let from = match from {
            Outlet::Kept if self.split.given(&choice.mint) + step > WHOLE => return None,
            Outlet::Kept => None,
            Outlet::Routes(routes) => Some(self.cheapest_to_cut(routes, total, step)?.0),
        };
        let to = match to {
            Outlet::Kept => None,
            Outlet::Routes(routes) => Some(self.best_to_raise(routes, total, step)?.0),
        };
        Some(self.split.moved(from, to, step))
    }

    /// Drops each route, smallest first, whose share does nearly as well in the wallet or in another that is used.
    fn simplify(&mut self, choice: &Choice) {
        let routes =
            |outlet: &Outlet| if let Outlet::Routes(routes) = outlet { routes.clone() } else { vec![] };
        let mut used = Vec::from_iter(choice.outlets.iter().flat_map(routes));
        used.retain(|index| self.share(*index) > 0);
        used.sort_by_key(|index| self.share(*index));
        let total = self.outcome.total_of(&choice.mint);
        for index in used.into_iter().filter(|_| total > 0) {
            let (share, is_rival) =
                (self.share(index), |other: &usize| *other != index && self.share(*other) > 0);
            let simpler = choice.outlets.iter().find_map(|outlet| {
                let rivals = Vec::from_iter(routes(outlet).into_iter().filter(is_rival));
                let to = match outlet {
                    Outlet::Kept => None,
                    Outlet::Routes(_) => Some(self.best_to_raise(&rivals, total, share)?.0),
                };
                let split = self.split.moved(Some(index), to, share);
                let outcome = self.splitter.run(&split, self.pricing);
                let is_as_good = outcome.value >= self.outcome.value * (1.0 - ROUTE_WORTH);
                (outcome.failure.is_none() && is_as_good).then_some((split, outcome))
            });
            if let Some(simpler) = simpler {
                (self.split, self.outcome) = simpler;
            }
        }
    }

    /// The route that loses least without `step`, and that loss. The first of equals wins.
    fn cheapest_to_cut(&self, routes: &[usize], total: u64, step: u32) -> Option<(usize, i128)> {
        let able = routes.iter().copied().filter(|index| self.share(*index) >= step);
        able.map(|index| (index, self.margin(index, total, self.share(index) - step, step)))
            .min_by_key(|(_, loss)| *loss)
    }

    /// The route that pays most for `step` more, and that gain. The first of equals wins.
    fn best_to_raise(&self, routes: &[usize], total: u64, step: u32) -> Option<(usize, i128)> {
        let gains = routes.iter().map(|index| (*index, self.margin(*index, total, self.share(*index), step)));
        gains.min_by_key(|(_, gain)| -gain)
    }

    /// What a route pays for `step` on top of `share`. A refusal is worse than paying nothing.
    fn margin(&self, index: usize, total: u64, share: u32, step: u32) -> i128 {
        let paid = |share: u32| match share_of(total, share) {
            0 => 0,
            amount => self.split.routes[index].pays(amount, self.pricing).map_or(-1, i128::from),
        };
        paid(share + step) - paid(share)
    }

    fn share(&self, index: usize) -> u32 {
        self.split.shares[index]
    }
}
