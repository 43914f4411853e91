//! Keeps a zap in within its budget by measuring the wallet after every call.

use anchor_lang::prelude::*;

use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::math::{Pair, Side, Unsized};
use crate::receipts::{PoolPrice, ZapInReceipt};

pub struct Wallet<'a, 'info> {
    accounts: Pair<TokenAccount<'a, 'info>>,
    spent: Pair<u64>,
    /// The part of each balance outside the budget. It must all be there at the end.
    untouchable: Pair<u64>,
    swapped: Pair<u64>,
    held: Pair<u64>,
    received: Pair<u64>,
}

impl<'a, 'info> Wallet<'a, 'info> {
    /// `mints` must be the pool's. They differ, so the two accounts do too.
    pub fn open(
        accounts: Pair<&'a AccountInfo<'info>>,
        mints: Pair<&Pubkey>,
        signer: &Pubkey,
        budget: Pair<u64>,
    ) -> Result<Self> {
        let accounts = Pair::from_fn(|side| TokenAccount::spendable_by(accounts[side], signer, mints[side]))
            .transpose()?;
        let untouchable = balances(&accounts)?.checked_sub(budget).ok_or(ZapError::InsufficientBalance)?;
        Ok(Self {
            accounts,
            untouchable,
            held: budget,
            spent: Pair::ZERO,
            swapped: Pair::ZERO,
            received: Pair::ZERO,
        })
    }

    /// What is left of the budget, with what swaps have paid.
    pub fn held(&self) -> Pair<u64> {
        self.held
    }

    pub fn after_swap(&mut self) -> Result<()> {
        let (lost, gained) = self.measure()?;
        self.swapped = add(self.swapped, lost)?;
        self.received = add(self.received, gained)?;
        Ok(())
    }

    /// Returns what the deposit took.
    pub fn after_deposit(&mut self) -> Result<Pair<u64>> {
        Ok(self.measure()?.0)
    }

    pub fn receipt(&self, liquidity: u128, price: PoolPrice, skipped_swap: Option<Unsized>) -> ZapInReceipt {
        ZapInReceipt {
            spent: self.spent.into(),
            swapped: self.swapped.into(),
            received: self.received.into(),
            left_over: self.held.into(),
            liquidity,
            price,
            skipped_swap: skipped_swap.map(Into::into),
        }
    }

    /// What each side lost and gained since the last measurement.
    #[inline(always)]
    fn measure(&mut self) -> Result<(Pair<u64>, Pair<u64>)> {
        let now = balances(&self.accounts)?.checked_sub(self.untouchable).ok_or(ZapError::BudgetExceeded)?;
        let before = std::mem::replace(&mut self.held, now);
        let lost = Pair::from_fn(|side: Side| before[side].saturating_sub(now[side]));
        self.spent = add(self.spent, lost)?;
        Ok((lost, Pair::from_fn(|side: Side| now[side].saturating_sub(before[side]))))
    }
}

#[inline(always)]
fn balances(accounts: &Pair<TokenAccount>) -> Result<Pair<u64>> {
    Ok(Pair::new(accounts.a.balance()?, accounts.b.balance()?))
}

fn add(total: Pair<u64>, more: Pair<u64>) -> Result<Pair<u64>> {
    Ok(total.checked_add(more).ok_or(ZapError::MathOverflow)?)
}
