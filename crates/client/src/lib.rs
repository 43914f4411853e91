//! Plans, quotes and decodes Zap transactions.
//!
//! It does no I/O. Give it an [`AccountSource`], and it sizes a zap with the program's own math.
//! Start at [`Zap::plan`] and [`plan::Journey`].
#![forbid(unsafe_code)]

// The layers, lowest first. Each uses only those before it.
mod model;

mod chain;

pub mod failure;

mod amm;

mod route;

pub mod plan;

pub use amm::{damm_v1, damm_v2, dlmm, positions, preload, preload_for_search, AnyPool};
pub use anchor_lang::prelude::{AccountMeta, Clock, Pubkey};
pub use anchor_lang::solana_program::instruction::Instruction;
pub use chain::lookup_table;
pub use chain::{
    instruction, logs, metadata, text, token, Account, AccountSource, Cached, Search, SliceSearch, Slices,
    Zap,
};
pub use model::{Error, Obstacle, Result};
pub use route::jupiter;
pub use zap::{self as program, math};

/// The pools of a token, and what a wallet has in a pool, on any AMM.
pub mod pools {
    pub use crate::amm::dlmm::{MAX_DEPOSIT_BINS, MAX_WITHDRAWAL_BINS};
    pub use crate::amm::listing::{list, ListedPool, PoolListing, PoolQuery};
    pub use crate::amm::{pool_of, Holding};
    pub use crate::model::{Lock, LockKind, Point};
}
