//! From what a user asks for to transactions that are ready to sign.
//!
//! Every journey is three stages. The `source` yields tokens, `routing` swaps them where that is cheapest,
//! and the `sink` takes them and holds the minimum. None of them asks which AMM it has.

mod assembly;
mod context;
mod cost;
mod funding;
mod journey;
pub(crate) mod load;
mod packing;
mod planner;
mod quote;
mod quoting;
mod released;
mod routing;
mod sink;
mod slippage;
mod source;
mod split;
mod step;
mod transaction;
mod usability;
mod warning;

pub use cost::Cost;
pub use journey::{Bins, Deposit, Funds, Journey, Position, Quantity, Sink, Source, Venue, Withdrawal};
pub use journey::{TransactionVersion, DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS};
pub use planner::JourneyPlan;
pub use quote::{Amount, Deposited, Quote, Sol, Swap, VenueId, Withdrawn};
pub use released::{DlmmRange, JupiterSwap, Plan, PlannedTransaction};
pub use released::{ZapInQuote, ZapInRequest, ZapOutQuote, ZapOutRequest};
pub use solana_message::AddressLookupTableAccount;
pub use step::{Opened, OpenedKind};
pub use transaction::{JourneyTransaction, MAX_TRANSACTION_BYTES};
pub use warning::{Warning, WARNING_BPS};

pub use crate::pools::{MAX_DEPOSIT_BINS, MAX_WITHDRAWAL_BINS};

pub(crate) use context::Context;
pub(crate) use cost::Charges;
pub(crate) use funding::create_token_account;
pub(crate) use journey::WHOLE_BPS;
pub(crate) use load::Load;
pub(crate) use sink::Goal;
pub(crate) use slippage::Slippage;
pub(crate) use source::Yield;
pub(crate) use step::Step;
pub(crate) use transaction::MAX_ACCOUNTS;
