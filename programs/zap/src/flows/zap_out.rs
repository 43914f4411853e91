//! Relays a swap and judges it by the two balances, not by its payload.

use anchor_lang::prelude::*;

use crate::amm::route::Payload;
use crate::amm::token::TokenAccount;
use crate::errors::ZapError;
use crate::events::ZappedOut;
use crate::math::zap_out::Rate;
use crate::math::Rounding;
use crate::receipts::ZapOutReceipt;

/// For a swap whose minimum a later instruction holds.
pub const ANY_RATE: Rate = Rate { amount_in: 1, amount_out: 0 };

pub fn zap_out(
    owner: &Pubkey,
    payload: Payload,
    route_accounts: &[AccountInfo],
    measured @ (source, destination): (TokenAccount, TokenAccount),
    offered: u64,
    min_rate: Rate,
) -> Result<ZapOutReceipt> {
    let receipt = checked_swap(payload, route_accounts, measured, offered, min_rate)?;
    emit!(ZappedOut { owner: *owner, source: *source.key(), destination: *destination.key(), receipt });
    Ok(receipt)
}

fn checked_swap(
    mut payload: Payload,
    route_accounts: &[AccountInfo],
    (source, destination): (TokenAccount, TokenAccount),
    offered: u64,
    min_rate: Rate,
) -> Result<ZapOutReceipt> {
    let key_at = |index: usize| route_accounts.get(index).map(|account| account.key);
    let is_measured = key_at(payload.route.source) == Some(source.key())
        && payload.route.destination(key_at) == Some(destination.key())
        && source.key() != destination.key();
    require!(is_measured, ZapError::RouteAccountMismatch);
    require!(min_rate.amount_in > 0, ZapError::InvalidZapOutParameters);
    payload.rescale(offered)?;
    if offered == 0 {
        return Ok(ZapOutReceipt::default());
    }

    let (source_before, destination_before) = (source.balance()?, destination.balance()?);
    require!(source_before >= offered, ZapError::InsufficientBalance);
    payload.invoke(route_accounts)?;

    let spent = source_before.saturating_sub(source.balance()?);
    let left_over = offered.checked_sub(spent).ok_or(ZapError::BudgetExceeded)?;
    let received = destination.balance()?.checked_sub(destination_before);
    let owed = min_rate.apply(spent, Rounding::Up);
    match received.zip(owed) {
        Some((received, owed)) if received >= owed => {
            Ok(ZapOutReceipt { offered, spent, received, left_over })
        }
        _ => err!(ZapError::OutputBelowMinimum),
    }
}
