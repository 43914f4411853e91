//! A swap's total fee, and who gets it.

use super::{BaseFee, DynamicFee, RateLimiter};
use crate::approx::Approx;
use crate::{mul_div, Rounding, Side, SqrtPrice, BPS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fees {
    pub base: BaseFee,
    pub dynamic: Option<DynamicFee>,
    /// The highest total rate, in billionths.
    pub cap: u64,
    /// Whether every fee is taken in token B. Otherwise it is taken from the output.
    pub only_b: bool,
    pub shares: FeeShares,
    pub initial_price: SqrtPrice,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FeeShares {
    pub protocol_percent: u8,
    /// Of the protocol's share.
    pub referral_percent: u8,
    /// Of what the protocol leaves.
    pub compounding_bps: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FeeSplit {
    pub claimable: u64,
    pub compounding: u64,
    pub protocol: u64,
    pub referral: u64,
}

/// The fee for one direction at one moment. Only the limiter still depends on the amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FeeRate {
    pub input: Side,
    pub on_input: bool,
    pub shares: FeeShares,
    pub limiter: Option<RateLimiter>,
    base: u64,
    dynamic: u64,
    cap: u64,
}

impl Fees {
    /// The cap that a pool's `fee_version` stands for.
    pub fn cap_of_version(version: u8) -> Option<u64> {
        match version {
            0 => Some(500_000_000),
            1 => Some(990_000_000),
            _ => None,
        }
    }

    pub fn rate(&self, input: Side, elapsed: u64, price: SqrtPrice) -> Option<FeeRate> {
        Some(FeeRate {
            input,
            on_input: self.only_b && input == Side::B,
            shares: self.shares,
            limiter: self.base.limiter(elapsed).filter(|_| input == Side::B),
            base: self.base.rate(elapsed, self.initial_price, price)?,
            dynamic: self.dynamic.map_or(Some(0), |dynamic| dynamic.rate())?,
            cap: self.cap,
        })
    }
}

impl FeeRate {
    /// The rate, in billionths, on a swap of `amount_in`.
    pub fn total(&self, amount_in: u64) -> Option<u64> {
        let base = self.limiter.map_or(Some(self.base), |limiter| limiter.average_rate(amount_in))?;
        Some(base.checked_add(self.dynamic)?.min(self.cap))
    }

    /// The share of one more unit, on top of `amount_in`, that goes in fees.
    pub(super) fn marginal(&self, amount_in: u64) -> Approx {
        let tier = self.limiter.and_then(|limiter| limiter.tier(amount_in));
        let base = tier.map_or(self.base, |(_, rate)| rate);
        Approx::from(base.saturating_add(self.dynamic).min(self.cap)) * Approx::BILLIONTH
    }
}

impl FeeShares {
    pub fn split(&self, fee: u64, has_referral: bool) -> Option<FeeSplit> {
        let cut = mul_div(fee, self.protocol_percent.into(), 100, Rounding::Down)?;
        let referral =
            if has_referral { mul_div(cut, self.referral_percent.into(), 100, Rounding::Down)? } else { 0 };
        let providers = fee.checked_sub(cut)?;
        let compounding = mul_div(providers, self.compounding_bps.into(), BPS, Rounding::Down)?;
        Some(FeeSplit {
            claimable: providers.checked_sub(compounding)?,
            compounding,
            protocol: cut.checked_sub(referral)?,
            referral,
        })
    }

    /// The share of a fee that joins reserve B.
    pub(super) fn compounding_share(&self) -> Approx {
        if self.compounding_bps == 0 {
            return Approx::ZERO;
        }
        let providers = 100_u64.saturating_sub(self.protocol_percent.into());
        Approx::from(providers.saturating_mul(self.compounding_bps.into()))
            * Approx::PERCENT
            * Approx::BASIS_POINT
    }
}
