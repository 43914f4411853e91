//! Plans a journey as one transaction if it can. If not, it quotes the whole before it plans the first part.

use super::agreement::{Agreement, Itinerary, Limits, NextPart};
use super::journey::Journey;
use super::parts::{with_whole, Parts};
use super::planner::{JourneyPlan, Planned, Planner, Scope};
use crate::amm::{preload, preload_for_search};
use crate::chain::token::{self, WRAPPED_SOL};
use crate::chain::{AccountSource, Cached, Context, Zap};
use crate::model::{BinRange, Source};
use crate::route::jupiter::Jupiter;
use crate::route::Venue;
use crate::{Error, Result};

impl Zap {
    /// Quotes a journey, and builds its transactions.
    ///
    /// If the quote has `parts_left`, the plan is the first part, and its cost is that of the whole. Send it and
    /// plan the journey again, with the plan's agreement if it has [`Journey::follows_agreement`].
    ///
    /// # Errors
    ///
    /// [`Error::CostTooHigh`] above the journey's limit, [`Error::InsufficientSol`] if the wallet cannot pay the
    /// rent and the fees, [`Error::Unusable`] if a token cannot move, [`Error::TransactionTooLarge`] if no plan
    /// fits, [`Error::QuoteBroken`] for a later part that would lose more than the first quote allowed, and
    /// [`Error::Source`] if accounts cannot be read. Each constructor of [`Journey`] lists its own.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::Zap;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, mut journey: zap_client::plan::Journey, blockhash: solana_message::Hash) -> zap_client::Result<()> {
    /// journey.follows_agreement = true;
    /// loop {
    ///     let plan = Zap::default().plan(source, &journey)?;
    ///     for transaction in &plan.transactions {
    ///         let to_sign_and_land = transaction.message(blockhash)?;
    ///     }
    ///     if plan.quote.parts_left == 0 {
    ///         break;
    ///     }
    ///     journey.agreement = plan.agreement;
    /// }
    /// # Ok(()) }
    /// ```
    pub fn plan(&self, source: &dyn AccountSource, journey: &Journey) -> Result<JourneyPlan> {
        self.plan_cached(&Cached::new(source), journey)
    }

    pub(super) fn plan_cached(&self, source: &Cached, journey: &Journey) -> Result<JourneyPlan> {
        let read_ahead = if journey.searches() { preload_for_search } else { preload };
        read_ahead(source, &journey.owner, &journey.addresses())?;
        let context = &Context::new(*self, source, journey.owner, journey.slippage_bps)?;
        let jupiter = journey.venues.iter().find_map(|venue| match venue {
            Venue::Jupiter(api) => Some(Jupiter::new(*api)),
            _ => None,
        });
        let scope = if journey.follows_agreement { Scope::Single } else { Scope::Separate };
        let planner = Planner { zap: *self, source, journey, jupiter: jupiter.as_ref(), scope, agreed: None };
        match &journey.agreement {
            Some(agreement) => Parts::new(planner, context, agreement.clone()).next(),
            None if journey.follows_agreement => planner.first_of_agreement(context),
            None => planner.first_of_separate(context),
        }
    }
}

impl<'a> Planner<'a> {
    fn first_of_agreement(self, context: &'a Context<'a>) -> Result<JourneyPlan> {
        let refusal = match self.run() {
            Err(error @ (Error::TransactionTooLarge | Error::RangeTooWide { .. })) => error,
            single => return self.within_limit(single?),
        };
        let whole = self.whole()?;
        if !can_divide(self.journey, &whole) {
            return Err(refusal);
        }
        let first = Parts::new(self, context, agree(context, self.journey, &whole)?).next()?;
        Ok(with_whole(first, whole.plan.quote))
    }

    fn first_of_separate(self, context: &'a Context<'a>) -> Result<JourneyPlan> {
        // The whole has the larger amounts, so it must be the first to ask Jupiter.
        let known = self.is_known_to_leave_in_parts().then(|| self.whole());
        let first = self.within_limit(self.run()?)?;
        if first.quote.parts_left == 0 {
            return Ok(first);
        }
        match known.unwrap_or_else(|| self.whole()) {
            Ok(whole) => {
                let agreement = Some(agree(context, self.journey, &whole)?);
                Ok(with_whole(JourneyPlan { agreement, ..first }, whole.plan.quote))
            }
            Err(error @ (Error::CostTooHigh { .. } | Error::Source(_))) => Err(error),
            Err(error @ Error::SwapImpossible(_)) if self.journey.max_cost_bps.is_some() => Err(error),
            // Each part may still find a route that the whole has not.
            Err(_) => Ok(first),
        }
    }

    fn whole(self) -> Result<Planned> {
        let estimate = || Planner { scope: Scope::Whole, ..self }.run();
        let whole = self.jupiter.map_or_else(estimate, |jupiter| jupiter.keeping_a_call(estimate))?;
        self.check_limit(&whole).map(|()| whole)
    }

    fn within_limit(self, planned: Planned) -> Result<JourneyPlan> {
        self.check_limit(&planned).map(|()| planned.plan)
    }
}

/// Parts pass tokens through the associated accounts. A withdrawal that one transaction holds is divided from
/// its swap only if it closes, since no smaller share would do then.
fn can_divide(journey: &Journey, whole: &Planned) -> bool {
    match &journey.source {
        Source::Wallet(funds) => {
            !whole.deposit_parts.is_empty() && funds.iter().all(|funds| funds.account.is_none())
        }
        Source::Position(withdrawal) => {
            withdrawal.closes || whole.withdrawals > 1 || !whole.deposit_parts.is_empty()
        }
    }
}

fn agree(context: &Context, journey: &Journey, whole: &Planned) -> Result<Agreement> {
    let quote = &whole.plan.quote;
    let divided_range = whole.deposit_parts.iter().map(|part| part.bins).reduce(BinRange::union);
    let opens_wrapped_sol = whole.prices.of(&WRAPPED_SOL).is_some()
        && token::balance(context.source, &context.account(&context.token(&WRAPPED_SOL)?))?.is_none();
    let itinerary = Itinerary {
        source_pool: quote.withdrawn.as_ref().map(|withdrawn| withdrawn.pool),
        source_width: whole.source_width,
        target_pool: quote.deposited.as_ref().map(|deposited| deposited.pool),
        divided_range,
        rewards: whole.rewards.clone(),
        later_parts: whole.later_parts,
        unwraps_sol: opens_wrapped_sol,
    };
    Ok(Agreement {
        limits: Limits::default().renewed(whole, whole.values.going_in, context.slippage),
        next_part: journey.withdrawal().map_or(NextPart::Swap, |_| NextPart::Withdraw { from_bin: i32::MIN }),
        carried: quote.spent.clone(),
        pending: None,
        is_reopened: false,
        itinerary,
    })
}
