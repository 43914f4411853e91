//! Between DLMM's accounts and arguments and the math's plain values.

use std::ops::Deref;

use anchor_lang::prelude::{Clock, Pubkey};

use crate::amm::elapsed_since;
use crate::amm::lb_clmm::accounts::{BinArray, LbPair};
use crate::amm::lb_clmm::types::AddLiquidityParams;
use crate::math::dlmm::{bin_price, Bin, BinId, Layout, PairFees, Shape, Volatility, BINS_PER_ARRAY};
use crate::math::{Side, Unsized};

/// The pair types that have an activation point: permissioned, and customizable.
const TIMED_PAIR_TYPES: [u8; 2] = [1, 2];
const FUNCTION_UNDETERMINED: u8 = 0;
const FUNCTION_LIMIT_ORDER: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PairState {
    pub active: BinId,
    pub bin_step: u16,
    /// What a swap would pay now, or why there can be none.
    pub fees: Result<PairFees, Unsized>,
    fills_orders: bool,
}

pub fn pair(account: &LbPair, clock: &Clock) -> PairState {
    let fills_orders = match account.parameters.function_type {
        FUNCTION_UNDETERMINED => account.reward_infos.iter().all(|reward| reward.mint == Pubkey::default()),
        function => function == FUNCTION_LIMIT_ORDER,
    };
    PairState {
        active: BinId(account.active_id),
        bin_step: account.bin_step,
        fees: fees(account, clock),
        fills_orders,
    }
}

fn fees(account: &LbPair, clock: &Clock) -> Result<PairFees, Unsized> {
    let (fixed, variable) = (&account.parameters, &account.v_parameters);
    if TIMED_PAIR_TYPES.contains(&account.pair_type) {
        elapsed_since(account.activation_point, account.activation_type, clock)
            .ok_or(Unsized::PoolNotActive)?;
    }
    let only_y = match fixed.collect_fee_mode {
        0 => false,
        1 => true,
        _ => return Err(Unsized::UnsupportedFeeMode),
    };
    let volatility = Volatility {
        accumulated: variable.volatility_accumulator,
        reference: variable.volatility_reference,
        reference_bin: BinId(variable.index_reference),
        max: fixed.max_volatility_accumulator,
        filter_period: fixed.filter_period,
        decay_period: fixed.decay_period,
        reduction_bps: fixed.reduction_factor,
        updated_at: variable.last_update_timestamp,
    };
    let magnitude = 10_u64.saturating_pow(u32::from(fixed.base_fee_power_factor).saturating_add(1));
    Ok(PairFees {
        bin_step: account.bin_step,
        base_rate: u64::from(fixed.base_factor)
            .saturating_mul(account.bin_step.into())
            .saturating_mul(magnitude),
        variable_control: fixed.variable_fee_control,
        volatility: volatility.at(clock.unix_timestamp, BinId(account.active_id)).ok_or(Unsized::Overflow)?,
        only_y,
    })
}

/// The bins of `array` that offer something to a swap of `input`, in the order it meets them.
pub fn bins(array: impl Deref<Target = BinArray>, pair: PairState, input: Side) -> impl Iterator<Item = Bin> {
    let lowest = array.index.saturating_mul(BINS_PER_ARRAY.into());
    let active_slot = i64::from(pair.active.0).saturating_sub(lowest);
    // Stepping down from slot zero wraps to one that does not exist, and so does a bad array's first.
    let (first_slot, step) = match input {
        Side::A => (active_slot.min(i64::from(BINS_PER_ARRAY).saturating_sub(1)), usize::MAX),
        Side::B => (active_slot.max(0), 1),
    };
    let (mut next_slot, lowest) =
        usize::try_from(first_slot).ok().zip(i32::try_from(lowest).ok()).unwrap_or((usize::MAX, 0));
    std::iter::from_fn(move || loop {
        let (slot, stored) = (next_slot, array.bins.get(next_slot)?);
        next_slot = slot.wrapping_add(step);
        let pooled = if input == Side::A { stored.amount_y } else { stored.amount_x };
        let orders_face_us = pair.fills_orders && (stored.limit_order_ask_side != 0) == (input == Side::B);
        let (partly_filled, open) = if orders_face_us {
            (stored.processed_order_remaining_amount, stored.open_order_amount)
        } else {
            (0, 0)
        };
        if pooled | partly_filled | open != 0 {
            let id = BinId(lowest.wrapping_add(slot.try_into().ok()?));
            let price = if stored.price == 0 { bin_price(pair.bin_step, id)? } else { stored.price };
            return Some(Bin { id, price, offers: [pooled, partly_filled, open] });
        }
    })
}

/// DLMM takes magnitudes, and a flag with one bit for each that is negative.
pub fn add_parameters(layout: &Layout, shape: &Shape) -> Option<AddLiquidityParams> {
    let (x, y) = (shape.lines.a, shape.lines.b);
    let magnitude = |value: i128| u64::try_from(value.unsigned_abs()).ok();
    let sign = |value: i128, bit: u8| if value < 0 { bit } else { 0 };
    let (min_delta_id, max_delta_id) = layout.deltas();
    Some(AddLiquidityParams {
        min_delta_id,
        max_delta_id,
        x0: magnitude(x.intercept)?,
        y0: magnitude(y.intercept)?,
        delta_x: magnitude(x.slope)?,
        delta_y: magnitude(y.slope)?,
        bit_flag: sign(x.intercept, 1) | sign(y.intercept, 2) | sign(x.slope, 4) | sign(y.slope, 8),
        favor_x_in_active_id: layout.favors_x(),
        padding: [0; 16],
    })
}
