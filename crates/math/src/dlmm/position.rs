//! What a position's shares in one bin are worth.

use crate::wide::{divide, product, to_u64, widen};
use crate::Rounding;

/// The part of a bin's `amount` that `shares` of its `supply` withdraw.
pub fn share_of(amount: u64, shares: u128, supply: u128) -> Option<u64> {
    if shares == 0 {
        return Some(0);
    }
    to_u64(divide(product(shares, amount.into()), widen(supply), Rounding::Down)?)
}

/// The fee earned since `checkpoint`. Only whole shares earn.
pub fn accrued_fee(shares: u128, per_share: u128, checkpoint: u128) -> Option<u64> {
    to_u64(product(shares >> 64, per_share.checked_sub(checkpoint)?).wrapping_shr(64))
}
