//! What Jupiter's answers in one direction say about other amounts, and about the market price.

use std::cell::{Cell, RefCell};

use zap::math::{mul_div, Rounding};

use crate::amm::NEAR_PRICE;
use crate::chain::Context;
use crate::model::{fits, JupiterError, VenueId};
use crate::route::{Direction, Market, Pricing, Route, SwapInstruction};
use crate::Result;

/// An answer's rate is stretched to an amount at most a hundredth above its own.
const STRETCH_DIVISOR: u64 = 100;
/// A small quote is for a thousandth of the amount. Where that would round too much, for up to a quarter.
const SMALL_DIVISORS: [u64; 2] = [4, 1_000];
/// A quote of this many base units rounds by a tenth of a basis point.
const FINE_UNITS: u64 = 100_000;

pub(super) struct Answers {
    pub direction: Direction,
    /// By rising amount. There is at least one.
    pub answers: RefCell<Vec<Answer>>,
    /// What a small amount gets the other way, for each base unit.
    pub rate_back: Cell<Option<f64>>,
    /// What larger amounts show, if the small ones make a gain there and back.
    pub uncrossed: Cell<Option<Market>>,
}

pub(super) struct Answer {
    pub amount_in: u64,
    pub amount_out: u64,
    /// As the answer states it.
    pub price_impact: Option<f64>,
    pub swap: SwapInstruction,
}

impl Answer {
    /// Of a base unit of the output. On a constant product it rises in a straight line with the amount.
    fn unit_cost(&self) -> f64 {
        self.amount_in as f64 / self.amount_out as f64
    }
}

impl Answers {
    /// The amount to ask for to learn the price, unless an answer is small enough already.
    pub fn small_amount(&self) -> Option<u64> {
        let answers = self.answers.borrow();
        let (smallest, largest) = (answers.first()?, answers.last()?);
        let [fewest, most] = SMALL_DIVISORS;
        let divisor = (largest.amount_in.min(largest.amount_out) / FINE_UNITS).clamp(fewest, most);
        (smallest.amount_in > largest.amount_in / fewest).then_some(largest.amount_in / divisor)
    }

    /// Whether a small amount gains there and back, as it does if one way goes through a thin, stale pool.
    pub fn is_crossed(&self) -> bool {
        self.rate_back.get().is_some_and(|back| back > self.answers.borrow()[0].unit_cost())
    }

    /// The rate for a vanishing amount. With the rate back, it is free of the venues' fees too.
    pub fn market(&self) -> Market {
        if let Some(market) = self.uncrossed.get() {
            return market;
        }
        let answers = self.answers.borrow();
        let (small, large) = (&answers[0], &answers[answers.len() - 1]);
        let slope = match self.small_amount() {
            None => {
                Some((large.unit_cost() - small.unit_cost()) / (large.amount_in - small.amount_in) as f64)
            }
            Some(_) => small.price_impact.map(|impact| small.unit_cost() * impact / small.amount_in as f64),
        };
        // Rounding would hide a smaller one.
        let least = small.unit_cost() / small.amount_out as f64 / large.amount_in as f64;
        let slope = slope.map(|slope| slope.max(least));
        let rise = slope.unwrap_or(0.0) * small.amount_in as f64;
        let rate = 1.0 / if rise < small.unit_cost() { small.unit_cost() - rise } else { small.unit_cost() };
        // The small swap back has about the impact of the small swap there.
        let back = self.rate_back.get().filter(|_| !self.is_crossed());
        let middle = back.map(|back| (1.0 / small.unit_cost() / back).sqrt());
        Market {
            venue: VenueId::Jupiter,
            mints: self.direction.mints(),
            price: middle.unwrap_or(rate),
            depth: slope.filter(|_| !self.is_crossed()).map(|slope| (NEAR_PRICE.sqrt() - 1.0) / slope),
        }
    }

    /// The place of the smallest answer that covers `amount_in`.
    fn covering(&self, amount_in: u64) -> Result<usize> {
        let covers = |answer: &Answer| {
            answer.amount_in.saturating_add(answer.amount_in / STRETCH_DIVISOR) >= amount_in
        };
        self.answers
            .borrow()
            .iter()
            .position(covers)
            .ok_or_else(|| JupiterError::NoRoute("it was not asked for so much".into()).into())
    }
}

impl Route for Answers {
    fn venue(&self) -> VenueId {
        VenueId::Jupiter
    }

    fn direction(&self) -> Direction {
        self.direction
    }

    fn pays(&self, amount_in: u64, pricing: Pricing) -> Result<u64> {
        let (place, answers) = (self.covering(amount_in)?, self.answers.borrow());
        if pricing == Pricing::Quoted || answers.len() == 1 {
            return fits(mul_div(
                amount_in,
                answers[place].amount_out,
                answers[place].amount_in,
                Rounding::Down,
            ));
        }
        let [(low, low_cost), (high, high_cost)] = [place.max(1) - 1, place.max(1)]
            .map(|place| (answers[place].amount_in as f64, answers[place].unit_cost()));
        let cost = low_cost + (high_cost - low_cost) * (amount_in as f64 - low) / (high - low);
        Ok((amount_in as f64 / cost.max(low_cost.min(high_cost) / 2.0)) as u64)
    }

    fn instruction(&self, _: &Context, amount_in: u64, _: u64) -> Result<SwapInstruction> {
        Ok(self.answers.borrow()[self.covering(amount_in)?].swap.clone())
    }
}
