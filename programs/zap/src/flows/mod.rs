//! The steps of each zap, shared by the ledger and the checked instructions.

pub mod budget;
pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod zap_out;

mod wallet;

pub use wallet::Wallet;

use crate::math::{SizedSwap, BPS};

/// The least that the AMM may pay for a swap that Zap sized. The caller's bounds guard the price;
/// this stops a zap whose model of the AMM has gone wrong, yet lets a change in rounding pass.
fn minimum_out(swap: &SizedSwap) -> u64 {
    swap.amount_out.saturating_sub(swap.amount_out / BPS)
}
