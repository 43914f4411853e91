//! The planner's refusals and warnings, in the user's tokens rather than base units.

use zap_client::plan::{Amount, Source, Warning};
use zap_client::{AnyPool, Error};

use super::quote::mints;
use super::{Planner, Request};
use crate::names::Names;
use crate::problem::hint;

impl Planner<'_> {
    pub(super) fn in_users_terms(&self, error: anyhow::Error, request: &Request) -> anyhow::Error {
        match error.downcast_ref().and_then(|refusal| self.restate(refusal, request)) {
            Some(restated) => error.context(restated),
            None => error,
        }
    }

    fn restate(&self, refusal: &Error, request: &Request) -> Option<String> {
        let source = &*self.snapshot;
        match (refusal, &request.source) {
            (&Error::InsufficientFunds { mint, held, needed }, _) => {
                let short = Amount { mint, amount: needed.checked_sub(held)? };
                Some(format!("{} too little", Names::load(source, [mint]).ok()?.amount(&short)))
            }
            (Error::PositionLocked(locks), Source::Position(withdrawal)) => {
                let mints = mints(&AnyPool::load(source, &withdrawal.pool?).ok()?);
                let names = Names::load(source, [mints.a, mints.b]).ok()?;
                Some(locks.iter().map(|lock| names.lock(lock, mints)).collect::<Vec<_>>().join("; "))
            }
            _ => None,
        }
    }
}

/// `left` is the pool that the journey leaves.
pub fn in_words(warning: &Warning, names: &Names, left: Option<&AnyPool>) -> String {
    match (warning, left) {
        (Warning::Locked(lock), Some(pool)) => {
            format!("part of the position stays in the pool: {}", names.lock(lock, mints(pool)))
        }
        (Warning::LeftInWallet { mint, amount }, _) if names.get(mint).is_some() => {
            format!("{} stays in the wallet", names.amount(&(*mint, *amount).into()))
        }
        (Warning::VenueSkipped { code, .. }, _)
            if code.starts_with("Jupiter") || code == "TransactionTooLarge" =>
        {
            hint(code).map_or_else(|| warning.to_string(), |hint| format!("{warning}. {hint}"))
        }
        (Warning::StaysWrapped { .. }, _) => format!("{warning}, with --unwrap"),
        (Warning::RewardForfeited { mint, amount }, _) => {
            let reward = names.amount(&Amount { mint: *mint, amount: *amount });
            format!("a reward of {reward} is given up for good, because its vault is frozen")
        }
        (Warning::RangeFarFromPrice { looks_inverted: true, .. }, _) => {
            format!("{warning}: --prices counts token b for one a, as the quote's pool price does")
        }
        (Warning::SearchRefused { .. }, _) => {
            format!("{warning}. Name a pool with --via POOL, or skip the search with --via none")
        }
        _ => warning.to_string(),
    }
}
