//! The middle stage: tokens held, tokens wanted and venues in, the cheapest swaps that fit out.

use std::rc::Rc;

use zap::math::Side;

use super::assembly::{assemble, Assembled};
use super::sink::Goal;
use super::source::{Held, Yield};
use super::split::{Outcome, Problem, Split};
use super::{Context, Journey, VenueId, Warning};
use crate::token::Token;
use crate::venues::{Jupiter, Lane, Pricing, Venues};
use crate::{Error, Pubkey, Result};

/// After this many plans that do not fit, the search no longer goes back to the ones that it passed over.
const THOROUGH_TRIES: usize = 12;

pub(super) struct Routing<'a> {
    pub context: &'a Context<'a>,
    pub journey: &'a Journey<'a>,
    pub yielded: &'a Yield,
    pub goal: &'a Goal,
    pub venues: &'a Venues,
    pub jupiter: Option<&'a Jupiter<'a>>,
    /// Whether the journey could instead go in smaller parts.
    pub can_shrink: bool,
}

struct Choice {
    split: Split,
    outcome: Outcome,
    assembled: Assembled,
}

impl Routing<'_> {
    pub fn choose(&self) -> Result<Assembled> {
        let mut held = self.yielded.held.clone();
        held.extend(
            self.goal
                .tokens()
                .into_iter()
                .filter(|token| self.yielded.find(&token.mint).is_none())
                .map(Held::none),
        );
        let problem = Problem { held: &held, goal: self.goal };
        let Some(jupiter) = self.jupiter.filter(|_| !matches!(self.goal, Goal::AsTheyCome)) else {
            return Ok(self.best_that_fits(&problem, Pricing::Quoted)?.assembled);
        };

        self.survey(&problem, jupiter)?;
        // How many bytes a route takes is known only once it is there.
        if jupiter.calls_left() > 0 && self.route_is_too_long(&problem) {
            jupiter.with_shorter_routes(|| self.survey(&problem, jupiter))?;
        }
        jupiter.sound(self.context)?;
        // Between its answers Jupiter's price is only inferred, so it is asked again at the chosen amounts.
        let mut refined = None;
        while let Ok(choice) = self.best_that_fits(&problem, Pricing::Inferred) {
            let mut has_asked = false;
            for leg in choice
                .outcome
                .legs
                .iter()
                .filter(|leg| leg.lane.venue() == VenueId::Jupiter && !leg.lane.is_forced())
            {
                has_asked |= jupiter.ask(self.context, leg.lane.ends(), leg.amount_in)?;
            }
            refined = Some(choice);
            if !has_asked || jupiter.calls_left() == 0 {
                break;
            }
        }
        let refined = refined.and_then(|choice| {
            let mut again = self.try_split(&problem, choice.split).ok()?;
            again.assembled.warnings.extend(choice.assembled.warnings.into_iter().filter(is_skip));
            Some(again)
        });
        match (refined, self.best_that_fits(&problem, Pricing::Quoted)) {
            (Some(refined), Ok(quoted)) if quoted.outcome.beats(&refined.outcome) => Ok(quoted.assembled),
            (Some(refined), _) => Ok(refined.assembled),
            (None, quoted) => Ok(quoted?.assembled),
        }
    }

    /// Spends the first of Jupiter's few calls on the lanes that matter most, and keeps one for the answer.
    fn survey(&self, problem: &Problem, jupiter: &Jupiter) -> Result<()> {
        let wanted = self.goal.tokens();
        let foreign = |is_reward: bool| {
            problem
                .held
                .iter()
                .filter(move |held| held.amount > 0 && held.is_reward == is_reward && !self.goal.takes(held))
        };
        let principal: Vec<&Held> = foreign(false).collect();
        for (index, held) in principal.iter().enumerate() {
            let most = self.most_of(held, &principal);
            // Two tokens that leave can each go to one that is wanted. One alone may go to both.
            for to in wanted.iter().cycle().skip(index).take(wanted.len()) {
                if jupiter.calls_left() > 0 && (principal.len() == 1 || !jupiter.has_lane_from(&held.token)) {
                    jupiter.ask(self.context, (held.token, *to), most)?;
                }
            }
        }
        // A token that Jupiter does not take can still leave as its pool's other token, of which there is none yet.
        if !principal.iter().any(|held| jupiter.has_lane_from(&held.token)) {
            let empty = problem.held.iter().filter(|held| held.amount == 0 && !held.is_reward);
            for (held, to) in empty.filter(|held| !self.goal.takes(held)).zip(&wanted) {
                jupiter.ask(self.context, (held.token, *to), self.most_of(held, &principal))?;
            }
        }
        for (held, to) in foreign(true).zip(wanted.iter().cycle()) {
            jupiter.ask(self.context, (held.token, *to), held.amount)?;
        }
        if jupiter.calls_left() > 1 || jupiter.lanes().is_empty() {
            if let Some((ends, amount)) = self.balancing_swap(problem) {
                jupiter.ask(self.context, ends, amount)?;
            }
        }
        Ok(())
    }

    fn route_is_too_long(&self, problem: &Problem) -> bool {
        let too_long = Warning::skipped(VenueId::Jupiter, &Error::TransactionTooLarge);
        match self.best_that_fits(problem, Pricing::Inferred) {
            Ok(choice) => choice.assembled.warnings.contains(&too_long),
            Err(error) => error == Error::TransactionTooLarge,
        }
    }

    /// With the source pool's other token, which may be gathered into this one first.
    fn most_of(&self, held: &Held, leaving: &[&Held]) -> u64 {
        let Some(pool) = self.yielded.position.as_ref().map(|leaving| &leaving.pool) else {
            return held.amount;
        };
        let rate = if pool.tokens().a.mint == held.token.mint { 1.0 / pool.price() } else { pool.price() };
        let others = leaving.iter().filter(|other| other.token.mint != held.token.mint);
        others.fold(held.amount, |total, other| total.saturating_add((other.amount as f64 * rate) as u64))
    }

    /// What a venue without fees or depth would be given, after the other tokens are brought in.
    fn balancing_swap(&self, problem: &Problem) -> Option<((Token, Token), u64)> {
        let Goal::Position(entrance) = self.goal else { return None };
        let (tokens, ratio, price) = (entrance.pool().tokens(), entrance.ratio(), entrance.pool().price());
        let outcome = match self.best_that_fits(problem, Pricing::Inferred) {
            Ok(choice) => choice.outcome,
            Err(_) => problem.run(&Split::default(), Pricing::Inferred),
        };
        let held = tokens.map(|token| {
            let is_foreign = |mint: Pubkey| ![tokens.a.mint, tokens.b.mint].contains(&mint);
            let legs = outcome
                .legs
                .iter()
                .filter(|leg| is_foreign(leg.lane.ends().0.mint) && leg.lane.ends().1.mint == token.mint);
            legs.map(|leg| leg.amount_out as f64).sum::<f64>()
                + self.yielded.find(&token.mint).map_or(0, |held| held.amount) as f64
        });
        let surplus_a = (held.a * ratio.b - held.b * ratio.a) / (ratio.b + ratio.a * price);
        let (input, amount) =
            if surplus_a > 0.0 { (Side::A, surplus_a) } else { (Side::B, -surplus_a * price) };
        Some(((tokens[input], tokens[input.other()]), amount.round() as u64))
    }

    /// Tries the best split, then the best without each of its lanes, and so on.
    fn best_that_fits(&self, problem: &Problem, pricing: Pricing) -> Result<Choice> {
        let solved = |lanes: Vec<Rc<dyn Lane>>| (problem.solve(&lanes, pricing), lanes);
        let mut tried = self.orders(problem.held, &|_| true);
        let mut queue: Vec<_> = tried.iter().cloned().map(solved).collect();
        let mut first: Option<(Error, Vec<VenueId>)> = None;
        let mut last_resort = Some(self.orders(problem.held, &|lane| self.is_own(lane)));
        for tries in 1.. {
            if queue.is_empty() {
                let untried = last_resort.take().into_iter().flatten();
                queue.extend(
                    untried.filter(|lanes| !tried.iter().any(|known| is_same(known, lanes))).map(solved),
                );
            }
            let best =
                (0..queue.len())
                    .reduce(|best, next| if queue[next].0 .1.beats(&queue[best].0 .1) { next } else { best });
            let Some(((split, outcome), lanes)) = best.map(|best| queue.remove(best)) else { break };
            let error = match self.try_split(problem, split) {
                Ok(mut choice) => {
                    if let Some((error, venues)) = first {
                        let kept = used_venues(&choice.outcome);
                        let dropped = venues.into_iter().filter(|venue| !kept.contains(venue));
                        choice
                            .assembled
                            .warnings
                            .extend(dropped.map(|venue| Warning::skipped(venue, &error)));
                    }
                    return Ok(choice);
                }
                Err(error @ Error::Source(_)) => return Err(error),
                Err(error) => error,
            };
            first.get_or_insert((error, used_venues(&outcome)));
            if tries >= THOROUGH_TRIES {
                queue.clear();
            }
            for leg in outcome.legs.iter().filter(|leg| !leg.lane.is_forced()) {
                let fewer =
                    self.onward(lanes.iter().filter(|lane| !Rc::ptr_eq(lane, &leg.lane)).cloned().collect());
                if !tried.iter().any(|known| is_same(known, &fewer)) {
                    tried.push(fewer.clone());
                    queue.push(solved(fewer));
                }
            }
        }
        Err(first.map_or(Error::TransactionTooLarge, |(error, _)| error))
    }

    fn try_split(&self, problem: &Problem, split: Split) -> Result<Choice> {
        let mut outcome = problem.run(&split, Pricing::Quoted);
        if let Some((mint, cause)) = outcome.failure.take() {
            return Err(self.explain(mint, cause));
        }
        let has_no_venue = outcome.legs.iter().all(|leg| self.is_own(&*leg.lane));
        let stages = (self.yielded, &outcome, self.goal);
        let assembled = assemble(self.context, self.journey, stages, has_no_venue && !self.can_shrink)?;
        Ok(Choice { split, outcome, assembled })
    }

    /// Whether the journey has this lane with no venue to choose.
    fn is_own(&self, lane: &dyn Lane) -> bool {
        let source_pool = self.yielded.position.as_ref().map(|leaving| VenueId::Pool(leaving.pool.address()));
        lane.is_forced() || Some(lane.venue()) == source_pool
    }

    /// Why `mint` cannot reach the sink.
    fn explain(&self, mint: Pubkey, cause: Option<Error>) -> Error {
        let wanted = self.goal.tokens();
        let cause = cause.or_else(|| self.jupiter.and_then(Jupiter::error));
        match (&self.yielded.position, cause, &wanted[..]) {
            (Some(_), Some(cause @ (Error::Refused(_) | Error::PoolDisabled(_))), _) => {
                Error::SwapImpossible(cause.into())
            }
            (_, Some(cause), _) => cause,

            (Some(_), None, [output]) if self.venues.is_empty() => Error::MintNotInPool(output.mint),
            _ => Error::NoRoute(mint),
        }
    }

    /// The lanes for each order in which the tokens can be sold. A lane leads only to a later token.
    fn orders(&self, held: &[Held], is_allowed: &dyn Fn(&dyn Lane) -> bool) -> Vec<Vec<Rc<dyn Lane>>> {
        let mut lanes = self.venues.lanes.clone();
        lanes.extend(self.jupiter.into_iter().flat_map(Jupiter::lanes));
        let forced: Vec<Pubkey> =
            lanes.iter().filter(|lane| lane.is_forced()).map(|lane| lane.ends().0.mint).collect();
        lanes.retain(|lane| {
            is_allowed(&**lane) && (lane.is_forced() || !forced.contains(&lane.ends().0.mint))
        });

        let mints = |pick: &dyn Fn(&Held) -> bool| -> Vec<Pubkey> {
            held.iter().filter(|held| pick(held)).map(|held| held.token.mint).collect()
        };
        let rewards = mints(&|held| held.is_reward && !self.goal.takes(held));
        let both_ways = |mints: Vec<Pubkey>| [mints.clone(), mints.into_iter().rev().collect()];
        let mut orders: Vec<Vec<Rc<dyn Lane>>> = Vec::new();
        for principal in both_ways(mints(&|held| !held.is_reward && !self.goal.takes(held))) {
            for wanted in both_ways(mints(&|held| self.goal.takes(held))) {
                let order = [&rewards[..], &principal, &wanted].concat();
                let place = |token: Token| order.iter().position(|mint| *mint == token.mint);
                let is_forward = |lane: &Rc<dyn Lane>| {
                    place(lane.ends().0).is_some_and(|from| Some(from) < place(lane.ends().1))
                };
                let mut forward: Vec<Rc<dyn Lane>> =
                    lanes.iter().filter(|lane| is_forward(lane)).cloned().collect();
                forward.sort_by_key(|lane| place(lane.ends().0));
                let forward = self.onward(forward);
                let has_forced = forward.iter().filter(|lane| lane.is_forced()).count() == forced.len();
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

    /// Without the lanes that lead to a dead end.
    fn onward(&self, lanes: Vec<Rc<dyn Lane>>) -> Vec<Rc<dyn Lane>> {
        let mut arriving: Vec<Pubkey> = self.goal.tokens().iter().map(|token| token.mint).collect();
        let mut kept: Vec<Rc<dyn Lane>> = Vec::new();
        for lane in lanes.into_iter().rev() {
            if arriving.contains(&lane.ends().1.mint) {
                arriving.push(lane.ends().0.mint);
                kept.insert(0, lane);
            }
        }
        kept
    }
}

fn is_same(lanes: &[Rc<dyn Lane>], others: &[Rc<dyn Lane>]) -> bool {
    lanes.len() == others.len() && lanes.iter().zip(others).all(|(lane, other)| Rc::ptr_eq(lane, other))
}

fn used_venues(outcome: &Outcome) -> Vec<VenueId> {
    outcome.legs.iter().filter(|leg| leg.amount_in > 0).map(|leg| leg.lane.venue()).collect()
}

fn is_skip(warning: &Warning) -> bool {
    matches!(warning, Warning::VenueSkipped { .. })
}
