//! Runs the three stages, and refuses a plan that the wallet cannot pay for or that costs too much.

use std::rc::Rc;

use zap::errors::ZapError;

use super::assembly::assemble;
use super::earnings::weigh_earnings;
use super::journey::Journey;
use super::quoting::Quoting;
use super::sol::SolBudget;
use super::source::Inputs;
use super::transaction::JourneyTransaction;
use super::valuation::Values;
use crate::amm::{preload, preload_for_search, Holding, PartLimit, Pool, SourcePosition};
use crate::chain::{AccountSource, Cached, Context, Zap};
use crate::model::{Funds, Position, Quote, Sink, Source, Withdrawal};
use crate::route::jupiter::Jupiter;
use crate::route::{Destination, Outcome, Router, SourcePool, Venue, Venues};
use crate::{amm, Error, Result};

/// How often a plan is made again, with less SOL or in smaller parts.
const MAX_ATTEMPTS: usize = 6;
/// The sizes of part that are tried in turn, in percent of the largest.
const PART_SIZES: [u32; 4] = [100, 80, 55, 25];

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JourneyPlan {
    /// Send them in order. All but the last only create accounts; the last moves every token.
    pub transactions: Vec<JourneyTransaction>,
    pub quote: Quote,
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

struct Planner<'a> {
    context: Context<'a>,
    journey: &'a Journey<'a>,
    jupiter: Option<Jupiter<'a>>,
    /// What a share of SOL leaves in the wallet.
    kept_lamports: u64,
    /// How many of [`PART_SIZES`] have proved too large.
    shrinkings: usize,
}

impl Zap {
    /// Quotes a journey, and builds its transactions. If the quote has `parts_left`, send the plan and then
    /// plan the same journey again.
    ///
    /// # Errors
    ///
    /// [`Error::CostTooHigh`] above the journey's limit, [`Error::InsufficientSol`] if the wallet cannot pay the
    /// rent and the fees, [`Error::Unusable`] if a token cannot move, [`Error::TransactionTooLarge`] if no plan
    /// fits, and [`Error::Source`] if accounts cannot be read. Each constructor of [`Journey`] lists its own.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::Zap;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, journey: zap_client::plan::Journey, blockhash: solana_message::Hash) -> zap_client::Result<()> {
    /// let plan = Zap::default().plan(source, &journey)?;
    /// println!("This costs {} basis points", plan.quote.cost.bps);
    /// for transaction in &plan.transactions {
    ///     let to_sign = transaction.message(blockhash)?;
    /// }
    /// # Ok(()) }
    /// ```
    pub fn plan(&self, source: &dyn AccountSource, journey: &Journey) -> Result<JourneyPlan> {
        self.plan_cached(&Cached::new(source), journey)
    }

    pub(super) fn plan_cached(&self, source: &Cached, journey: &Journey) -> Result<JourneyPlan> {
        let read_ahead = if journey.searches() { preload_for_search } else { preload };
        read_ahead(source, &journey.owner, &journey.addresses())?;
        let api =
            journey
                .venues
                .iter()
                .find_map(|venue| if let Venue::Jupiter(api) = venue { Some(*api) } else { None });
        let context = Context::new(*self, source, journey.owner, journey.slippage_bps)?;
        let mut planner =
            Planner { context, journey, jupiter: api.map(Jupiter::new), kept_lamports: 0, shrinkings: 0 };
        let mut result = planner.attempt();
        for _ in 1..MAX_ATTEMPTS {
            match result {
                Err(Error::InsufficientSol { held, needed })
                    if journey.spends_share_of_sol() && planner.kept_lamports < held =>
                {
                    planner.kept_lamports = planner.kept_lamports.saturating_add(needed - held);
                }
                Err(Error::TransactionTooLarge) if planner.can_shrink() => planner.shrinkings += 1,
                _ => break,
            }
            result = planner.attempt();
        }
        result
    }
}

