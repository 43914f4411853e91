//! Runs the three stages, and refuses a plan that the wallet cannot pay for or that costs too much.

use std::rc::Rc;

use zap::errors::ZapError;

use super::assembly::Assembled;
use super::routing::Routing;
use super::sink::Goal;
use super::source::Yield;
use super::{
    Context, Journey, JourneyTransaction, Position, Quantity, Quote, Sink, Source, Venue, Withdrawal,
};
use crate::damm_v2::PositionKeys;
use crate::pools::{self, value, Holding, Origin, Pace, Pool};
use crate::token::WRAPPED_SOL;
use crate::venues::{Jupiter, Venues};
use crate::{preload, AccountSource, Cached, Error, Pubkey, Result, Zap};

/// What a share of SOL leaves beside the journey's own needs: enough to leave the position again.
const SPARE_LAMPORTS: u64 = 10_000_000;
/// How often a plan is made again, with less SOL or in smaller parts.
const MAX_ATTEMPTS: usize = 6;
/// The sizes of part that are tried in turn, in percent of the largest.
const PART_SIZES: [u32; 4] = [100, 80, 55, 25];
/// Earnings under a millionth of the position are not worth compounding.
const LEAST_EARNINGS: f64 = 1e-6;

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
    /// If the quote has `parts_left`, send the plan and then plan the same journey again.
    pub fn plan(&self, source: &dyn AccountSource, journey: &Journey) -> Result<JourneyPlan> {
        self.plan_cached(&Cached::new(source), journey)
    }

    pub(super) fn plan_cached(&self, source: &Cached, journey: &Journey) -> Result<JourneyPlan> {
        preload(source, &journey.owner, &journey.addresses())?;
        let api =
            journey
                .venues
                .iter()
                .find_map(|venue| if let Venue::Jupiter(api) = venue { Some(*api) } else { None });
        let context = Context::new(*self, source, journey)?;
        let mut planner = Planner {
            context,
            journey,
            jupiter: api.map(Jupiter::new),
            kept_lamports: SPARE_LAMPORTS,
            shrinkings: 0,
        };
        let mut result = planner.attempt();
        for _ in 1..MAX_ATTEMPTS {
            match result {
                Err(Error::InsufficientSol { held, needed })
                    if planner.spends_share_of_sol() && planner.kept_lamports < held =>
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

impl Journey<'_> {
    /// The accounts that it names. [`preload`] reads all that a plan needs from these.
    pub fn addresses(&self) -> Vec<Pubkey> {
        let mut addresses: Vec<Pubkey> = match &self.source {
            Source::Wallet(funds) => {
                funds.iter().flat_map(|funds| funds.account.into_iter().chain([funds.mint])).collect()
            }
            Source::Position(withdrawal) => {
                withdrawal.pool.into_iter().chain([withdrawal.position]).collect()
            }
        };
        match &self.sink {
            Sink::Token(mint) => addresses.push(*mint),
            Sink::BothTokens => {}
            Sink::Position(deposit) => {
                addresses.extend(deposit.pool.into_iter().chain(match deposit.position {
                    Some(Position::New(key)) => vec![key, PositionKeys::of_nft(&key).position],
                    Some(Position::Existing(position)) => vec![position],
                    None => Vec::new(),
                }))
            }
        }
        addresses.extend(self.venues.iter().filter_map(|venue| {
            if let Venue::Pool(pool) = venue {
                Some(*pool)
            } else {
                None
            }
        }));
        addresses
    }

    fn withdrawal(&self) -> Option<&Withdrawal> {
        match &self.source {
            Source::Wallet(_) => None,
            Source::Position(withdrawal) => Some(withdrawal),
        }
    }

    fn compounds(&self) -> bool {
        matches!(self.sink, Sink::Position(_))
            && self.withdrawal().is_some_and(|withdrawal| withdrawal.share_bps == 0)
    }
}

impl Planner<'_> {
    fn spends_share_of_sol(&self) -> bool {
        let Source::Wallet(funds) = &self.journey.source else { return false };
        funds.iter().any(|funds| funds.mint == WRAPPED_SOL && matches!(funds.quantity, Quantity::ShareBps(_)))
    }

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
        let (context, journey) = (&self.context, self.journey);
        let (yielded, goal) = self.ends()?;
        let venues = Venues::load(context, &journey.venues, (&yielded, &goal))?;
        if let Some(jupiter) = &self.jupiter {
            jupiter.make_room(context, (&yielded, &goal));
        }
        let (jupiter, can_shrink) = (self.jupiter.as_ref(), self.can_shrink());
        let routing = Routing {
            context,
            journey,
            yielded: &yielded,
            goal: &goal,
            venues: &venues,
            jupiter,
            can_shrink,
        };
        let assembled = routing.choose()?;

        let quote = Quote::new((&yielded, &goal), &assembled, (&venues, jupiter));
        self.check_sol(&yielded, &assembled, &quote)?;
        self.check_earnings(&yielded, &quote)?;
        if let Some(limit_bps) = journey.max_cost_bps.filter(|limit| quote.cost.bps > f64::from(*limit)) {
            return Err(Error::CostTooHigh { cost_bps: quote.cost.bps.ceil() as u32, limit_bps });
        }
        Ok(JourneyPlan { transactions: assembled.transactions, quote })
    }

    /// The source and the sink. A move's sink sets the pace of its source.
    fn ends(&self) -> Result<(Yield, Goal)> {
        let (context, journey) = (&self.context, self.journey);
        let deposit = if let Sink::Position(deposit) = &journey.sink { Some(deposit) } else { None };
        let mut target =
            deposit.and_then(|deposit| deposit.pool).map(|pool| pools::load(context, &pool)).transpose()?;
        let mut origin = Origin::default();
        let yielded = match &journey.source {
            Source::Wallet(funds) => {
                if let Some(tokens) =
                    target.as_ref().filter(|_| journey.venues.is_empty()).map(|pool| pool.tokens())
                {
                    let stranger =
                        funds.iter().find(|funds| ![tokens.a.mint, tokens.b.mint].contains(&funds.mint));
                    stranger.map_or(Ok(()), |funds| Err(Error::MintNotInPool(funds.mint)))?;
                }
                Yield::of_wallet(context, funds, self.kept_lamports)?
            }
            Source::Position(withdrawal) => {
                let address = withdrawal
                    .pool
                    .map_or_else(|| pools::pool_of(context.source, &withdrawal.position), Ok)?;
                let pool = pools::load(context, &address)?;
                let mut pace = Pace::FULL;
                if let Some(deposit) = deposit {
                    origin = self.origin(withdrawal)?;
                    pace = target.as_ref().unwrap_or(&pool).pace(context, deposit, &origin)?;
                }
                pace.compute_units = pace.compute_units / 100 * PART_SIZES[self.shrinkings];
                Yield::of_position(context, pool, withdrawal, pace)?
            }
        };
        if let Some(leaving) = &yielded.position {
            origin.share = origin.share.map(|_| leaving.exit.share);
            target = target
                .filter(|pool| pool.address() != leaving.pool.address())
                .or(Some(leaving.exit.after.clone()));
        }

        let goal = match &journey.sink {
            // No pool would give such a journey a price, and so a cost.
            Sink::Token(_) | Sink::BothTokens if yielded.position.is_none() => {
                return Err(Error::PositionRequired)
            }
            Sink::Token(mint) => Goal::Token(context.token(mint)?),
            Sink::BothTokens => Goal::AsTheyCome,
            Sink::Position(deposit) => {
                let pool: Rc<dyn Pool> =
                    target.ok_or(Error::InvalidAmount("a deposit from the wallet needs a pool"))?;
                Goal::Position(pool.enter(context, deposit, &origin)?)
            }
        };
        Ok((yielded, goal))
    }

    fn origin(&self, withdrawal: &Withdrawal) -> Result<Origin> {
        let holding = Holding::load(self.context.source, &self.context.owner, &withdrawal.position)?;
        if let (true, Sink::Position(deposit)) = (withdrawal.closes, &self.journey.sink) {
            let is_same_holding =
                holding.position == holding.pool && deposit.pool.is_none_or(|pool| pool == holding.pool);
            if is_same_holding || deposit.position == Some(Position::Existing(withdrawal.position)) {
                return Err(Error::InvalidRange("a position cannot move into itself"));
            }
        }
        let width = holding.range.map(|bins| bins.end() - bins.start() + 1);
        Ok(Origin {
            width,
            bins: withdrawal.bins.clone(),
            share: withdrawal.closes.then_some(1.0),
            is_compounding: self.journey.compounds(),
        })
    }

    /// A source that does not know the wallet cannot tell, and leaves that to a simulation.
    fn check_sol(&self, yielded: &Yield, assembled: &Assembled, quote: &Quote) -> Result<()> {
        let Some(wallet) = self.context.source.account(&self.context.owner)? else { return Ok(()) };
        let wrapped: u64 = yielded.provided.iter().map(|provided| provided.wrapped).sum();
        // A wallet may not be left under its own rent.
        let floor =
            if self.spends_share_of_sol() && wrapped > 0 { SPARE_LAMPORTS } else { self.context.rent(0) };
        let paid = quote.sol.paid() - assembled.late_rent.min(quote.sol.returned_rent);
        let needed = paid.saturating_add(wrapped).saturating_add(assembled.held_rent.max(floor));
        (needed <= wallet.lamports)
            .then_some(())
            .ok_or(Error::InsufficientSol { held: wallet.lamports, needed })
    }

    fn check_earnings(&self, yielded: &Yield, quote: &Quote) -> Result<()> {
        let (true, Some(withdrawal), Some(leaving), Some(deposited)) =
            (self.journey.compounds(), self.journey.withdrawal(), &yielded.position, &quote.deposited)
        else {
            return Ok(());
        };
        let (price, tokens) = (leaving.pool.price(), leaving.pool.tokens());
        let holding = Holding::load(self.context.source, &self.context.owner, &withdrawal.position)?;
        // Only a pool with SOL in it can weigh the earnings against the fees.
        let lamport_value =
            [(tokens.a, price), (tokens.b, 1.0)].into_iter().find(|(token, _)| token.mint == WRAPPED_SOL);
        let outlay = (quote.sol.network_fees + quote.sol.unrefundable_rent) as f64
            * lamport_value.map_or(0.0, |(_, value)| value);
        let least = outlay
            .max(value(holding.amounts, price) * LEAST_EARNINGS)
            .max(value(deposited.receipt.left_over.into(), price));
        (value(deposited.amounts, price) > least).then_some(()).ok_or(Error::NothingToCompound)
    }
}
