//! The first stage: a wallet or a position, and the tokens that it yields.

use zap::math::{Pair, Side};

use super::funding::Funding;
use crate::amm::{value, BlockedReward, PlannedWithdrawal, Pool, Reward};
use crate::chain::token::Token;
use crate::chain::{usability, Context, Transfer};
use crate::model::{fits, Amount, Bounds, Fees, Funds, Prices, Swap, Warning, Withdrawal, Withdrawn};
use crate::route::{Balance, Destination, Endpoints, SourcePool};
use crate::{Error, Result};

/// What goes into a journey.
#[derive(Default)]
pub(super) struct Inputs {
    pub balances: Vec<Balance>,
    /// Before transfer fees.
    pub gross: Vec<Amount>,
    pub fees: Fees,
    pub funding: Vec<Funding>,
    pub source: Option<SourcePool>,
    pub withdrawn: Option<Withdrawn>,
    pub warnings: Vec<Warning>,
    /// About how many transactions the whole withdrawal takes.
    pub withdrawals: u32,
    /// Of a DLMM position that moves.
    pub source_width: Option<i32>,
    /// Whether this is the whole of a journey in parts, which is only quoted.
    pub is_estimate: bool,
    /// Whether a later part spends the SOL that this one yields.
    pub keeps_sol_wrapped: bool,
}

impl Inputs {
    pub fn of_wallet(context: &Context, funds: &[Funds], kept_lamports: u64) -> Result<Self> {
        let mut inputs = Self::default();
        for funds in funds {
            if inputs.gross.iter().any(|named| named.mint == funds.mint) {
                return Err(Error::InvalidAmount("each token may be named only once"));
            }
            let funding = Funding::new(context, funds, kept_lamports)?;
            let (token, amount) = (funding.token, funding.arriving);
            inputs.balances.push(Balance {
                amount,
                bounds: Bounds::exactly(amount),
                ..Balance::empty(token)
            });
            inputs.gross.push(Amount::new(token.mint, funding.amount));
            inputs.fees.transfer_fees.push(Amount::new(token.mint, funding.amount - amount));
            inputs.funding.push(funding);
        }
        Ok(inputs)
    }

    pub fn of_position(
        context: &Context,
        source: SourcePool,
        withdrawal: &Withdrawal,
        compounds: bool,
    ) -> Result<Self> {
        let SourcePool { pool, mut planned } = source;
        let mut inputs = Self { warnings: planned.warnings.clone(), ..Self::default() };
        let mut withdrawn = inputs.receive_pool_tokens(context, &*pool, &planned)?;
        for reward in std::mem::take(&mut planned.rewards) {
            match inputs.receive_reward(context, &*pool, &reward) {
                Ok(received) => {
                    withdrawn.rewards.push(received);
                    planned.rewards.push(reward);
                }
                Err(cause) => planned.blocked_rewards.push(BlockedReward::new(reward.token.mint, cause)?),
            }
        }

        let is_empty = inputs.balances.iter().all(|balance| balance.amount == 0);
        if withdrawal.share_bps > 0 && !planned.locks.is_empty() {
            if withdrawal.closes || is_empty {
                return Err(Error::PositionLocked(planned.locks));
            }
            inputs.warnings.extend(planned.locks.iter().copied().map(Warning::Locked));
        }
        for BlockedReward { mint, can_forfeit, cause } in std::mem::take(&mut planned.blocked_rewards) {
            if withdrawal.closes || (is_empty && !compounds) {
                return Err(Error::RewardBlocked { mint, can_forfeit, cause: cause.into() });
            }
            inputs.warnings.push(Warning::RewardUnclaimed { mint, reason: cause.to_string() });
        }
        if is_empty && planned.close.is_none() && planned.parts_left == 0 {
            return Err(Error::NothingToWithdraw);
        }
        Ok(Self { source: Some(SourcePool { pool, planned }), withdrawn: Some(withdrawn), ..inputs })
    }

    pub fn amount_of(&self, token: &Token) -> u64 {
        self.balances.iter().find(|balance| balance.token == *token).map_or(0, |balance| balance.amount)
    }

