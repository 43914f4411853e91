//! The LiteSVM harness that the suites, the demo and the benchmark share.
//!
//! It runs the compiled SBF program against the real AMM binaries when they are cached, and against
//! the stand-ins otherwise. Set-up that fails panics.

pub mod audit;
pub mod backend;
pub mod cases;
pub mod chain;
pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod dump;
mod escrow;
pub mod extensions;
pub mod fixed_range;
pub mod jupiter;
pub mod jupiter_api;
pub mod landing;
pub mod market;
pub mod outcome;
pub mod random;
pub mod recording;
pub mod routes;
pub mod scenarios;
pub mod stake;
pub mod tokens;

pub use chain::Chain;

use zap::arguments::Budget;
use zap::math::Pair;
use zap_client::Zap;

pub const ZAP: Zap = Zap { program_id: zap::ID };

pub fn exactly(amounts: Pair<u64>) -> Pair<Budget> {
    amounts.map(|amount| Budget::Exact { amount })
}

/// With commas between the thousands.
pub fn grouped(number: impl Into<u128>) -> String {
    let digits = number.into().to_string();
    let groups: Vec<&str> =
        digits.as_bytes().rchunks(3).rev().map(|group| std::str::from_utf8(group).unwrap()).collect();
    groups.join(",")
}
