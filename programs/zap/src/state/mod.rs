//! The accounts that Zap owns, and their seeds. Their layouts never change.

mod balance_record;
mod ledger;

pub use balance_record::BalanceRecord;
pub use ledger::UserLedger;

/// Followed by the owner.
pub const LEDGER_SEED: &[u8] = b"user_ledger";
/// Followed by the owner and the token account.
pub const BALANCE_RECORD_SEED: &[u8] = b"balance_record";
