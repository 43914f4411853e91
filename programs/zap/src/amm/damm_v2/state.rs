//! From DAMM v2's accounts to the math's plain values.

use anchor_lang::prelude::Clock;
use bytemuck::{Pod, Zeroable};

use crate::amm::cp_amm::accounts::Pool as PoolAccount;
use crate::amm::cp_amm::types::DynamicFeeStruct;
use crate::amm::elapsed_since;
use crate::math::damm_v2::{BaseFee, Curve, Decay, DynamicFee, FeeShares, Fees, Pool, RateLimiter, Schedule};
use crate::math::{Liquidity, Pair, SqrtPrice};

pub const COLLECT_FROM_OUTPUT: u8 = 0;
pub const COLLECT_ONLY_B: u8 = 1;
pub const COLLECT_COMPOUNDING: u8 = 2;

/// `None` for an unknown collect-fee mode, which also leaves the curve unknown.
pub fn pool(account: &PoolAccount, clock: &Clock) -> Option<Pool> {
    let elapsed = elapsed_since(account.activation_point, account.activation_type, clock);
    Some(Pool {
        curve: curve(account)?,
        stored_price: SqrtPrice(account.sqrt_price),
        fees: fees(account),
        elapsed,
    })
}

pub(super) fn curve(account: &PoolAccount) -> Option<Curve> {
    let (liquidity, price) = (Liquidity(account.liquidity), SqrtPrice(account.sqrt_price));
    // Only concentrated pools predate stored reserves (layout 0), and they need none.
    match account.collect_fee_mode {
        COLLECT_FROM_OUTPUT | COLLECT_ONLY_B => {
            let (min, max) = (SqrtPrice(account.sqrt_min_price), SqrtPrice(account.sqrt_max_price));
            Some(Curve::Concentrated { liquidity, price, min, max })
        }
        COLLECT_COMPOUNDING => Some(Curve::Compounding {
            liquidity,
            reserves: Pair::new(account.token_a_amount, account.token_b_amount),
        }),
        _ => None,
    }
}

fn fees(account: &PoolAccount) -> Option<Fees> {
    let stored = &account.pool_fees;
    Some(Fees {
        base: base_fee(&stored.base_fee.base_fee_info.data)?,
        dynamic: dynamic_fee(&stored.dynamic_fee),
        cap: Fees::cap_of_version(account.fee_version)?,
        only_b: account.collect_fee_mode != COLLECT_FROM_OUTPUT,
        shares: FeeShares {
            protocol_percent: stored.protocol_fee_percent,
            referral_percent: stored.referral_fee_percent,
            compounding_bps: stored.compounding_fee_bps,
        },
        initial_price: SqrtPrice(stored.init_sqrt_price),
    })
}

/// The layout that all five base fee modes share in a pool account. The mode gives the factors
/// their meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, packed)]
pub struct BaseFeeBytes {
    pub cliff_rate: u64,
    pub mode: u8,
    pub padding: [u8; 5],
    pub first: u16,
    pub second: [u32; 2],
    pub third: u64,
}

/// `None` for an unknown mode.
pub fn base_fee(data: &[u8; 32]) -> Option<BaseFee> {
    let BaseFeeBytes { cliff_rate, mode, first, second: [low, high], third, .. } = bytemuck::cast(*data);
    let schedule = |decay: Decay| Schedule { cliff_rate, periods: first, reduction: third, decay };
    let by_time = |decay: Decay| BaseFee::Time {
        schedule: schedule(decay),
        period_length: u64::from(high) << 32 | u64::from(low),
    };
    let by_market_cap =
        |decay: Decay| BaseFee::MarketCap { schedule: schedule(decay), step_bps: low, duration: high };
    Some(match mode {
        0 => by_time(Decay::Linear),
        1 => by_time(Decay::Exponential),
        2 => BaseFee::RateLimiter(RateLimiter {
            cliff_rate,
            increment_bps: first,
            duration: low,
            max_bps: high,
            reference_amount: third,
        }),
        3 => by_market_cap(Decay::Linear),
        4 => by_market_cap(Decay::Exponential),
        _ => return None,
    })
}

fn dynamic_fee(stored: &DynamicFeeStruct) -> Option<DynamicFee> {
    // DAMM v2 caps both at a `u32`.
    let narrow = |volatility: u128| u64::try_from(volatility).unwrap_or(u64::MAX);
    (stored.initialized != 0).then(|| DynamicFee {
        bin_step: stored.bin_step,
        control: stored.variable_fee_control,
        volatility: narrow(stored.volatility_accumulator),
        max_volatility: stored.max_volatility_accumulator,
        reference_volatility: narrow(stored.volatility_reference),
        reference_price: SqrtPrice(stored.sqrt_price_reference),
        filter_period: stored.filter_period,
        decay_period: stored.decay_period,
        reduction_bps: stored.reduction_factor,
        updated_at: stored.last_update_timestamp,
    })
}
