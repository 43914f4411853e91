//! Runs the three stages once, for a journey or for one part of it.

use zap::errors::ZapError;

use super::agreement::Agreement;
use super::assembly::assemble;
use super::earnings::weigh_earnings;
use super::ends::PART_SIZES;
use super::journey::Journey;
use super::quoting::Quoting;
use super::sol::SolBudget;
use super::transaction::{most_fee, JourneyTransaction};
use super::valuation::Values;
use crate::amm::DepositPart;
use crate::chain::token::WRAPPED_SOL;
use crate::chain::{AccountSource, Context, Zap};
use crate::model::{Prices, Quote, Sink};
use crate::route::jupiter::Jupiter;
use crate::route::{Outcome, Router, Venue, Venues};
use crate::{Error, Pubkey, Result};

/// How often a plan is made again, with less SOL or in smaller parts.
const MAX_ATTEMPTS: usize = 6;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JourneyPlan {
    /// Send them in order. All but the last only create accounts; the last moves every token.
    pub transactions: Vec<JourneyTransaction>,
    pub quote: Quote,
    /// For a journey in parts: what the next plan of it needs.
    pub agreement: Option<Agreement>,
}

impl JourneyPlan {
    /// Sets one transaction's compute limit from what its simulation used, and the quote's fees with it.
    pub fn fit_to(&mut self, index: usize, simulated_units: u32) {
        if let Some(transaction) = self.transactions.get_mut(index) {
            transaction.fit_to(simulated_units);
        }
        self.quote.sol.network_fees =
            self.transactions.iter().map(JourneyTransaction::network_fee).fold(0, u64::saturating_add);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub zap: Zap,
    pub source: &'a dyn AccountSource,
    pub journey: &'a Journey<'a>,
    /// One for all the plans of a call, which share its few questions.
    pub jupiter: Option<&'a Jupiter<'a>>,
    pub scope: Scope,
    pub agreed: Option<Agreed<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The journey in one transaction, or an error.
    Single,
    /// As much of a close or a move as one transaction holds.
    Separate,
    /// A quote of the journey, as if one transaction held it. Its transactions cannot be sent.
    Whole,
    /// A part under an agreement.
    Part,
}

/// A part's place under its agreement.
#[derive(Clone, Copy)]
pub(super) struct Agreed<'a> {
    pub agreement: &'a Agreement,
    pub later_parts: u32,
    /// False for a new quote of the rest.
    pub keeps_prices: bool,
}

impl Agreed<'_> {
    /// Wrapped SOL that a later part may spend stays in its account, where it can be counted.
    pub fn keeps_sol_wrapped(&self) -> bool {
        self.later_parts > 0 && self.agreement.limits.prices.of(&WRAPPED_SOL).is_some()
    }
}

/// A plan, and what an agreement needs to know of it.
pub(super) struct Planned {
    pub plan: JourneyPlan,
    pub values: Values,
    /// Of the tokens that count in the cost.
    pub prices: Prices,
    /// In lamports, without that of a wrapped SOL account, which the journey closes again.
    pub rent: u64,
    /// Where a withdrawal in parts goes on.
    pub next_bin: Option<i32>,
    /// The rest are for the whole.
    pub withdrawals: u32,
    pub later_parts: u32,
    pub deposit_parts: Vec<DepositPart>,
    pub source_width: Option<i32>,
    pub rewards: Vec<Pubkey>,
}

/// One try, with what the earlier ones have shown.
pub(super) struct Attempt<'a> {
    pub planner: Planner<'a>,
    pub context: Context<'a>,
    /// What a share of SOL leaves in the wallet.
    pub kept_lamports: u64,
    /// How many of [`PART_SIZES`] have proved too large.
    pub shrinkings: usize,
}

impl<'a> Planner<'a> {
    pub fn run(self) -> Result<Planned> {
        let mut attempt = self.attempt()?;
        let mut result = attempt.plan();
        for _ in 1..MAX_ATTEMPTS {
            match result {
                Err(Error::InsufficientSol { held, needed })
                    if self.journey.spends_share_of_sol() && attempt.kept_lamports < held =>
                {
                    attempt.kept_lamports = attempt.kept_lamports.saturating_add(needed - held);
                }
                Err(Error::TransactionTooLarge) if attempt.can_shrink() => attempt.shrinkings += 1,
                _ => break,
            }
            result = attempt.plan();
        }
        match result {
            Err(Error::NothingToWithdraw | Error::Refused(ZapError::NothingToDeposit))
                if self.journey.compounds() =>
            {
                Err(Error::NothingToCompound)
            }
            result => result,
        }
    }

