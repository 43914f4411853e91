//! The two ends of a journey: what it yields, and where that goes.

use std::rc::Rc;

use super::agreement::Agreement;
use super::planner::{Attempt, Planner, Scope};
use super::source::Inputs;
use crate::amm::{self, Holding, PartLimit, Pool, SourcePosition};
use crate::model::{Funds, Position, Sink, Source, Withdrawal};
use crate::route::{Destination, SourcePool};
use crate::{Error, Result};

/// The sizes of part that are tried in turn, in percent of the largest.
pub(super) const PART_SIZES: [u32; 4] = [100, 80, 55, 25];

impl Attempt<'_> {
    pub fn ends(&self) -> Result<(Inputs, Destination)> {
        let Planner { journey, scope, agreed, .. } = self.planner;
        let named = journey.deposit().and_then(|deposit| deposit.pool);
        let target = named.map(|pool| amm::load(&self.context, &pool)).transpose()?;
        let (inputs, destination) = match &journey.source {
            Source::Wallet(funds) => self.wallet_ends(funds, target),
            Source::Position(_) if !journey.swaps() => {
                Err(Error::InvalidAmount("only a deposit from the wallet can go without a swap"))
            }
            Source::Position(withdrawal) => self.position_ends(withdrawal, target),
        }?;
        let keeps_sol_wrapped = agreed.is_some_and(|agreed| agreed.keeps_sol_wrapped());
        Ok((Inputs { is_estimate: scope == Scope::Whole, keeps_sol_wrapped, ..inputs }, destination))
    }

    fn wallet_ends(&self, funds: &[Funds], target: Option<Rc<dyn Pool>>) -> Result<(Inputs, Destination)> {
        let (context, Planner { journey, scope, agreed, .. }) = (&self.context, self.planner);
        if let Some(mints) =
            target.as_ref().filter(|_| journey.venues.is_empty() || !journey.swaps()).map(|pool| pool.mints())
        {
            let third = funds.iter().find(|funds| ![mints.a, mints.b].contains(&funds.mint));
            third.map_or(Ok(()), |funds| Err(Error::MintNotInPool(funds.mint)))?;
        }
        let mut inputs = Inputs::of_wallet(context, funds, self.kept_lamports)?;
        if let Some(Agreement { limits, itinerary, .. }) = agreed.map(|agreed| agreed.agreement) {
            // Swaps may pass through any token of the first quote.
            for mint in limits.prices.mints() {
                inputs.balance_mut(context.token(&mint)?).is_reward = itinerary.rewards.contains(&mint);
            }
            inputs.source_width = itinerary.source_width;
        }
        let from = SourcePosition {
            width: inputs.source_width,
            is_whole: scope == Scope::Whole,
            ..SourcePosition::default()
        };
        let destination = match (&journey.sink, target) {
            (Sink::Token(mint), _) if agreed.is_some() => Destination::Token(context.token(mint)?),
            (Sink::Position(deposit), Some(pool)) if deposit.swaps => {
                Destination::Position(pool.deposit_target(context, deposit, &from)?)
            }
            (Sink::Position(deposit), Some(pool)) => {
                let held = pool.tokens().map(|token| inputs.amount_of(&token));
                Destination::Position(pool.unswapped_target(context, deposit, held, &from)?)
            }
            (Sink::Position(_), None) => {
                return Err(Error::InvalidAmount("a deposit from the wallet needs a pool"))
            }
            // No pool would give a journey from the wallet to the wallet a price, and so a cost.
            _ => return Err(Error::PositionRequired),
        };
        Ok((inputs, destination))
    }

    fn position_ends(
        &self,
        withdrawal: &Withdrawal,
        target: Option<Rc<dyn Pool>>,
    ) -> Result<(Inputs, Destination)> {
        let (context, Planner { journey, scope, .. }) = (&self.context, self.planner);
        let address =
            withdrawal.pool.map_or_else(|| amm::pool_of(context.source, &withdrawal.position), Ok)?;
        let pool = amm::load(context, &address)?;
        let mut from = self.source_position(withdrawal)?;
        let limit = self.part_limit(&**target.as_ref().unwrap_or(&pool), &from)?;
        withdrawal.check()?;
        let mut planned = pool.withdraw(context, withdrawal, limit)?;
        let withdrawals = planned.parts_left + 1;
        match scope {
            Scope::Single if withdrawals > 1 => return Err(Error::TransactionTooLarge),
            Scope::Whole if withdrawals > 1 => {
                planned = pool.withdraw(context, withdrawal, PartLimit::NONE)?
            }
            _ => {}
        }
        from.share = from.share.map(|_| planned.share);
        let target = target.filter(|pool| pool.address() != address).unwrap_or(planned.after.clone());
        let inputs =
            Inputs::of_position(context, SourcePool { planned, pool }, withdrawal, journey.compounds())?;
        let destination = match &journey.sink {
            Sink::Token(mint) => Destination::Token(context.token(mint)?),
            Sink::BothTokens => Destination::BothTokens,
            Sink::Position(deposit) => Destination::Position(target.deposit_target(context, deposit, &from)?),
        };
        Ok((Inputs { withdrawals, source_width: from.width, ..inputs }, destination))
    }

    /// A deposit in the same transaction leaves less room for the withdrawal.
    fn part_limit(&self, target: &dyn Pool, from: &SourcePosition) -> Result<PartLimit> {
        let Planner { journey, scope, .. } = self.planner;
        let limit = match (scope, journey.deposit()) {
            (Scope::Whole | Scope::Part, _) => PartLimit { divides_any: true, ..PartLimit::FULL },
            (_, Some(deposit)) => target.part_limit(&self.context, deposit, from)?,
            (_, None) => PartLimit::FULL,
        };
        Ok(PartLimit { compute_units: limit.compute_units / 100 * PART_SIZES[self.shrinkings], ..limit })
    }

    fn source_position(&self, withdrawal: &Withdrawal) -> Result<SourcePosition> {
        let Planner { journey, scope, .. } = self.planner;
        let Some(deposit) = journey.deposit() else { return Ok(SourcePosition::default()) };
        let holding = Holding::load(self.context.source, &self.context.owner, &withdrawal.position)?;
        let is_same_holding =
            holding.position == holding.pool && deposit.pool.is_none_or(|pool| pool == holding.pool);
        if withdrawal.closes
            && (is_same_holding || deposit.position == Some(Position::Existing(withdrawal.position)))
        {
            return Err(Error::InvalidRange("a position cannot move into itself"));
        }
        let width = holding.range.map(|bins| bins.end() - bins.start() + 1);
        Ok(SourcePosition {
            width,
            bins: withdrawal.bins.clone(),
            share: (withdrawal.closes && width.is_some()).then_some(1.0),
            is_compounding: journey.compounds(),
            moves_separately: withdrawal.closes && width.is_some() && !journey.follows_agreement,
            is_whole: scope == Scope::Whole,
        })
    }
}
