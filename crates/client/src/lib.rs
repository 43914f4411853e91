//! Plans, quotes and decodes Zap transactions.
//!
//! It does no I/O. Give it an [`AccountSource`], and it sizes a zap with the program's own math.
//! Start at [`Zap::plan`] and [`plan::Journey`].
#![forbid(unsafe_code)]

pub mod damm_v1;
pub mod damm_v2;
pub mod dlmm;
pub mod failure;
pub mod jupiter;
pub mod logs;
pub mod metadata;
pub mod plan;
pub mod pools;
pub mod positions;
pub mod text;
pub mod token;

mod account;
mod cached;
mod error;
mod instructions;
mod pool;
mod preload;
mod tally;
mod transfer_hook;
mod upkeep;
mod venues;

pub use account::{Account, AccountSource, Search};
pub use anchor_lang::prelude::{AccountMeta, Clock, Pubkey};
pub use anchor_lang::solana_program::instruction::Instruction;
pub use cached::Cached;
pub use error::{Error, Obstacle, Result};
pub use instructions::{instruction, Zap};
pub use pool::AnyPool;
pub use preload::preload;
pub use zap::{self as program, math};

/// `bps` of `value`, rounded down, for any `bps` up to 10,000.
fn portion(value: u128, bps: u16) -> u128 {
    let (whole, bps) = (u128::from(math::BPS), u128::from(bps));
    value / whole * bps + value % whole * bps / whole
}
