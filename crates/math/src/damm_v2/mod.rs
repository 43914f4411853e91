//! DAMM v2: concentrated and compounding constant-product pools.

mod band;
mod base_fee;
mod curve;
mod dynamic_fee;
mod fees;
mod pool;
mod position;
mod sizing;

pub use band::{sqrt_price_change_bps, PriceBand};
pub use base_fee::{BaseFee, Decay, RateLimiter, Schedule};
pub use curve::Curve;
pub(crate) use dynamic_fee::volatility_rate;
pub use dynamic_fee::DynamicFee;
pub use fees::{FeeRate, FeeShares, FeeSplit, Fees};
pub use pool::{Pool, Swap};
pub use position::{accrued_fee, accrued_reward, RewardStream};
pub use sizing::size_swap;
