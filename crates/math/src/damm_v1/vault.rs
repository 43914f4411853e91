//! A pool's stake in a Dynamic Vault.

use crate::{mul_div, Rounding};

const DEGRADATION_DENOMINATOR: u64 = 1_000_000_000_000;

/// A vault's last reported profit, which unlocks evenly over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LockedProfit {
    pub amount: u64,
    pub reported_at: u64,
    /// The share that unlocks each second, in trillionths.
    pub degradation: u64,
}

impl LockedProfit {
    pub fn at(&self, timestamp: u64) -> Option<u64> {
        let unlocked = timestamp.checked_sub(self.reported_at)?.saturating_mul(self.degradation);
        let locked = DEGRADATION_DENOMINATOR.saturating_sub(unlocked);
        mul_div(self.amount, locked, DEGRADATION_DENOMINATOR, Rounding::Down)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Reserve {
    /// The vault's tokens, less its locked profit.
    pub vault_unlocked: u64,
    pub vault_shares: u64,
    /// The pool's part of `vault_shares`.
    pub pool_shares: u64,
}

impl Reserve {
    /// The tokens that the pool owns.
    pub fn amount(&self) -> Option<u64> {
        self.tokens_for(self.pool_shares, Rounding::Down)
    }

    #[inline(never)]
    pub(super) fn tokens_for(&self, shares: u64, rounding: Rounding) -> Option<u64> {
        mul_div(shares, self.vault_unlocked, self.vault_shares, rounding)
    }

    pub(super) fn shares_for(&self, tokens: u64) -> Option<u64> {
        mul_div(tokens, self.vault_shares, self.vault_unlocked, Rounding::Down)
    }

    /// Returns how much the pool's amount grew, which rounding can make less than `tokens`.
    #[inline(never)]
    pub(super) fn deposit(&mut self, tokens: u64) -> Option<u64> {
        let (before, minted) = (self.amount()?, self.shares_for(tokens)?);
        *self = Self {
            vault_unlocked: self.vault_unlocked.checked_add(tokens)?,
            vault_shares: self.vault_shares.checked_add(minted)?,
            pool_shares: self.pool_shares.checked_add(minted)?,
        };
        self.amount()?.checked_sub(before)
    }

    /// Burns `shares` and returns the tokens paid for them.
    pub(super) fn withdraw(&mut self, shares: u64) -> Option<u64> {
        let paid = self.tokens_for(shares, Rounding::Down)?;
        *self = Self {
            vault_unlocked: self.vault_unlocked.checked_sub(paid)?,
            vault_shares: self.vault_shares.checked_sub(shares)?,
            pool_shares: self.pool_shares.checked_sub(shares)?,
        };
        Some(paid)
    }
}
