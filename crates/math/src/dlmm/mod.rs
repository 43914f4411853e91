//! DLMM: pools of constant-price bins. Side A is token X and side B is token Y.

mod bin_amounts;
mod coarse;
mod gauge;
mod layout;
mod lean;
mod plan;
mod position;
mod price;
mod rounding;
mod series;
mod shape;
mod split;
mod swap;
mod walk;

pub use bin_amounts::bin_amounts;
pub use layout::{Layout, Placement, Strategy, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};
pub use plan::{plan_deposit, DepositPlan};
pub use position::{accrued_fee, share_of};
pub use price::{array_index, bin_price, BinId, PriceLimits, BINS_PER_ARRAY};
pub use shape::{Line, Shape};
pub use split::{size_swap, size_swap_in_range, Split};
pub use swap::{quote, Bin, Fill, PairFees, Volatility};
