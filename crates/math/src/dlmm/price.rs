//! Bin ids and their prices, in Y per X as Q64.64.

use crate::approx::Approx;
use crate::wide::{divide_u128, product, times_word, to_u128};
use crate::{q64, Rounding, Side};

pub const BINS_PER_ARRAY: i32 = 70;
const MAX_BIN_ID: i32 = 443_636;
/// What a swap may lose to rounding, on each side, before its price counts as worse.
const ROUNDING_ALLOWANCE: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BinId(pub i32);

impl BinId {
    /// `None` outside DLMM's range of bins.
    pub fn offset(self, delta: i32) -> Option<Self> {
        self.0.checked_add(delta).filter(|id| (-MAX_BIN_ID..=MAX_BIN_ID).contains(id)).map(Self)
    }
}

/// Floor division, done unsigned because SBF has no signed division.
pub fn array_index(bin: BinId) -> i32 {
    let arrays =
        |bins: i32| bins.unsigned_abs().checked_div(BINS_PER_ARRAY.unsigned_abs()).unwrap_or(0).cast_signed();
    if bin.0 < 0 {
        !arrays(!bin.0)
    } else {
        arrays(bin.0)
    }
}

/// The ratio of one bin's price to the price of the bin below.
pub(super) fn step_ratio(bin_step: u16) -> Option<u128> {
    q64::ONE.checked_add(q64::from_bps(bin_step.into())?)
}

/// One over [`step_ratio`].
pub(super) fn step_down(bin_step: u16) -> Option<Approx> {
    Some(Approx::power_of_two(64) / Approx::from(step_ratio(bin_step)?))
}

#[inline(never)]
pub fn bin_price(bin_step: u16, bin: BinId) -> Option<u128> {
    let fraction = u128::MAX.checked_div(step_ratio(bin_step)?)?;
    let at_most_one = q64::fraction_pow(fraction.try_into().ok()?, bin.0.unsigned_abs())?;
    if bin.0 > 0 {
        u128::MAX.checked_div(at_most_one)
    } else {
        Some(at_most_one)
    }
}

/// X per Y.
pub(super) fn inverse_price(bin_step: u16, bin: BinId) -> Option<u128> {
    bin_price(bin_step, BinId(bin.0.checked_neg()?))
}

/// The inverse price of the next bin down, truncated as DLMM truncates it.
pub(super) fn inverse_below(inverse: u128, step_ratio: u128) -> Option<u128> {
    to_u128(product(inverse, step_ratio).wrapping_shr(64))
}

/// What `amount` of `token` is worth in the other token at `price`.
#[inline(never)]
pub(super) fn convert(token: Side, amount: u64, price: u128, rounding: Rounding) -> Option<u64> {
    match token {
        Side::A => {
            let (whole, fraction) = times_word(price, amount);
            u64::try_from(whole).ok()?.checked_add((rounding == Rounding::Up && fraction != 0).into())
        }
        Side::B => (Approx::from(amount) / Approx::from(price))
            .scaled(64)
            .rounded_for_certain(rounding)
            .or_else(|| divide_u128(u128::from(amount) << 64, price, rounding)?.try_into().ok()),
    }
}

/// The worst average prices, fees included, that a caller accepts for a swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PriceLimits {
    /// For selling X.
    pub min: u128,
    /// For buying X.
    pub max: u128,
}

impl PriceLimits {
    pub fn minimum_out(&self, input: Side, amount_in: u64) -> u64 {
        let price = if input == Side::A { self.min } else { self.max };
        let owed = convert(input, amount_in.saturating_sub(ROUNDING_ALLOWANCE), price, Rounding::Down);
        owed.map_or(u64::MAX, |owed| owed.saturating_sub(ROUNDING_ALLOWANCE))
    }
}
