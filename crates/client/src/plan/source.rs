//! The first stage: a wallet or a position, and the tokens that it yields.

use std::rc::Rc;

use zap::math::{Pair, Side};

use super::funding::{provide, Provided};
use super::usability::{self, Transfer};
use super::{Amount, Charges, Context, Funds, Step, Warning, Withdrawal, Withdrawn, WHOLE_BPS};
use crate::error::fits;
use crate::pools::{value, Exit, Pace, Pool};
use crate::token::Token;
use crate::{Error, Pubkey, Result};

/// A token that the journey holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Held {
    pub token: Token,
    pub amount: u64,
    /// The least and the most that the amount can be, at prices within the slippage.
    pub least: u64,
    pub most: u64,
    /// Whether it comes out of a position, so that only the chain knows the amount.
    pub is_withdrawn: bool,
    /// A reward in a token outside the pool may stay as it is.
    pub is_reward: bool,
}

#[derive(Default)]
pub(crate) struct Yield {
    pub held: Vec<Held>,
    /// What goes into the journey, before transfer fees.
    pub gross: Vec<Amount>,
    pub charges: Charges,
    pub provided: Vec<Provided>,
    pub position: Option<Leaving>,
    pub warnings: Vec<Warning>,
}

pub(crate) struct Leaving {
    /// Before the withdrawal.
    pub pool: Rc<dyn Pool>,
    pub exit: Exit,
    pub withdrawn: Withdrawn,
}

impl Held {
    pub fn none(token: Token) -> Self {
        Self { token, amount: 0, least: 0, most: 0, is_withdrawn: false, is_reward: false }
    }
}

impl Yield {
    pub fn of_wallet(context: &Context, funds: &[Funds], kept_lamports: u64) -> Result<Self> {
        let mut yielded = Self::default();
        for funds in funds {
            if yielded.find(&funds.mint).is_some() {
                return Err(Error::InvalidAmount("each token may be named only once"));
            }
            let provided = provide(context, funds, kept_lamports)?;
            let (token, amount) = (provided.token, provided.arriving);
            yielded.held.push(Held { amount, least: amount, most: amount, ..Held::none(token) });
            yielded.gross.push((token.mint, provided.amount).into());
            yielded.charges.transfer_fees.push((token.mint, provided.amount - amount).into());
            yielded.provided.push(provided);
        }
        Ok(yielded)
    }

    pub fn of_position(
        context: &Context,
        pool: Rc<dyn Pool>,
        withdrawal: &Withdrawal,
        pace: Pace,
    ) -> Result<Self> {
        if withdrawal.share_bps > WHOLE_BPS {
            return Err(Error::InvalidBps("the share"));
        }
        if withdrawal.closes
            && (withdrawal.share_bps < WHOLE_BPS || withdrawal.bins.is_some() || !withdrawal.claims_rewards)
        {
            return Err(Error::InvalidAmount("a position closes only if everything is taken out of it"));
        }
        let mut exit = pool.exit(context, withdrawal, pace)?;
        let mut yielded = Self { warnings: exit.warnings.clone(), ..Self::default() };
        let incoming = Transfer { is_incoming: true, is_served: pool.serves_extensions() };
        let mut withdrawn = Withdrawn {
            pool: pool.address(),
            position: exit.position,
            liquidity: Pair::ZERO,
            fees: Pair::ZERO,
            rewards: Vec::new(),
            closes_position: exit.close.is_some(),
        };

        for side in Side::BOTH.into_iter().filter(|_| !exit.steps.is_empty()) {
            let token = pool.tokens()[side];
            if exit.liquidity[side] > 0 || exit.fees[side] > 0 {
                usability::check(context, &token, incoming)?;
            }
            let range = (exit.least[side], exit.most[side]);
            withdrawn.liquidity[side] = yielded.receive(token, exit.liquidity[side], range)?;
            withdrawn.fees[side] =
                yielded.receive(token, exit.fees[side], (exit.fees[side], exit.fees[side]))?;
        }
        for reward in std::mem::take(&mut exit.rewards) {
            let (token, mint) = (reward.token, reward.token.mint);
            match usability::check(context, &token, incoming)
                .and_then(|()| usability::check_vault(context, reward.vault))
            {
                Err(error @ Error::Unusable { .. }) if !withdrawal.closes => {
                    yielded.warnings.push(Warning::RewardUnclaimed { mint, reason: error.to_string() });
                    continue;
                }
                checked => checked?,
            }
            if yielded.find(&mint).is_none() {
                let is_reward = ![pool.tokens().a.mint, pool.tokens().b.mint].contains(&mint);
                yielded.held.push(Held { is_reward, ..Held::none(token) });
            }
            let amount = yielded.receive(token, reward.amount, (reward.amount, reward.amount))?;
            withdrawn.rewards.push((mint, amount).into());
            exit.rewards.push(reward);
        }

        let is_empty = yielded.held.iter().all(|held| held.amount == 0);
        if withdrawal.share_bps > 0 && !exit.locks.is_empty() {
            if withdrawal.closes || is_empty {
                return Err(Error::PositionLocked(exit.locks));
            }
            yielded.warnings.extend(exit.locks.iter().copied().map(Warning::Locked));
        }
        if is_empty && exit.close.is_none() && exit.parts_left == 0 {
            return Err(Error::NothingToWithdraw);
        }
        Ok(Self { position: Some(Leaving { pool, exit, withdrawn }), ..yielded })
    }

    pub fn find(&self, mint: &Pubkey) -> Option<&Held> {
        self.held.iter().find(|held| held.token.mint == *mint)
    }

    /// The share of its value that a price within the slippage can turn into the other token.
    pub fn swing(&self) -> f64 {
        let Some(Leaving { pool, exit, .. }) = &self.position else { return 0.0 };
        let [unsure, liquidity, fees] =
            [exit.liquidity.checked_sub(exit.least).unwrap_or_default(), exit.liquidity, exit.fees]
                .map(|amounts| value(amounts, pool.price()));
        unsure / (liquidity + fees).max(f64::MIN_POSITIVE)
    }

    /// The steps that withdraw, claim and close.
    pub fn withdrawal_steps(&self, is_compact: bool) -> Vec<Step> {
        let Some(Leaving { exit, .. }) = &self.position else { return Vec::new() };
        let steps = exit.compact_steps.as_ref().filter(|_| is_compact).unwrap_or(&exit.steps);
        steps
            .iter()
            .chain(exit.rewards.iter().map(|reward| &reward.claim))
            .chain(&exit.close)
            .cloned()
            .collect()
    }

    /// Adds one transfer out of the pool, and returns what arrives.
    fn receive(&mut self, token: Token, sent: u64, (least, most): (u64, u64)) -> Result<u64> {
        let net = |amount: u64| token.transfer_fee.net(amount).0;
        self.gross.push((token.mint, sent).into());
        self.charges.transfer_fees.push((token.mint, sent - net(sent)).into());
        if self.find(&token.mint).is_none() {
            self.held.push(Held::none(token));
        }
        for held in self.held.iter_mut().filter(|held| held.token.mint == token.mint) {
            held.amount = fits(held.amount.checked_add(net(sent)))?;
            (held.least, held.most) =
                (held.least + net(least.min(sent)), held.most.saturating_add(net(most)));
            held.is_withdrawn = true;
        }
        Ok(net(sent))
    }
}
