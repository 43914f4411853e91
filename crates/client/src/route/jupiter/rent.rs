//! Some exchanges open an account for the taker, with the taker's SOL.

use anchor_lang::system_program;

use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{OpenedKind, Step};
use crate::{Pubkey, Result};

/// A route may take the rent of this much data. The largest such account that is reported has about 1,750.
const MAX_OPENED_BYTES: usize = 2_560;

/// Allows the route that rent if it could open an account: it lists the system program, and writes to an
/// address that is empty. The plan itself opens the owner's accounts for `tokens`.
pub(super) fn with_rent(context: &Context, route: Step, tokens: &[Token]) -> Result<Step> {
    if !route.lists(&system_program::ID) {
        return Ok(route);
    }
    let provided = Vec::from_iter(tokens.iter().map(|token| context.account(token)).chain([context.owner]));
    let written = route.instruction.accounts.iter().filter(|meta| meta.is_writable);
    let written: Vec<Pubkey> =
        written.map(|meta| meta.pubkey).filter(|key| !provided.contains(key)).collect();
    let mut accounts = written.iter().zip(context.source.accounts(&written)?);
    Ok(match accounts.find(|(_, account)| account.as_ref().is_none_or(|account| account.data.is_empty())) {
        Some((empty, _)) => route.opening(*empty, OpenedKind::RouteAccount, context.rent(MAX_OPENED_BYTES)),
        None => route,
    })
}
