//! DAMM v2 pools and positions.

pub mod base_fee;

mod deposit;
mod discovery;
mod instructions;
mod pool;
mod position;
mod quote;
mod state;
mod swap_event;
mod upkeep;
mod vesting;
mod withdrawal;

pub(super) use discovery::AMM;
pub use position::{DammV2Position, PositionKeys, PositionValue};
pub use state::DammV2Pool;
pub use swap_event::SwapEvent;
pub(super) use withdrawal::describe;
