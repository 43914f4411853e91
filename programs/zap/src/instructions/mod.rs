//! One file for each instruction: arguments, accounts, handler.

mod adapters;
mod check_gain;
mod close_balance_record;
mod close_ledger_account;
mod initialize_ledger_account;
mod record_balance;
mod set_ledger_balance;
mod update_ledger_balance_after_swap;
mod zap_in_damm_v1;
mod zap_in_damm_v2;
mod zap_in_damm_v2_checked;
mod zap_in_dlmm;
mod zap_in_dlmm_for_initialized_position;
mod zap_in_dlmm_for_uninitialized_position;
mod zap_in_dlmm_range;
mod zap_out;
mod zap_out_checked;
mod zap_out_part;

pub use check_gain::*;
pub use close_balance_record::*;
pub use close_ledger_account::*;
pub use initialize_ledger_account::*;
pub use record_balance::*;
pub use set_ledger_balance::*;
pub use update_ledger_balance_after_swap::*;
pub use zap_in_damm_v1::*;
pub use zap_in_damm_v2::*;
pub use zap_in_damm_v2_checked::*;
pub use zap_in_dlmm::*;
pub use zap_in_dlmm_for_initialized_position::*;
pub use zap_in_dlmm_for_uninitialized_position::*;
pub use zap_in_dlmm_range::*;
pub use zap_out::*;
pub use zap_out_checked::*;
pub use zap_out_part::*;
