//! Jupiter's `GET /swap/v2/build`, without the I/O.
//!
//! Implement [`JupiterApi`] over any HTTP client: send [`RouteQuery::parameters`], and hand the answer to
//! [`JupiterRoute::from_response`]. The planner trusts no answer until [`JupiterRoute::verify`] passes it.

mod answers;
mod given;
mod prices;
mod rent;
mod response;
mod room;
mod survey;
#[cfg(test)]
mod tests;
mod venue;
mod verify;

use solana_message::AddressLookupTableAccount;

pub use crate::chain::lookup_table::load as lookup_table;
pub use crate::model::JupiterError;
pub(crate) use given::GivenRoute;
pub use given::JupiterSwap;
pub(crate) use venue::Jupiter;

use crate::{Instruction, Pubkey};

/// `/build` is under it.
pub const DEFAULT_URL: &str = "https://api.jup.ag/swap/v2";
/// The most that one plan makes.
pub const MAX_CALLS: u8 = ROUTE_CALLS + PRICE_CALLS;
const ROUTE_CALLS: u8 = 4;
/// Only for prices that no pool in view gives.
const PRICE_CALLS: u8 = 10;

pub trait JupiterApi {
    fn route(&self, query: &RouteQuery) -> Result<JupiterRoute, JupiterError>;
}

/// An exact-in swap between the taker's associated token accounts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteQuery {
    pub taker: Pubkey,
    pub input_mint: Pubkey,
    pub output_mint: Pubkey,
    pub amount: u64,
    pub slippage_bps: u16,
    pub max_accounts: u8,
    /// By Jupiter's labels.
    pub exclude_dexes: Vec<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JupiterRoute {
    pub input_mint: Pubkey,
    pub output_mint: Pubkey,
    pub amount_in: u64,
    pub amount_out: u64,
    pub instruction: Instruction,
    pub setup: Vec<Instruction>,
    /// As the answer lists them. A false list would swap any account of a transaction for another, so
    /// compile only against what [`lookup_table`] reads.
    pub lookup_tables: Vec<AddressLookupTableAccount>,
    /// The price impact that the answer states, in millionths. Zero if it states none.
    pub price_impact_ppm: u32,
}

impl RouteQuery {
    /// With Jupiter's own defaults for the rest.
    pub fn new(taker: Pubkey, input_mint: Pubkey, output_mint: Pubkey, amount: u64) -> Self {
        let exclude_dexes = Vec::new();
        Self { taker, input_mint, output_mint, amount, slippage_bps: 50, max_accounts: 64, exclude_dexes }
    }

    /// The query string's pairs, not yet escaped. The planner wraps SOL itself.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut parameters = vec![
            ("inputMint", self.input_mint.to_string()),
            ("outputMint", self.output_mint.to_string()),
            ("amount", self.amount.to_string()),
            ("taker", self.taker.to_string()),
            ("slippageBps", self.slippage_bps.to_string()),
            ("maxAccounts", self.max_accounts.to_string()),
            ("wrapAndUnwrapSol", "false".to_string()),
        ];
        if !self.exclude_dexes.is_empty() {
            parameters.push(("excludeDexes", self.exclude_dexes.join(",")));
        }
        parameters
    }
}

impl JupiterRoute {
    /// An answer to `query` that needs no set-up and no table.
    pub fn new(query: &RouteQuery, amount_out: u64, instruction: Instruction) -> Self {
        Self {
            input_mint: query.input_mint,
            output_mint: query.output_mint,
            amount_in: query.amount,
            amount_out,
            instruction,
            setup: Vec::new(),
            lookup_tables: Vec::new(),
            price_impact_ppm: 0,
        }
    }

    fn price_impact(&self) -> Option<f64> {
        (1..1_000_000).contains(&self.price_impact_ppm).then(|| f64::from(self.price_impact_ppm) / 1e6)
    }
}
