//! Meteora's AMM arithmetic, to the base unit, and the solvers that size a zap.
//!
//! Everything takes plain values and returns plain values, so the program and its clients size a zap
//! with the same code. Nothing panics: `None` means that the AMM's own arithmetic would fail too.
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod zap_out;

mod approx;
mod q64;
mod solver;
mod transfer_fee;
mod units;
mod wide;

pub use solver::{SizedSwap, Unsized, MAX_EVALUATIONS};
pub use transfer_fee::TransferFee;
pub use units::{Liquidity, Net, Pair, Side, SqrtPrice};
pub use wide::{mul_div, Rounding};

/// One whole, in basis points.
pub const BPS: u64 = 10_000;
/// One whole, in the units of DAMM v2's and DLMM's fee rates.
pub const FEE_DENOMINATOR: u64 = 1_000_000_000;
