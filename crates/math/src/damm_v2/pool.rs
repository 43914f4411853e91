//! A whole pool: its curve, its fees and its clock.

use super::{Curve, FeeRate, Fees};
use crate::approx::Approx;
use crate::{mul_div, Net, Rounding, Side, SqrtPrice, Unsized, FEE_DENOMINATOR};

/// A compounding pool's stored price counts as current while it is this near its reserves' ratio.
const STORED_PRICE_TOLERANCE: Approx = Approx::power_of_two(-20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pool {
    pub curve: Curve,
    /// As the last swap left it.
    pub stored_price: SqrtPrice,
    /// `None` for a fee mode or version that this crate does not know.
    pub fees: Option<Fees>,
    /// Slots or seconds since activation. `None` before it.
    pub elapsed: Option<u64>,
}

/// An exact-in swap as the pool sees it, inside any transfer fees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap {
    /// What the pool sends.
    pub amount_out: u64,
    /// In the input token if the rate is `on_input`, otherwise in the output token.
    pub fee: u64,
    pub curve: Curve,
}

impl Pool {
    /// The price at which a deposit would happen. Deposits and withdrawals shift a compounding pool's
    /// reserves by rounding without updating its stored price, which matters once it is nearly empty.
    pub fn deposit_price(&self) -> SqrtPrice {
        let Curve::Compounding { reserves, .. } = self.curve else { return self.stored_price };
        let (a, b) = (Approx::from(reserves.a), Approx::from(reserves.b).scaled(128));
        let stored = Approx::from(self.stored_price.0);
        if (stored * stored * a - b).abs() <= b * STORED_PRICE_TOLERANCE {
            return self.stored_price;
        }
        SqrtPrice((b / a).sqrt().floor().unwrap_or(u128::MAX))
    }

    pub fn fee_rate(&self, input: Side) -> Result<FeeRate, Unsized> {
        let fees = self.fees.as_ref().ok_or(Unsized::UnsupportedFeeMode)?;
        let elapsed = self.elapsed.ok_or(Unsized::PoolNotActive)?;
        fees.rate(input, elapsed, self.stored_price).ok_or(Unsized::Overflow)
    }

    /// While it is, a B→A swap needs the instructions sysvar and must be its transaction's only swap.
    pub fn is_rate_limited(&self) -> bool {
        self.fees.zip(self.elapsed).is_some_and(|(fees, elapsed)| fees.base.limiter(elapsed).is_some())
    }

    /// `None` if the pool would refuse the swap.
    pub fn quote(&self, rate: &FeeRate, amount_in: Net) -> Option<Swap> {
        let total_rate = rate.total(amount_in.0)?;
        let charge = |amount: u64| -> Option<(u64, u64)> {
            let fee = mul_div(amount, total_rate, FEE_DENOMINATOR, Rounding::Up)?;
            Some((amount.checked_sub(fee)?, fee))
        };
        let mut curve = self.curve;
        let (amount_out, fee) = if rate.on_input {
            let (entering, fee) = charge(amount_in.0)?;
            (curve.swap(rate.input, entering)?, fee)
        } else {
            charge(curve.swap(rate.input, amount_in.0)?)?
        };
        if let Curve::Compounding { reserves, .. } = &mut curve {
            reserves.b = reserves.b.checked_add(rate.shares.split(fee, false)?.compounding)?;
        }
        Some(Swap { amount_out, fee, curve })
    }

    /// Makes the swap on this copy of the pool.
    pub fn swap(&mut self, input: Side, amount_in: Net, timestamp: u64) -> Option<Swap> {
        let swap = self.quote(&self.fee_rate(input).ok()?, amount_in)?;
        let price = swap.curve.sqrt_price()?;
        if let Some(dynamic) = self.fees.as_mut().and_then(|fees| fees.dynamic.as_mut()) {
            *dynamic = dynamic.after_swap(self.stored_price, price, timestamp)?;
        }
        (self.curve, self.stored_price) = (swap.curve, price);
        Some(swap)
    }
}
