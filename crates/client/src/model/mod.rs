//! Plain data: what a user asks for, what is quoted, and what can go wrong. It reads no account.

pub(crate) mod compute;
mod error;
mod lock;
mod price;
mod quote;
mod range;
mod request;
mod slippage;
mod step;
mod warning;

pub(crate) use compute::{Compute, ComputeBudget};
pub use error::*;
pub use lock::*;
pub use price::*;
pub use quote::*;
pub(crate) use range::BinRange;
pub use request::*;
pub(crate) use slippage::*;
pub use step::*;
pub use warning::*;
