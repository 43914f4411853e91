//! The next part of a journey that no one transaction holds.
//!
//! The tokens pass through the wallet: first all withdrawals, then the swap, then the deposits. So only the
//! surplus of the whole is swapped, and never against the journey's own liquidity.

use std::mem::discriminant;

use zap::errors::ZapError;
use zap::math::{Pair, Side};

use super::agreement::{balances, lamports, Agreement, LandingProof, NextPart, PendingPart};
use super::journey::Journey;
use super::planner::{Agreed, JourneyPlan, Planned, Planner, Scope};
use crate::amm::{fingerprint, DepositPart};
use crate::chain::Context;
use crate::model::{
    Amount, Bins, Deposit, Funds, Quantity, Quote, Sink, Source, VenueId, Warning, Withdrawal,
};
use crate::route::Venue;
use crate::{amm, Error, Pubkey, Result};

/// A swap that is too long for one transaction is divided into at most this many.
pub(super) const MAX_SWAP_PARTS: u32 = 8;
/// A smaller share of the journey is left to the deposits' own swaps.
const LEAST_SWAPPED: f64 = 1e-4;

pub(super) struct Parts<'a> {
    planner: Planner<'a>,
    context: &'a Context<'a>,
    agreement: Agreement,
}

/// A part, before it is held to the agreement.
struct Part<'a> {
    journey: Journey<'a>,
    then: NextPart,
    later_parts: u32,
}

impl<'a> Parts<'a> {
    pub fn new(planner: Planner<'a>, context: &'a Context<'a>, agreement: Agreement) -> Self {
        Self { planner, context, agreement }
    }

    pub fn next(mut self) -> Result<JourneyPlan> {
        self.agreement.book_pending(self.context)?;
        let requoted = if self.agreement.is_reopened { self.requote()? } else { None };
        let plan = self.part()?;
        Ok(match requoted {
            Some(rest) if plan.quote.parts_left > 0 => with_whole(plan, rest),
            _ => plan,
        })
    }

    fn part(&self) -> Result<JourneyPlan> {
        match (self.agreement.next_part.clone(), &self.planner.journey.sink) {
            (NextPart::Withdraw { from_bin }, _) => self.withdraw(from_bin),
            (NextPart::Swap, Sink::Token(mint)) => {
                let inputs = self.agreement.carried.iter().filter(|held| held.mint != *mint);
                self.swap(&Vec::from_iter(inputs.copied()), *mint, NextPart::Finished, 0)
            }
            (NextPart::Swap, _) => self.balance(),
            (NextPart::Deposit, _) => self.deposit(),
            (NextPart::Fill { parts }, _) => self.fill(&parts),
            (NextPart::Finished, _) => Err(Error::JourneyFinished),
        }
    }

    /// A withdrawal breaks no quote, so the new one waits until the tokens are out. Deposits are quoted one by one.
    fn requote(&mut self) -> Result<Option<Quote>> {
        let journey = match &self.agreement.next_part {
            NextPart::Withdraw { .. } | NextPart::Finished => return Ok(None),
            NextPart::Swap | NextPart::Deposit => self.rest(),
            NextPart::Fill { parts } => self.deposit_part(parts)?.journey,
        };
        let quoted = self.plan(&journey, Scope::Whole, 0)?;
        self.planner.check_limit(&quoted)?;
        let left = quoted.prices.value(&self.agreement.carried);
        self.agreement.limits = self.agreement.limits.renewed(&quoted, left, self.context.slippage);
        self.agreement.is_reopened = false;
        Ok((self.agreement.next_part == NextPart::Swap).then_some(quoted.plan.quote))
    }

    fn withdraw(&self, from_bin: i32) -> Result<JourneyPlan> {
        let (itinerary, asked) = (&self.agreement.itinerary, self.planner.journey);
        let withdrawal = asked.withdrawal().ok_or(Error::PositionRequired)?;
        // A close empties its bins, so it always starts from the lowest that is left.
        let only = withdrawal.bins.clone().unwrap_or(i32::MIN..=i32::MAX);
        let bins = (!withdrawal.closes).then(|| from_bin.max(*only.start())..=*only.end());
        let source = Source::Position(Withdrawal { bins, ..withdrawal.clone() });
        let journey = Journey { source, sink: Sink::BothTokens, venues: Vec::new(), ..self.template() };
        let planned = self.plan(&journey, Scope::Part, itinerary.later_parts)?;
        let then = match planned.next_bin {
            Some(from_bin) => NextPart::Withdraw { from_bin },
            None => itinerary.after_withdrawal(),
        };
        self.finish(planned, then, itinerary.later_parts, 0.0)
    }

    fn deposit(&self) -> Result<JourneyPlan> {
        self.held(Part { journey: self.rest(), then: NextPart::Finished, later_parts: 0 })
    }

