//! Takes liquidity out of each kind of pool, and quotes swaps on the pool that is left.

use std::ops::RangeInclusive;

use zap::math::dlmm::{array_index, BinId};
use zap::math::{Liquidity, Pair, Side};

use super::dlmm_in::hook_units;
use super::draft::units;
use super::{Slippage, ZapOutRequest};
use crate::damm_v1::DammV1Pool;
use crate::damm_v2::{DammV2Pool, DammV2Position};
use crate::dlmm::{arrays_covering, BinArrays, DlmmPair, DlmmPosition, PairAccess};
use crate::error::fits;
use crate::{portion, token, AccountSource, AnyPool, Error, Instruction, Pubkey, Result};

/// More exhaust a transaction's compute units. A wider position leaves in parts.
pub const MAX_WITHDRAWAL_BINS: i32 = 210;

pub(super) struct Withdrawal {
    pub steps: Vec<(Instruction, u32)>,
    /// What reaches the wallet.
    pub liquidity: Pair<u64>,
    pub fees: Pair<u64>,
    pub remaining: Remaining,
}

/// The pool after the withdrawal.
pub(super) enum Remaining {
    DammV2(Box<DammV2Pool>),
    Dlmm(Box<PairAccess>, BinArrays),
    DammV1(Box<DammV1Pool>),
}

pub(super) struct PoolSwap {
    pub instruction: Instruction,
    pub amount_out: u64,
    pub units: u32,
}

pub(super) fn plan(
    source: &dyn AccountSource,
    pool: AnyPool,
    request: &ZapOutRequest,
    slippage: Slippage,
) -> Result<Withdrawal> {
    let position = request.position.ok_or(Error::PositionRequired);
    let withdrawal = match pool {
        AnyPool::DammV2(pool) => damm_v2(source, pool, &position?, request, slippage),
        AnyPool::Dlmm(pair) => dlmm(source, &pair, &position?, request),
        AnyPool::DammV1(pool) => damm_v1(source, pool, request, slippage),
    }?;
    if withdrawal.liquidity == Pair::ZERO && withdrawal.fees == Pair::ZERO {
        return Err(Error::NothingToWithdraw);
    }
    Ok(withdrawal)
}

fn damm_v2(
    source: &dyn AccountSource,
    mut pool: Box<DammV2Pool>,
    address: &Pubkey,
    request: &ZapOutRequest,
    slippage: Slippage,
) -> Result<Withdrawal> {
    let (owner, position) = (request.owner, DammV2Position::load(source, address)?);
    let keys = position.keys(source, &pool, &owner)?;
    let arriving = |amounts: Pair<u64>, pool: &DammV2Pool| pool.transfer_fees().net(amounts).map(|net| net.0);
    let fees = arriving(position.value(&pool)?.fees, &pool);
    let share = Liquidity(portion(position.account.unlocked_liquidity, request.share_bps));
    let liquidity = arriving(fits(pool.model.curve.withdraw(share))?, &pool);

    let mut steps = Vec::new();
    if liquidity != Pair::ZERO {
        let minimums = liquidity.map(|amount| slippage.below(amount));
        steps.push((pool.remove_liquidity(owner, keys, share, minimums), units::DAMM_V2_CALL));
    }
    steps.push((pool.claim_fees(owner, keys), units::DAMM_V2_CALL));
    Ok(Withdrawal { steps, liquidity, fees, remaining: Remaining::DammV2(pool) })
}

