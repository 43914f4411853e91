//! From what a user asks for to transactions that are ready to sign.
//!
//! Every journey is three stages. The source yields tokens, the router swaps them where that is cheapest,
//! and the sink takes them and holds the minimum. None of them asks which AMM it has.

mod agreement;
mod assembly;
mod earnings;
mod ends;
mod funding;
mod journey;
mod packing;
mod parts;
mod planner;
mod quoting;
mod records;
mod released;
mod route_rent;
mod sink;
mod sol;
mod source;
mod transaction;
mod valuation;
mod whole;

pub use agreement::Agreement;
pub use journey::Journey;
pub use planner::JourneyPlan;
pub use released::{
    DlmmRange, Plan, PlannedTransaction, ZapInQuote, ZapInRequest, ZapOutQuote, ZapOutRequest,
};
pub use solana_message::AddressLookupTableAccount;
pub use transaction::{JourneyTransaction, MAX_TRANSACTION_BYTES};

pub use crate::amm::dlmm::{MAX_DEPOSIT_BINS, MAX_WITHDRAWAL_BINS};
pub use crate::model::{Amount, Cost, Deposited, Opened, OpenedKind, Quote, Sol, Swap, VenueId, Withdrawn};
pub use crate::model::{
    Bins, Deposit, Funds, Position, Quantity, Sink, Source, TransactionVersion, Withdrawal,
};
pub use crate::model::{PriceCheck, Warning, DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS, WARNING_BPS};
pub use crate::route::jupiter::JupiterSwap;
pub use crate::route::Venue;
