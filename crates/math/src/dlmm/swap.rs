//! Exact-in swaps through a pair's bins.

use super::price::convert;
use super::BinId;
use crate::damm_v2::volatility_rate;
use crate::wide::inlined_mul_div;
use crate::{Net, Rounding, Side, BPS, FEE_DENOMINATOR};

const MAX_FEE_RATE: u64 = 100_000_000;

/// A bin with some of the token that a swap buys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bin {
    pub id: BinId,
    pub price: u128,
    /// In the order they fill: the pool's liquidity, partly filled orders, open orders.
    pub offers: [u64; 3],
}

/// A pair's volatility as stored, and the rules by which it decays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Volatility {
    pub accumulated: u32,
    pub reference: u32,
    pub reference_bin: BinId,
    pub max: u32,
    pub filter_period: u16,
    pub decay_period: u16,
    pub reduction_bps: u16,
    pub updated_at: i64,
}

impl Volatility {
    /// The references that a swap starting now, in bin `active`, measures from.
    pub fn at(self, timestamp: i64, active: BinId) -> Option<Self> {
        let quiet_for = timestamp.checked_sub(self.updated_at)?;
        if quiet_for < self.filter_period.into() {
            return Some(self);
        }
        let kept_bps = if quiet_for < self.decay_period.into() { self.reduction_bps } else { 0 };
        let reference = u64::from(self.accumulated).checked_mul(kept_bps.into())?.checked_div(BPS)?;
        Some(Self { reference: reference.try_into().ok()?, reference_bin: active, ..self })
    }

    fn in_bin(&self, bin: BinId) -> u64 {
        // Both terms are far below 2^64.
        let moved = u64::from(self.reference_bin.0.abs_diff(bin.0)).wrapping_mul(BPS);
        moved.wrapping_add(self.reference.into()).min(self.max.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PairFees {
    pub bin_step: u16,
    /// In billionths.
    pub base_rate: u64,
    pub variable_control: u32,
    /// Already brought up to date with [`Volatility::at`].
    pub volatility: Volatility,
    /// Whether every fee is taken in Y. Otherwise it is taken from the input.
    pub only_y: bool,
}

/// What entered and left the pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fill {
    pub amount_in: u64,
    pub amount_out: u64,
}

impl Fill {
    pub(super) fn plus(self, other: Self) -> Option<Self> {
        Some(Self {
            amount_in: self.amount_in.checked_add(other.amount_in)?,
            amount_out: self.amount_out.checked_add(other.amount_out)?,
        })
    }
}

impl PairFees {
    /// The whole fee in `bin`, in billionths.
    #[inline]
    pub fn rate_in(&self, bin: BinId) -> u64 {
        if self.variable_control == 0 {
            return self.base_rate.min(MAX_FEE_RATE);
        }
        let variable = volatility_rate(self.volatility.in_bin(bin), self.bin_step, self.variable_control);
        self.base_rate.saturating_add(variable.unwrap_or(u64::MAX)).min(MAX_FEE_RATE)
    }

    /// Swaps as much of `available` as `bin` takes, fees included.
    #[inline(never)]
    pub fn fill(&self, bin: &Bin, input: Side, available: u64) -> Option<Fill> {
        Some(self.fill_with_fee(bin, input, available)?.0)
    }

    /// Also returns the fee: in Y if the pair takes only Y, otherwise in the input.
    #[inline(always)]
    pub fn fill_with_fee(&self, bin: &Bin, input: Side, available: u64) -> Option<(Fill, u64)> {
        let rate = self.rate_in(bin.id);
        let fee_on = |amount: u64| inlined_mul_div(amount, rate, FEE_DENOMINATOR, Rounding::Up);
        if self.only_y && input == Side::A {
            let fill = bin.fill(input, available)?;
            let fee = fee_on(fill.amount_out)?;
            return Some((Fill { amount_out: fill.amount_out.checked_sub(fee)?, ..fill }, fee));
        }
        let offered = available.checked_sub(fee_on(available)?)?;
        let fill = bin.fill(input, offered)?;
        let amount_in = if fill.amount_in == offered {
            available
        } else {
            inlined_mul_div(
                fill.amount_in,
                FEE_DENOMINATOR,
                FEE_DENOMINATOR.checked_sub(rate)?,
                Rounding::Up,
            )?
        };
        Some((Fill { amount_in, ..fill }, amount_in.checked_sub(fill.amount_in)?))
    }
}

impl Bin {
    #[inline(always)]
    fn fill(&self, input: Side, available: u64) -> Option<Fill> {
        match self.offers {
            [pooled, 0, 0] => self.take(pooled, input, available),
            _ => self.fill_with_orders(input, available),
        }
    }

    #[inline(never)]
    fn fill_with_orders(&self, input: Side, available: u64) -> Option<Fill> {
        let mut total = Fill::default();
        for offer in self.offers.into_iter().filter(|offer| *offer > 0) {
            let taken = self.take(offer, input, available.checked_sub(total.amount_in)?)?;
            total = total.plus(taken)?;
            if total.amount_in == available {
                break;
            }
        }
        Some(total)
    }

    /// As much of `offer` as `available` buys.
    #[inline(always)]
    fn take(&self, offer: u64, input: Side, available: u64) -> Option<Fill> {
        let cost = convert(input.other(), offer, self.price, Rounding::Up)?;
        if available < cost {
            return Some(Fill {
                amount_in: available,
                amount_out: convert(input, available, self.price, Rounding::Down)?,
            });
        }
        Some(Fill { amount_in: cost, amount_out: offer })
    }
}

/// What the pair sends for `amount_in`, and the bin where the swap ends. `bins` run from the active
/// one in the swap's direction. `None` if they run out.
pub fn quote(
    fees: &PairFees,
    bins: impl IntoIterator<Item = Bin>,
    input: Side,
    amount_in: Net,
) -> Option<(u64, BinId)> {
    let mut total = Fill::default();
    for bin in bins {
        total = total.plus(fees.fill(&bin, input, amount_in.0.checked_sub(total.amount_in)?)?)?;
        if total.amount_in == amount_in.0 {
            return Some((total.amount_out, bin.id));
        }
    }
    None
}
