//! Accounts and their cache, tokens, rent, and Zap's own instructions. It knows no AMM.

pub mod logs;
pub mod lookup_table;
pub mod metadata;
pub mod text;
pub mod token;

mod account;
mod cached;
mod context;
mod program;
pub(crate) mod transfer_hook;
pub(crate) mod usability;

pub use account::*;
pub use cached::Cached;
pub(crate) use context::Context;
pub use program::{instruction, Zap};
pub(crate) use transfer_hook::Party;
pub(crate) use usability::Transfer;