fn dlmm(
    source: &dyn AccountSource,
    pair: &DlmmPair,
    address: &Pubkey,
    request: &ZapOutRequest,
) -> Result<Withdrawal> {
    let access = pair.access(source, request.owner)?;
    let position = DlmmPosition::load_owned(source, address, &access)?;
    let (lowest, highest) = position.occupied().ok_or(Error::NothingToWithdraw)?;
    let chosen = request.bins.clone().unwrap_or(i32::MIN..=i32::MAX);
    let (lowest, highest) = (lowest.max(BinId(*chosen.start())), highest.min(BinId(*chosen.end())));
    let bins: RangeInclusive<BinId> = lowest..=highest;

    let width = highest.0.saturating_sub(lowest.0) + 1;
    if width > MAX_WITHDRAWAL_BINS {
        return Err(Error::RangeTooWide { bins: width, limit: MAX_WITHDRAWAL_BINS });
    }

    let mut arrays = BinArrays::load_near(source, pair, arrays_covering(lowest, highest))?;
    let fees = position.fees(&arrays, |id| bins.contains(&id))?;
    let mut liquidity = Pair::ZERO;
    for (id, paid) in position.amounts(&arrays, request.share_bps, |id| bins.contains(&id))? {
        liquidity = fits(liquidity.checked_add(paid))?;
        if let Some(bin) = arrays.bin_mut(id) {
            (bin.amount_x, bin.amount_y) = (bin.amount_x - paid.a, bin.amount_y - paid.b);
        }
    }

    let call = units::DLMM_CALL + hook_units(&access);
    let mut steps = Vec::new();
    if liquidity != Pair::ZERO {
        steps.push((access.remove_liquidity(*address, (lowest, highest), request.share_bps), call));
    }
    steps.push((
        access.claim_fees(*address, (lowest, highest)),
        call + width.unsigned_abs() * units::BIN_WITHDRAWN,
    ));
    let [liquidity, fees] =
        [liquidity, fees].map(|amounts| pair.transfer_fees().net(amounts).map(|net| net.0));
    Ok(Withdrawal { steps, liquidity, fees, remaining: Remaining::Dlmm(Box::new(access), arrays) })
}

fn damm_v1(
    source: &dyn AccountSource,
    mut pool: Box<DammV1Pool>,
    request: &ZapOutRequest,
    slippage: Slippage,
) -> Result<Withdrawal> {
    let held = token::balance(source, &pool.lp_token.account_of(&request.owner))?.unwrap_or(0);
    let lp_tokens = fits(portion(held.into(), request.share_bps).try_into().ok())?;
    let liquidity = fits(pool.model.withdraw(lp_tokens))?;
    let remove =
        pool.remove_liquidity(request.owner, lp_tokens, liquidity.map(|amount| slippage.below(amount)));
    Ok(Withdrawal {
        steps: vec![(remove, units::DAMM_V1_CALL)],
        liquidity,
        fees: Pair::ZERO,
        remaining: Remaining::DammV1(pool),
    })
}

impl Remaining {
    /// The instruction sets no minimum of its own, so that Zap's named error is the one a user sees.
    pub fn swap(self, owner: Pubkey, input: Side, amount_in: u64, slippage: Slippage) -> Result<PoolSwap> {
        Ok(match self {
            Self::DammV2(mut pool) => PoolSwap {
                amount_out: pool.apply_swap(input, amount_in)?,
                instruction: pool.swap(owner, input, amount_in, 0),
                units: units::DAMM_V2_CALL,
            },
            Self::DammV1(mut pool) => PoolSwap {
                amount_out: pool.apply_swap(input, amount_in)?,
                instruction: pool.swap(owner, input, amount_in, 0),
                units: units::DAMM_V1_CALL,
            },
            Self::Dlmm(access, arrays) => {
                let (active, drift) =
                    (access.pair.state.active, slippage.in_bins(access.pair.state.bin_step));
                let (amount_out, end) = access.pair.quote_swap(&arrays, input, amount_in)?;
                let reach = array_index(BinId(active.min(end).0 - drift))
                    ..=array_index(BinId(active.max(end).0 + drift));
                let mut indexes: Vec<i32> = reach.filter(|index| arrays.contains(*index)).collect();
                if input == Side::A {
                    indexes.reverse();
                }
                let crossed = active.0.abs_diff(end.0) + drift.unsigned_abs() + 1;
                PoolSwap {
                    amount_out,
                    instruction: access.swap(input, amount_in, 0, &indexes),
                    units: units::DLMM_CALL + hook_units(&access) + crossed * units::BIN_SWAPPED,
                }
            }
        })
    }
}
