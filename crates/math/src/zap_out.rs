//! How much a zap out swaps, and the least it must get back.

use crate::{mul_div, Rounding};

/// `percentage` of `gain`, rounded down, up to `cap`. `None` unless the percentage is 1 to 100.
pub fn swap_amount(gain: u64, percentage: u8, cap: u64) -> Option<u64> {
    let share = match percentage {
        100 => gain,
        1..100 => mul_div(gain, percentage.into(), 100, Rounding::Down)?,
        _ => return None,
    };
    Some(share.min(cap))
}

/// `part / whole` of `gain`, rounded down. `None` unless that is a fraction from 0 to 1.
pub fn part_of(gain: u64, part: u64, whole: u64) -> Option<u64> {
    mul_div(gain, part, whole, Rounding::Down).filter(|_| part <= whole)
}

/// `fraction / 2^64` of `gain`, rounded down.
pub fn fraction_of(gain: u64, fraction: u64) -> Option<u64> {
    u128::from(gain).checked_mul(fraction.into())?.checked_shr(u64::BITS)?.try_into().ok()
}

/// The least fraction for which [`fraction_of`] takes `part` of `whole`. `None` unless `part` is the smaller.
pub fn fraction(part: u64, whole: u64) -> Option<u64> {
    let scaled = u128::from(part).checked_shl(u64::BITS).filter(|_| part < whole)?;
    scaled.div_ceil(whole.into()).try_into().ok()
}

/// `amount_out` for every `amount_in`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    pub amount_in: u64,
    pub amount_out: u64,
}

impl Rate {
    /// What `amount` buys at this rate. `None` if that fits no token account.
    pub fn apply(&self, amount: u64, rounding: Rounding) -> Option<u64> {
        mul_div(amount, self.amount_out, self.amount_in, rounding)
    }
}