    /// Swaps towards the ratio of a divided deposit, for one of the pool's tokens at a time.
    fn balance(&self) -> Result<JourneyPlan> {
        let whole = self.plan(&self.rest(), Scope::Whole, 0)?;
        if whole.deposit_parts.is_empty() {
            // The first quote filled so little of its range that one transaction holds it.
            return self.deposit();
        }
        let (prices, swaps) = (&self.agreement.limits.prices, &whole.plan.quote.swaps);
        let total = |mint: Pubkey, is_output: bool| -> u64 {
            let amounts = swaps.iter().map(|swap| if is_output { swap.output } else { swap.input });
            amounts.filter(|amount| amount.mint == mint).map(|amount| amount.amount).sum()
        };
        let net = |is_output: bool| {
            let net =
                |mint| Amount::new(mint, total(mint, is_output).saturating_sub(total(mint, !is_output)));
            Vec::from_iter(prices.mints().map(net))
        };
        let (sold, mut bought) = (net(false), net(true));
        bought.retain(|amount| prices.value([amount]) > whole.values.going_in * LEAST_SWAPPED);

        let later_parts = (whole.deposit_parts.len() + bought.len().saturating_sub(1)) as u32;
        match bought[..] {
            [] => self.fill(&whole.deposit_parts),
            [only] => self.swap(&sold, only.mint, NextPart::Fill { parts: whole.deposit_parts }, later_parts),
            [first, ..] => {
                let share = prices.value([&first]) / prices.value(&bought);
                self.swap(&shares_of(&sold, share), first.mint, NextPart::Swap, later_parts)
            }
        }
    }

    fn swap(
        &self,
        inputs: &[Amount],
        output: Pubkey,
        then: NextPart,
        later_parts: u32,
    ) -> Result<JourneyPlan> {
        let mut result = Err(Error::TransactionTooLarge);
        for parts in (0..=MAX_SWAP_PARTS.ilog2()).map(|halvings| 1_u32 << halvings) {
            let source = wallet(&shares_of(inputs, 1.0 / f64::from(parts)));
            let mut journey = Journey { source, sink: Sink::Token(output), ..self.template() };
            journey.venues.splice(..0, self.agreement.itinerary.target_pool.map(Venue::Pool));
            let then = if parts == 1 { then.clone() } else { NextPart::Swap };
            result = self.held(Part { journey, then, later_parts: later_parts + parts - 1 });
            if !matches!(result, Err(Error::TransactionTooLarge)) {
                break;
            }
        }
        result
    }

    /// The part at the price evens its two sides with a small swap, if the pool can make one.
    fn fill(&self, parts: &[DepositPart]) -> Result<JourneyPlan> {
        match self.held(self.deposit_part(parts)?) {
            Err(Error::Refused(ZapError::InsufficientLiquidity | ZapError::PoolNotActive)) => {
                let mut part = self.deposit_part(parts)?;
                if let Sink::Position(deposit) = &mut part.journey.sink {
                    deposit.swaps = false;
                }
                self.held(part)
            }
            planned => planned,
        }
    }

