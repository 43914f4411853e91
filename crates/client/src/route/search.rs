//! Finds other pools that trade a journey's tokens.

use crate::amm::{find_pools, preload_venues, richest, Wanted};
use crate::chain::AccountSource;
use crate::model::Warning;
use crate::Pubkey;

/// A popular pair has thousands of pools. Only this many are quoted.
const VENUES_PER_PAIR: usize = 6;

pub(super) struct Searched {
    pub pools: Vec<Pubkey>,
    /// Why some may be missing. No failure of a search stops a plan.
    pub warning: Option<Warning>,
}

/// Leaves out the `known` pools. It waits for the searches, for reserves if there are many pools, and then for
/// the chosen pools' accounts.
pub(super) fn pools_between(source: &dyn AccountSource, mints: &[Pubkey], known: &[Pubkey]) -> Searched {
    let mut found = find_pools(source, &Wanted::pairs_of(mints));
    found.pools.retain(|pool| !known.contains(&pool.address));
    let chosen = richest(source, &found.pools, VENUES_PER_PAIR).and_then(|chosen| {
        preload_venues(source, chosen.iter().flat_map(|pool| pool.accounts()).collect())?;
        Ok(Vec::from_iter(chosen.iter().map(|pool| pool.address)))
    });
    let failure = found.failures.first().map(|(_, error)| error).or(chosen.as_ref().err());
    let warning = failure.map(|error| Warning::search_failed("other pools", error));
    Searched { pools: chosen.unwrap_or_default(), warning }
}
