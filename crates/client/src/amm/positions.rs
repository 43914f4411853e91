//! Finds a wallet's positions on all three AMMs.

use super::{preload, Holding, AMMS};
use crate::chain::{AccountSource, Cached};
use crate::model::Warning;
use crate::{Error, Pubkey, Result};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// Those of one pool are together.
    pub holdings: Vec<Holding>,
    /// One [`Warning::SearchRefused`] for each AMM whose positions may be missing.
    pub warnings: Vec<Warning>,
    /// Positions that were found, but could not be valued.
    pub unreadable: Vec<(Pubkey, Error)>,
}

/// Every position of a wallet. It takes four searches, and one more for each kind of DAMM v1 LP token held.
///
/// # Errors
///
/// Only [`Error::Source`]. A refused search or an unreadable position is part of the listing.
///
/// # Examples
///
/// ```
/// use zap_client::positions;
///
/// # fn run(source: &dyn zap_client::AccountSource, owner: zap_client::Pubkey) -> zap_client::Result<()> {
/// for holding in positions::list(source, &owner)?.holdings {
///     println!("{} {}: in range: {}", holding.kind, holding.position, holding.in_range);
/// }
/// # Ok(()) }
/// ```
pub fn list(source: &dyn AccountSource, owner: &Pubkey) -> Result<Listing> {
    let source = &Cached::new(source);
    let (mut listing, mut found) = (Listing::default(), Vec::new());
    for amm in &AMMS {
        match (amm.positions)(source, owner) {
            Err(Error::SearchRefused(reason)) => {
                listing.warnings.push(Warning::SearchRefused { what: amm.positions_name, reason })
            }
            addresses => found.extend(addresses?),
        }
    }

    preload(source, owner, &found)?;
    for position in found {
        match Holding::load(source, owner, &position) {
            Ok(holding) => listing.holdings.push(holding),
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => listing.unreadable.push((position, error)),
        }
    }
    listing.holdings.sort_by_key(|holding| (holding.kind, holding.pool, holding.position));
    Ok(listing)
}
