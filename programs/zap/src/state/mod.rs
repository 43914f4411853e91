//! The accounts that Zap owns, and their seeds. Their layouts never change.

mod balance_record;
mod ledger;

pub use balance_record::BalanceRecord;
pub use ledger::UserLedger;

/// Followed by the owner.
pub const LEDGER_SEED: &[u8] = b"user_ledger";
/// Followed by the owner and the token account.
pub const BALANCE_RECORD_SEED: &[u8] = b"balance_record";
/// Followed by one byte. Anyone may keep a record there for one transaction, so a lookup table can list it.
pub const SHARED_RECORD_SEED: &[u8] = b"shared_record";
