//! The extra accounts that a mint's transfer hook needs.

use std::future::{ready, Future};
use std::task::{Context, Poll, Waker};

use spl_transfer_hook_interface::get_extra_account_metas_address;
use spl_transfer_hook_interface::offchain::{add_extra_account_metas_for_execute, AccountFetchError};

use super::token::Token;
use super::AccountSource;
use crate::{AccountMeta, Error, Instruction, Pubkey, Result};

/// One end of a transfer.
#[derive(Clone, Copy)]
pub(crate) struct Party {
    pub account: Pubkey,
    pub authority: Pubkey,
}

/// Enough for transfers in both directions, since a zap may make both.
pub(crate) fn accounts(
    source: &dyn AccountSource,
    token: &Token,
    wallet: Party,
    pool: Party,
) -> Result<Vec<AccountMeta>> {
    let Some(hook) = token.hook_program else { return Ok(Vec::new()) };
    let mut union: Vec<AccountMeta> = Vec::new();
    for (from, to) in [(wallet, pool), (pool, wallet)] {
        let (transfer, list) = (
            [from.account, token.mint, to.account, from.authority],
            get_extra_account_metas_address(&token.mint, &hook),
        );
        // The library reads every account that it lists, one call each, though few hooks' seeds need their data.
        let needed = resolve(source, &hook, transfer, &|address| *address == list)
            .or_else(|_| resolve(source, &hook, transfer, &|_| true));
        for meta in
            needed.map_err(|reason| Error::TransferHook { mint: token.mint, reason: reason.to_string() })?
        {
            match union.iter_mut().find(|known| known.pubkey == meta.pubkey) {
                Some(known) => known.is_writable |= meta.is_writable,
                None => union.push(meta),
            }
        }
    }
    Ok(union)
}

fn resolve(
    source: &dyn AccountSource,
    hook: &Pubkey,
    transfer: [Pubkey; 4],
    is_read: &dyn Fn(&Pubkey) -> bool,
) -> std::result::Result<Vec<AccountMeta>, AccountFetchError> {
    let [from, mint, to, authority] = &transfer;
    let metas = transfer.map(|key| AccountMeta::new_readonly(key, false)).to_vec();
    let mut instruction = Instruction::new_with_bytes(*hook, &[], metas);
    let fetch = |address: Pubkey| {
        let found = if is_read(&address) { source.account(&address) } else { Ok(None) };
        ready(found.map(|found| found.map(|account| account.data)).map_err(Into::into))
    };
    // The program picks the amount, so seeds that depend on it cannot be resolved in advance.
    let resolving =
        add_extra_account_metas_for_execute(&mut instruction, hook, from, mint, to, authority, 0, fetch);
    // The library is async, but every fetch is ready at once.
    let polled = Box::pin(resolving).as_mut().poll(&mut Context::from_waker(Waker::noop()));
    let Poll::Ready(outcome) = polled else {
        return Err("the resolver did not finish".into());
    };
    outcome?;
    Ok(instruction.accounts.split_off(transfer.len()))
}
