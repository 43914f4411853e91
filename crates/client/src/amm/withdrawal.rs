//! What a withdrawal takes and yields, on any AMM.

use std::rc::Rc;

use zap::math::Pair;

use super::{AmountsAt, Pool};
use crate::chain::token::Token;
use crate::model::{Bounds, Lock, Step, Warning};
use crate::{Error, Pubkey, Result};

/// Amounts are what the pool sends, before any transfer fee.
pub(crate) struct PlannedWithdrawal {
    pub position: Pubkey,
    /// The pool as the withdrawal leaves it.
    pub after: Rc<dyn Pool>,
    pub liquidity: Pair<u64>,
    /// Of `liquidity`.
    pub bounds: Bounds<Pair<u64>>,
    /// What that liquidity would hold if it stayed.
    pub amounts_at: AmountsAt,
    pub fees: Pair<u64>,
    pub rewards: Vec<Reward>,
    pub blocked_rewards: Vec<BlockedReward>,
    /// What the withdrawal cannot take, and that keeps the position from closing.
    pub locks: Vec<Lock>,

    pub setup: Vec<Step>,
    pub steps: Vec<Step>,
    /// The same in fewer bytes, for more compute.
    pub compact_steps: Option<Vec<Step>>,
    /// Runs after the rewards are claimed.
    pub close: Option<Step>,
    pub returned_rent: u64,

    /// The share of the position's value that this part takes.
    pub share: f64,
    pub parts_left: u32,
    /// Where the next part starts, if there is one.
    pub next_bin: Option<i32>,
    pub warnings: Vec<Warning>,
}

pub(crate) struct Reward {
    pub token: Token,
    pub vault: Pubkey,
    pub amount: u64,
    pub claim: Step,
}

/// A reward that cannot be paid. It keeps its position from closing, and stops nothing else.
pub(crate) struct BlockedReward {
    pub mint: Pubkey,
    pub can_forfeit: bool,
    pub cause: Error,
}

impl BlockedReward {
    /// A source that fails says nothing about the reward, so that stays an error.
    pub fn new(mint: Pubkey, cause: Error) -> Result<Self> {
        match cause {
            Error::Source(_) => Err(cause),
            _ => Ok(Self { mint, can_forfeit: false, cause }),
        }
    }
}

/// How much one transaction may take out of a position that leaves in parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PartLimit {
    pub compute_units: u32,
    /// Of the position's value.
    pub share: f64,
    /// Whether a withdrawal that does not close may be a part too. The chain would not show how far it has come.
    pub divides_any: bool,
}

impl PartLimit {
    pub const NONE: Self = Self { compute_units: u32::MAX, share: 1.0, divides_any: true };
    /// Leaves room for the swaps and the fixed costs.
    pub const FULL: Self = Self { compute_units: 1_050_000, share: 1.0, divides_any: false };
}

impl PlannedWithdrawal {
    /// One that takes nothing.
    pub(super) fn new(position: Pubkey, after: Rc<dyn Pool>) -> Self {
        Self {
            position,
            after,
            liquidity: Pair::ZERO,
            bounds: Bounds::default(),
            amounts_at: Rc::new(|_| Pair::default()),
            fees: Pair::ZERO,
            rewards: Vec::new(),
            blocked_rewards: Vec::new(),
            locks: Vec::new(),
            setup: Vec::new(),
            steps: Vec::new(),
            compact_steps: None,
            close: None,
            returned_rent: 0,
            share: 1.0,
            parts_left: 0,
            next_bin: None,
            warnings: Vec::new(),
        }
    }

    pub(super) fn add_reward(&mut self, mint: Pubkey, reward: Result<Reward>) -> Result<()> {
        match reward {
            Ok(reward) => self.rewards.push(reward),
            Err(cause) => self.blocked_rewards.push(BlockedReward::new(mint, cause)?),
        }
        Ok(())
    }

    /// Withdraws, claims and closes.
    pub fn all_steps(&self, is_compact: bool) -> Vec<Step> {
        let steps = self.compact_steps.as_ref().filter(|_| is_compact).unwrap_or(&self.steps);
        let claims = self.rewards.iter().map(|reward| &reward.claim);
        steps.iter().chain(claims).chain(&self.close).cloned().collect()
    }
}
