//! DAMM v1: constant-product and stable pools whose reserves sit in Dynamic Vaults.

mod pool;
mod sizing;
mod stable;
mod vault;

pub use pool::{Curve, Deposit, FeeFraction, Pool, Swap};
pub use sizing::size_swap;
pub use stable::{Stable, VIRTUAL_PRICE_PRECISION};
pub use vault::{LockedProfit, Reserve};
