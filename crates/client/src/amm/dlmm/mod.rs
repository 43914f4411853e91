//! DLMM pairs and positions.

mod bin_arrays;
mod bins;
mod bitmap;
mod deposit;
mod discovery;
mod exposure;
mod instructions;
mod parts;
mod pool;
mod position;
mod quote;
mod range;
mod setup;
mod shape;
mod slices;
mod state;
mod target;
mod unswapped;
mod upkeep;
mod withdrawal;
mod worth;
mod zap_instructions;

pub use bin_arrays::BinArrays;
pub use instructions::PairAccess;
pub use position::DlmmPosition;
pub use quote::DlmmQuote;
pub use state::{arrays_covering, bitmap_extension_address, DlmmPair, DEFAULT_BITMAP};
pub use zap_instructions::LedgerDeposit;

pub(super) use discovery::AMM;
pub use parts::MAX_WITHDRAWAL_BINS;
pub(super) use pool::DlmmPool;
pub use target::MAX_DEPOSIT_BINS;
pub(super) use withdrawal::describe;