    pub fn check_limit(self, planned: &Planned) -> Result<()> {
        let cost_bps = planned.plan.quote.cost.bps;
        match self.journey.max_cost_bps.filter(|limit| cost_bps > f64::from(*limit)) {
            Some(limit_bps) => Err(Error::CostTooHigh { cost_bps: cost_bps.ceil() as u32, limit_bps }),
            None => Ok(()),
        }
    }

    /// Without any routing.
    pub fn is_known_to_leave_in_parts(self) -> bool {
        let ends = || self.attempt()?.ends();
        self.journey.closes() && ends().is_ok_and(|(inputs, _)| inputs.parts_left() > 0)
    }

    fn attempt(self) -> Result<Attempt<'a>> {
        let context = Context::new(self.zap, self.source, self.journey.owner, self.journey.slippage_bps)?;
        Ok(Attempt { planner: self, context, kept_lamports: 0, shrinkings: 0 })
    }
}

impl Attempt<'_> {
    fn can_shrink(&self) -> bool {
        let Planner { journey, scope, .. } = self.planner;
        let leaves_in_parts = match scope {
            Scope::Separate => journey.closes(),
            Scope::Part => journey.withdrawal().is_some(),
            Scope::Single | Scope::Whole => false,
        };
        leaves_in_parts && self.shrinkings + 1 < PART_SIZES.len()
    }

    fn plan(&self) -> Result<Planned> {
        let (context, Planner { journey, scope, agreed, .. }) = (&self.context, self.planner);
        let (inputs, destination) = &self.ends()?;
        let ends = inputs.towards(destination);
        let venues = &Venues::load(context, &journey.venues, ends)?;
        let asks_jupiter = journey.venues.iter().any(|venue| matches!(venue, Venue::Jupiter(_)));
        let jupiter = self.planner.jupiter.filter(|_| asks_jupiter);
        if let Some(jupiter) = jupiter {
            jupiter.make_room(context, ends);
        }
        let can_divide = self.can_shrink() || (scope == Scope::Single && journey.closes());
        let assemble = &|outcome: &Outcome, has_fewest_swaps: bool| {
            assemble(context, journey, inputs, destination, outcome, has_fewest_swaps && !can_divide)
        };
        let (agreed_prices, max_cost_bps) = (
            agreed.filter(|agreed| agreed.keeps_prices).map(|agreed| &agreed.agreement.limits.prices),
            journey.max_cost_bps,
        );
        let router = Router { context, ends, venues, jupiter, agreed_prices, max_cost_bps, assemble };
        let (routed, valuation) = &router.choose()?;

        let assembled = &routed.assembled;
        let prices = inputs.counted(&valuation.prices, destination, &assembled.swaps);
        let values = Values::new(inputs, destination, assembled, valuation, &prices);
        let mut quote = Quoting { inputs, destination, routed, valuation, values, venues, jupiter }.quote();
        let later_parts = later_parts(journey, &quote, &assembled.deposit_parts);
        if scope == Scope::Whole {
            quote.parts_left = (inputs.withdrawals + later_parts).saturating_sub(1);
            // Each deposit may need a transaction of set-up too.
            let transactions = u64::from(quote.parts_left) + assembled.deposit_parts.len() as u64;
            quote.sol.network_fees =
                quote.sol.network_fees.saturating_add(most_fee(journey).saturating_mul(transactions + 1));
        }
        SolBudget { context, journey, inputs, assembled, kept_lamports: self.kept_lamports }
            .check(&mut quote)?;
        if agreed.is_none() {
            weigh_earnings(context, journey, &mut quote)?;
        }

        let wrapped_sol = inputs.balances.iter().find(|balance| balance.token.mint == WRAPPED_SOL);
        let wrapped_sol = wrapped_sol.map(|balance| context.account(&balance.token));
        let opened = assembled.transactions.iter().flat_map(|transaction| &transaction.opens);
        Ok(Planned {
            plan: JourneyPlan { transactions: assembled.transactions.clone(), quote, agreement: None },
            values,
            prices,
            rent: opened.filter(|opened| Some(opened.address) != wrapped_sol).map(|opened| opened.rent).sum(),
            next_bin: inputs.source.as_ref().and_then(|source| source.planned.next_bin),
            withdrawals: inputs.withdrawals,
            later_parts,
            deposit_parts: assembled.deposit_parts.clone(),
            source_width: inputs.source_width,
            rewards: inputs
                .balances
                .iter()
                .filter(|held| held.is_reward)
                .map(|held| held.token.mint)
                .collect(),
        })
    }
}

/// How many follow the withdrawals, if the journey goes in parts.
fn later_parts(journey: &Journey, quote: &Quote, deposit_parts: &[DepositPart]) -> u32 {
    let swaps = u32::from(!quote.swaps.is_empty());
    match journey.sink {
        Sink::Position(_) if deposit_parts.is_empty() => 1,
        _ => swaps + deposit_parts.len() as u32,
    }
}
