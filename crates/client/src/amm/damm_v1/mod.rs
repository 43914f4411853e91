//! DAMM v1, where LP tokens take the place of a position.

pub mod yields;

mod deposit;
mod discovery;
mod escrow;
mod instructions;
mod lp_tokens;
mod pool;
mod state;
mod virtual_price;
mod withdrawal;

pub(super) use discovery::AMM;
pub use state::DammV1Pool;
pub(super) use withdrawal::describe;