impl Planner<'_> {
    fn can_shrink(&self) -> bool {
        self.shrinkings + 1 < PART_SIZES.len()
            && self.journey.withdrawal().is_some_and(|withdrawal| withdrawal.closes)
    }

    fn attempt(&self) -> Result<JourneyPlan> {
        match self.stages() {
            Err(Error::NothingToWithdraw | Error::Refused(ZapError::NothingToDeposit))
                if self.journey.compounds() =>
            {
                Err(Error::NothingToCompound)
            }
            result => result,
        }
    }

    fn stages(&self) -> Result<JourneyPlan> {
        let (context, journey, jupiter) = (&self.context, self.journey, self.jupiter.as_ref());
        let (inputs, destination) = &self.ends()?;
        let ends = inputs.towards(destination);
        let mut venues = Venues::load(context, &journey.venues, ends)?;
        venues.routes.retain(|_| journey.swaps());
        let (venues, jupiter) = (&venues, jupiter.filter(|_| journey.swaps()));
        if let Some(jupiter) = jupiter {
            jupiter.make_room(context, ends);
        }
        let assemble = &|outcome: &Outcome, has_fewest_swaps: bool| {
            assemble(context, journey, inputs, destination, outcome, has_fewest_swaps && !self.can_shrink())
        };
        let max_cost_bps = journey.max_cost_bps;
        let router = Router { context, ends, venues, jupiter, agreed_prices: None, max_cost_bps, assemble };
        let (routed, valuation) = router.choose()?;

        let values = Values::new(inputs, destination, &routed.assembled, &valuation);
        let mut quote =
            Quoting { inputs, destination, routed: &routed, valuation: &valuation, values, venues, jupiter }
                .quote();
        SolBudget {
            context,
            journey,
            inputs,
            assembled: &routed.assembled,
            kept_lamports: self.kept_lamports,
        }
        .settle(&mut quote)?;
        weigh_earnings(context, journey, &mut quote)?;
        if let Some(limit_bps) = journey.max_cost_bps.filter(|limit| quote.cost.bps > f64::from(*limit)) {
            return Err(Error::CostTooHigh { cost_bps: quote.cost.bps.ceil() as u32, limit_bps });
        }
        Ok(JourneyPlan { transactions: routed.assembled.transactions, quote })
    }

    fn ends(&self) -> Result<(Inputs, Destination)> {
        let named = self.journey.deposit().and_then(|deposit| deposit.pool);
        let target = named.map(|pool| amm::load(&self.context, &pool)).transpose()?;
        match &self.journey.source {
            Source::Wallet(funds) => self.wallet_ends(funds, target),
            Source::Position(_) if !self.journey.swaps() => {
                Err(Error::InvalidAmount("only a deposit from the wallet can go without a swap"))
            }
            Source::Position(withdrawal) => self.position_ends(withdrawal, target),
        }
    }

    fn wallet_ends(&self, funds: &[Funds], target: Option<Rc<dyn Pool>>) -> Result<(Inputs, Destination)> {
        if let Some(tokens) = target
            .as_ref()
            .filter(|_| self.journey.venues.is_empty() || !self.journey.swaps())
            .map(|pool| pool.tokens())
        {
            let third = funds.iter().find(|funds| ![tokens.a.mint, tokens.b.mint].contains(&funds.mint));
            third.map_or(Ok(()), |funds| Err(Error::MintNotInPool(funds.mint)))?;
        }
        let inputs = Inputs::of_wallet(&self.context, funds, self.kept_lamports)?;
        // No pool would give a journey from the wallet to the wallet a price, and so a cost.
        let deposit = self.journey.deposit().ok_or(Error::PositionRequired)?;
        let pool = target.ok_or(Error::InvalidAmount("a deposit from the wallet needs a pool"))?;
        let target = if deposit.swaps {
            pool.deposit_target(&self.context, deposit, &SourcePosition::default())?
        } else {
            let held = pool.tokens().map(|token| inputs.amount_of(&token));
            pool.unswapped_target(&self.context, deposit, held)?
        };
        Ok((inputs, Destination::Position(target)))
    }

    /// A move's deposit limits how much each part withdraws.
    fn position_ends(
        &self,
        withdrawal: &Withdrawal,
        target: Option<Rc<dyn Pool>>,
    ) -> Result<(Inputs, Destination)> {
        let context = &self.context;
        let address =
            withdrawal.pool.map_or_else(|| amm::pool_of(context.source, &withdrawal.position), Ok)?;
        let pool = amm::load(context, &address)?;
        let (mut from, mut limit) = (SourcePosition::default(), PartLimit::FULL);
        if let Some(deposit) = self.journey.deposit() {
            from = self.source_position(withdrawal)?;
            limit = target.as_ref().unwrap_or(&pool).part_limit(context, deposit, &from)?;
        }
        limit.compute_units = limit.compute_units / 100 * PART_SIZES[self.shrinkings];
        withdrawal.check()?;
        let source = SourcePool { planned: pool.withdraw(context, withdrawal, limit)?, pool };
        from.share = from.share.map(|_| source.planned.share);
        let target = target.filter(|pool| pool.address() != address).unwrap_or(source.planned.after.clone());
        let inputs = Inputs::of_position(context, source, withdrawal, self.journey.compounds())?;
        let destination = match &self.journey.sink {
            Sink::Token(mint) => Destination::Token(context.token(mint)?),
            Sink::BothTokens => Destination::BothTokens,
            Sink::Position(deposit) => Destination::Position(target.deposit_target(context, deposit, &from)?),
        };
        Ok((inputs, destination))
    }

    fn source_position(&self, withdrawal: &Withdrawal) -> Result<SourcePosition> {
        let holding = Holding::load(self.context.source, &self.context.owner, &withdrawal.position)?;
        if let (true, Sink::Position(deposit)) = (withdrawal.closes, &self.journey.sink) {
            let is_same_holding =
                holding.position == holding.pool && deposit.pool.is_none_or(|pool| pool == holding.pool);
            if is_same_holding || deposit.position == Some(Position::Existing(withdrawal.position)) {
                return Err(Error::InvalidRange("a position cannot move into itself"));
            }
        }
        let width = holding.range.map(|bins| bins.end() - bins.start() + 1);
        Ok(SourcePosition {
            width,
            bins: withdrawal.bins.clone(),
            share: withdrawal.closes.then_some(1.0),
            is_compounding: self.journey.compounds(),
        })
    }
}
