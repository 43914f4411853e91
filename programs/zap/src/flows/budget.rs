//! Turns a checked zap's budget into an amount.

use anchor_lang::prelude::*;

use crate::amm::token::TokenAccount;
use crate::arguments::Budget;
use crate::errors::ZapError;
use crate::math::Pair;
use crate::state::BalanceRecord;

/// `budget` is the part of the balance that is to count as gained.
#[inline(always)]
pub fn record(account: &AccountInfo, owner: &Pubkey, budget: u64) -> Result<BalanceRecord> {
    let balance = TokenAccount::owned_by(account, owner)?.balance()?;
    Ok(BalanceRecord {
        owner: *owner,
        token_account: *account.key,
        balance: balance.checked_sub(budget).ok_or(ZapError::InsufficientBalance)?,
        slot: Clock::get()?.slot,
    })
}

pub fn resolve(
    budget: Budget,
    record: Option<&BalanceRecord>,
    account: &AccountInfo,
    owner: &Pubkey,
) -> Result<u64> {
    match (budget, record) {
        (Budget::Exact { amount }, None) => Ok(amount),
        (Budget::Gain { cap }, Some(record)) => Ok(gain(record, account, owner)?.min(cap)),
        _ => err!(ZapError::InvalidBalanceRecord),
    }
}

/// Zero after a loss.
pub fn gain(record: &BalanceRecord, account: &AccountInfo, owner: &Pubkey) -> Result<u64> {
    let recorded = recorded(record, account, owner)?;
    Ok(TokenAccount::new(account)?.balance()?.saturating_sub(recorded))
}

/// The balance in `record`, provided that `owner` made it for `account` in this slot.
pub fn recorded(record: &BalanceRecord, account: &AccountInfo, owner: &Pubkey) -> Result<u64> {
    require!(record.owner == *owner && record.token_account == *account.key, ZapError::InvalidBalanceRecord);
    require!(record.slot == Clock::get()?.slot, ZapError::StaleBalanceRecord);
    Ok(record.balance)
}

pub fn resolve_both(
    budgets: Pair<Budget>,
    records: Pair<Option<&BalanceRecord>>,
    accounts: Pair<&AccountInfo>,
    owner: &Pubkey,
) -> Result<Pair<u64>> {
    Pair::from_fn(|side| resolve(budgets[side], records[side], accounts[side], owner)).transpose()
}
