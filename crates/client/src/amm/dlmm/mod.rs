//! DLMM pairs and positions.

mod bin_arrays;
mod bins;
mod bitmap;
mod composition;
mod deposit;
mod deposit_parts;
mod discovery;
mod exposure;
mod instructions;
mod pool;
mod position;
mod quote;
mod setup;
mod shape;
mod state;
mod target;
mod unswapped;
mod upkeep;
mod withdrawal;
mod withdrawal_parts;
mod worth;
mod zap_instructions;

pub use bin_arrays::BinArrays;
pub use instructions::PairAccess;
pub use position::DlmmPosition;
pub use quote::DlmmQuote;
pub use state::{arrays_covering, bitmap_extension_address, DlmmPair, DEFAULT_BITMAP};
pub use zap_instructions::LedgerDeposit;

pub(super) use discovery::AMM;
pub(super) use pool::DlmmPool;
pub use target::MAX_DEPOSIT_BINS;
pub(super) use withdrawal::describe;
pub use withdrawal_parts::MAX_WITHDRAWAL_BINS;