    /// The first of `parts`, with its share of what they all are to get.
    fn deposit_part(&self, parts: &[DepositPart]) -> Result<Part<'a>> {
        let mut journey = self.rest();
        let (Sink::Position(deposit), Some(pool), [first, later @ ..]) =
            (&mut journey.sink, self.agreement.itinerary.target_pool, parts)
        else {
            return Err(Error::JourneyFinished);
        };
        let mints: Pair<Pubkey> = amm::load(self.context, &pool)?.mints();
        let funds = Side::BOTH.map(|side| {
            let left: f64 = parts.iter().map(|part| part.share(side)).sum();
            share_of(Amount::new(mints[side], self.agreement.carried(&mints[side])), first.share(side) / left)
        });
        (deposit.bins, deposit.strategy) = (Bins::Fixed(first.bins.into()), first.strategy);
        Ok(Part {
            journey: Journey { source: wallet(&funds), venues: Vec::new(), ..journey },
            then: if later.is_empty() {
                NextPart::Finished
            } else {
                NextPart::Fill { parts: later.to_vec() }
            },
            later_parts: later.len() as u32,
        })
    }

    /// Plans the part with no more slippage than the first quote has left.
    fn held(&self, Part { mut journey, then, later_parts }: Part<'a>) -> Result<JourneyPlan> {
        let limits = &self.agreement.limits;
        let mut planned = self.plan(&journey, Scope::Part, later_parts)?;
        // Deposits cannot be measured afterwards, so they share what is left evenly.
        let at_risk = match planned.plan.quote.deposited {
            Some(_) if later_parts > 0 => limits.prices.value(&self.agreement.carried),
            _ => planned.values.coming_out,
        };
        // A quoted gain is made by all the swap parts together, so only the last is held to it.
        let limits = if then == NextPart::Swap { &limits.without_gain() } else { limits };
        journey.slippage_bps = limits.slippage_for(&planned, at_risk, self.context.slippage)?;
        if journey.slippage_bps < self.context.slippage.bps() {
            planned = self.plan(&journey, Scope::Part, later_parts)?;
        }
        let slack = planned.values.coming_out * f64::from(journey.slippage_bps) / 1e4;
        self.finish(planned, then, later_parts, slack)
    }

    fn finish(&self, planned: Planned, then: NextPart, later_parts: u32, slack: f64) -> Result<JourneyPlan> {
        let (context, limits, quote) = (self.context, &self.agreement.limits, &planned.plan.quote);
        let withdrawn = quote.withdrawn.as_ref().map(|withdrawn| withdrawn.position);
        let proof = match withdrawn.or(quote.deposited.as_ref().map(|deposited| deposited.position)) {
            Some(address) => {
                LandingProof::Position { address, fingerprint: fingerprint(context.source, &address)? }
            }
            None => LandingProof::Gain(*quote.minimum.first().ok_or(Error::JourneyFinished)?),
        };
        let pending = PendingPart {
            then,
            proof,
            spent: quote.spent.clone(),
            balances: balances(context, &limits.prices)?,
            lamports: lamports(context)?,
            going_in: planned.values.going_in,
            coming_out: planned.values.coming_out,
            slack,
            is_carried: later_parts > 0 && quote.deposited.is_none(),
            rent: planned.rent,
        };
        let cost_so_far_bps = Some(limits.cost_bps_with(&planned));
        let mut plan = planned.plan;
        plan.quote.parts_left += later_parts;
        plan.quote.cost_so_far_bps = cost_so_far_bps;
        plan.quote.warnings.retain(|warning| self.is_news(warning));
        Ok(JourneyPlan {
            agreement: Some(Agreement { pending: Some(pending), ..self.agreement.clone() }),
            ..plan
        })
    }

    /// The first quote has said all that there is to say about the range, and the user named no such venue.
    fn is_news(&self, warning: &Warning) -> bool {
        let itinerary = &self.agreement.itinerary;
        match warning {
            Warning::VenueSkipped { venue: VenueId::Pool(pool), .. } => {
                ![itinerary.source_pool, itinerary.target_pool].contains(&Some(*pool))
            }
            Warning::StaysWrapped { .. } => !itinerary.unwraps_sol && !self.planner.journey.unwraps_sol,
            Warning::PositionGrows { .. }
            | Warning::LeavesInParts { .. }
            | Warning::RangeFarFromPrice { .. }
            | Warning::UnrefundableRent { .. } => false,
            _ => true,
        }
    }

    /// All that the wallet carries, into the journey's sink.
    fn rest(&self) -> Journey<'a> {
        let (itinerary, mut journey) = (&self.agreement.itinerary, self.template());
        if let Sink::Position(deposit) = &journey.sink {
            let bins =
                itinerary.divided_range.map_or(deposit.bins.clone(), |range| Bins::Fixed(range.into()));
            journey.sink = Sink::Position(Deposit { pool: itinerary.target_pool, bins, ..deposit.clone() });
        }
        let is_output = |held: &Amount| matches!(journey.sink, Sink::Token(mint) if mint == held.mint);
        let inputs = Vec::from_iter(self.agreement.carried.iter().filter(|held| !is_output(held)).copied());
        Journey { source: wallet(&inputs), ..journey }
    }

    /// The journey, with the pool that it has left as a venue.
    fn template(&self) -> Journey<'a> {
        let mut journey = self.planner.journey.clone();
        journey.venues.splice(..0, self.agreement.itinerary.source_pool.map(Venue::Pool));
        journey
    }

    fn plan(&self, journey: &Journey, scope: Scope, later_parts: u32) -> Result<Planned> {
        // A withdrawal is valued at the first quote's prices even if the rest is to be quoted anew.
        let keeps_prices = !(self.agreement.is_reopened && scope == Scope::Whole);
        let agreed = Agreed { agreement: &self.agreement, later_parts, keeps_prices };
        let unwraps_sol =
            !agreed.keeps_sol_wrapped() && (journey.unwraps_sol || self.agreement.itinerary.unwraps_sol);
        let journey = &Journey { unwraps_sol, ..journey.clone() };
        Planner { journey, scope, agreed: Some(agreed), ..self.planner }.run()
    }
}

fn share_of(Amount { mint, amount }: Amount, share: f64) -> Amount {
    Amount::new(mint, if share >= 1.0 { amount } else { (amount as f64 * share) as u64 })
}

fn shares_of(amounts: &[Amount], share: f64) -> Vec<Amount> {
    amounts.iter().map(|amount| share_of(*amount, share)).collect()
}

fn wallet(amounts: &[Amount]) -> Source {
    let funds = amounts.iter().filter(|held| held.amount > 0);
    Source::Wallet(funds.map(|held| Funds::new(held.mint, Quantity::BaseUnits(held.amount))).collect())
}

/// What a user decides on is the whole's.
pub(super) fn with_whole(mut first: JourneyPlan, whole: Quote) -> JourneyPlan {
    let quote = &mut first.quote;
    quote.warnings.retain(|own| !whole.warnings.iter().any(|other| discriminant(other) == discriminant(own)));
    quote.warnings.splice(..0, whole.warnings.clone());
    (quote.cost, quote.prices) = (whole.cost, whole.prices.clone());
    quote.whole = Some(Box::new(whole));
    first
}
