//! Where a journey swaps, and how much in each place.

pub mod jupiter;

mod endpoints;
mod market;
mod pool;
mod router;
mod search;
mod solver;
mod split;
mod venues;

pub(crate) use endpoints::*;
pub(crate) use market::{Market, Valuation};
pub(crate) use router::{Routed, Router};
pub(crate) use split::{Hop, Outcome};
pub use venues::Venue;
pub(crate) use venues::Venues;

use solana_message::AddressLookupTableAccount;
use zap::math::Pair;

use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{Fees, Step, VenueId};
use crate::{Pubkey, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Direction {
    pub input: Token,
    pub output: Token,
}

impl Direction {
    /// The input as A.
    fn mints(self) -> Pair<Pubkey> {
        Pair::new(self.input.mint, self.output.mint)
    }
}

/// One direction of one venue.
pub(crate) trait Route {
    fn venue(&self) -> VenueId;
    fn direction(&self) -> Direction;
    /// Whether the caller chose it for all of its token.
    fn is_forced(&self) -> bool {
        false
    }
    /// What reaches the wallet.
    fn pays(&self, amount_in: u64, pricing: Pricing) -> Result<u64>;
    /// Its compute limit allows for an amount of up to `most`.
    fn instruction(&self, context: &Context, amount_in: u64, most: u64) -> Result<SwapInstruction>;
}

/// A pool's price is exact for any amount. Jupiter's is known only where it was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pricing {
    /// At the rate of an answer for at least this amount.
    Quoted,
    /// On a curve through the answers.
    Inferred,
}

/// A swap between the owner's associated accounts.
#[derive(Clone)]
pub(crate) struct SwapInstruction {
    pub step: Step,
    pub fees: Fees,
    /// The accounts whose state its price rests on, so that no earlier swap may list them.
    pub pools: Vec<Pubkey>,
    pub serves_extensions: bool,
    /// Other tokens for which it needs the owner to have an account.
    pub accounts: Vec<Token>,
    /// The owner's other token accounts that it lists.
    pub other_token_accounts: Vec<Pubkey>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl SwapInstruction {
    fn new(step: Step) -> Self {
        let (fees, pools, accounts, other_token_accounts, lookup_tables) = Default::default();
        Self { step, fees, pools, serves_extensions: true, accounts, other_token_accounts, lookup_tables }
    }
}