    pub fn parts_left(&self) -> u32 {
        self.source.as_ref().map_or(0, |source| source.planned.parts_left)
    }

    /// A thin market could give a reward any price, so one that is not sold counts on neither side of the cost.
    pub fn counted(&self, prices: &Prices, destination: &Destination, swaps: &[Swap]) -> Prices {
        let is_delivered = |held: &&Balance| {
            held.is_reward
                && !destination.takes(held)
                && !swaps.iter().any(|swap| swap.input.mint == held.token.mint)
        };
        prices.without(&Vec::from_iter(self.balances.iter().filter(is_delivered).map(|held| held.token.mint)))
    }

    pub fn towards<'a>(&'a self, destination: &'a Destination) -> Endpoints<'a> {
        Endpoints { balances: &self.balances, source: self.source.as_ref(), destination }
    }

    /// The share of its value that a price within the slippage can turn into the other token.
    pub fn uncertain_share(&self) -> f64 {
        let Some(SourcePool { pool, planned }) = &self.source else { return 0.0 };
        let [unsure, liquidity, fees] = [
            planned.liquidity.checked_sub(planned.bounds.min).unwrap_or_default(),
            planned.liquidity,
            planned.fees,
        ]
        .map(|amounts| value(amounts, pool.price()));
        unsure / (liquidity + fees).max(f64::MIN_POSITIVE)
    }

    fn receive_pool_tokens(
        &mut self,
        context: &Context,
        pool: &dyn Pool,
        planned: &PlannedWithdrawal,
    ) -> Result<Withdrawn> {
        let (mut liquidity, mut fees) = (Pair::ZERO, Pair::ZERO);
        for side in Side::BOTH.into_iter().filter(|_| !planned.steps.is_empty()) {
            let token = pool.tokens()[side];
            if planned.liquidity[side] > 0 || planned.fees[side] > 0 {
                usability::check(context, &token, Transfer::incoming(pool.serves_extensions()))?;
            }
            let bounds = Bounds { min: planned.bounds.min[side], max: planned.bounds.max[side] };
            liquidity[side] = self.receive(token, planned.liquidity[side], bounds)?;
            fees[side] = self.receive(token, planned.fees[side], Bounds::exactly(planned.fees[side]))?;
        }
        let (position, closes_position) = (planned.position, planned.close.is_some());
        Ok(Withdrawn {
            pool: pool.address(),
            position,
            liquidity,
            fees,
            rewards: Vec::new(),
            closes_position,
        })
    }

    fn receive_reward(&mut self, context: &Context, pool: &dyn Pool, reward: &Reward) -> Result<Amount> {
        let Reward { token, vault, amount, .. } = *reward;
        usability::check(context, &token, Transfer::incoming(pool.serves_extensions()))?;
        usability::check_vault(context, vault)?;
        self.balance_mut(token).is_reward = ![pool.tokens().a, pool.tokens().b].contains(&token);
        Ok(Amount::new(token.mint, self.receive(token, amount, Bounds::exactly(amount))?))
    }

    /// Adds one transfer out of the pool, and returns what arrives.
    fn receive(&mut self, token: Token, sent: u64, bounds: Bounds<u64>) -> Result<u64> {
        let net = |amount: u64| token.transfer_fee.net(amount).0;
        self.gross.push(Amount::new(token.mint, sent));
        self.fees.transfer_fees.push(Amount::new(token.mint, sent - net(sent)));
        let balance = self.balance_mut(token);
        balance.amount = fits(balance.amount.checked_add(net(sent)))?;
        balance.bounds.min += net(bounds.min.min(sent));
        balance.bounds.max = balance.bounds.max.saturating_add(net(bounds.max));
        balance.is_withdrawn = true;
        Ok(net(sent))
    }

    pub fn balance_mut(&mut self, token: Token) -> &mut Balance {
        let index =
            self.balances.iter().position(|balance| balance.token == token).unwrap_or(self.balances.len());
        self.balances.extend((index == self.balances.len()).then(|| Balance::empty(token)));
        &mut self.balances[index]
    }
}
