//! Out of a DLMM position, whole or in parts.

use std::rc::Rc;

use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side, Unsized};

use super::{Dlmm, MAX_HEADROOM_BINS};
use crate::account::current_point;
use crate::dlmm::{arrays_covering, BinArrays, DlmmPair, DlmmPosition};
use crate::error::fits;
use crate::plan::{create_token_account, load, Context, OpenedKind, Step, Warning, Withdrawal, WHOLE_BPS};
use crate::pools::{
    skipped_sides, skipped_transfers, value, Exit, Holding, Lock, LockKind, Pace, Point, Pool, Reward,
};
use crate::{AccountSource, Error, Pubkey, Result};

/// More exhaust a transaction's compute units. A wider position leaves in parts.
pub const MAX_WITHDRAWAL_BINS: i32 = 210;
/// Passing over more empty bins costs DLMM more than a second call does.
const MAX_SCANNED_BINS: u32 = 250;

/// What one transaction withdraws.
struct Part {
    bins: (BinId, BinId),
    bps: u16,
    /// Of the position's value.
    share: f64,
    parts_left: u32,
}

pub(in crate::pools) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pair: &DlmmPair,
    owner: &Pubkey,
) -> Result<()> {
    let position = DlmmPosition::load(source, &holding.position)?;
    if position.owner != *owner {
        return Err(Error::ForeignPosition(holding.position));
    }
    let arrays = BinArrays::load(source, pair, arrays_covering(position.lowest, position.highest))?;
    let held = position.amounts(&arrays, WHOLE_BPS, |_| true)?;
    holding.amounts = total(&held)?;
    if position.fee_owner.is_none() {
        holding.fees = position.fees(&arrays, |_| true)?;
    }
    for (index, mint) in reward_mints(&pair.account) {
        holding.rewards.push((mint, position.reward(pair, &arrays, index.into(), |_| true)?).into());
    }
    holding.in_range = (position.lowest..=position.highest).contains(&pair.state.active);
    holding.range = Some(position.lowest.0..=position.highest.0);
    holding.locks.extend(lock(pair, &position, &held)?);
    holding.rent = position.lamports;
    Ok(())
}

pub(super) fn reward_mints(pair: &LbPair) -> impl Iterator<Item = (u8, Pubkey)> {
    (0..).zip(pair.reward_infos.map(|stream| stream.mint)).filter(|(_, mint)| *mint != Pubkey::default())
}

pub(super) fn plan(context: &Context, pool: &Dlmm, withdrawal: &Withdrawal, pace: Pace) -> Result<Exit> {
    let (access, address) = (&pool.access, withdrawal.position);
    let position = DlmmPosition::load_owned(context.source, &address, access)?;
    let chosen = withdrawal.bins.clone().unwrap_or(i32::MIN..=i32::MAX);
    let occupied: Vec<BinId> = position.occupied_bins().filter(|id| chosen.contains(&id.0)).collect();
    let covered = occupied.first().zip(occupied.last()).map(|(low, high)| arrays_covering(*low, *high));
    let arrays = BinArrays::load_near(context.source, pool.pair(), covered.into_iter().flatten())?;
    let mut held = position.amounts(&arrays, WHOLE_BPS, |id| occupied.binary_search(&id).is_ok())?;
    let lock = lock(pool.pair(), &position, &held)?;
    let is_timed = lock.is_some_and(|lock| lock.kind == LockKind::Timed);
    held.retain(|(id, _)| is_timed || !awaits_opening(pool.pair(), *id));

    let closing = load::DLMM_CLOSE + load::BIN_SCANNED.times(width_of(&position));
    let mut part = next_part(pool, withdrawal, &held, pace)?;
    if part.as_ref().is_some_and(|part| part.parts_left == 0) {
        let compute_units = pace.compute_units.saturating_sub(closing.units);
        part = next_part(pool, withdrawal, &held, Pace { compute_units, ..pace })?;
    }

    let mut exit = match part {
        Some(part) => {
            let part = Part { bps: if is_timed { 0 } else { part.bps }, ..part };
            withdraw(context, pool, (&position, arrays), withdrawal, &part)?
        }
        None => Exit::new(address, Rc::new(Dlmm::new(access.clone(), arrays))),
    };
    exit.locks.extend(lock);
    if withdrawal.closes && exit.parts_left == 0 {
        exit.close = Some(Step::new(access.close_position(address), closing));
        exit.returned_rent = position.lamports;
    }
    Ok(exit)
}

fn width_of(position: &DlmmPosition) -> u32 {
    position.highest.0.abs_diff(position.lowest.0) + 1
}

/// The lowest bins that one transaction can take. `held` are the occupied ones.
fn next_part(
    pool: &Dlmm,
    withdrawal: &Withdrawal,
    held: &[(BinId, Pair<u64>)],
    pace: Pace,
) -> Result<Option<Part>> {
    let (Some(&(lowest, _)), Some(&(highest, _))) = (held.first(), held.last()) else { return Ok(None) };
    let width = highest.0 - lowest.0 + 1;
    if !withdrawal.closes {
        if width > MAX_WITHDRAWAL_BINS {
            return Err(Error::RangeTooWide { bins: width, limit: MAX_WITHDRAWAL_BINS });
        }
        return Ok(Some(Part {
            bins: (lowest, highest),
            bps: withdrawal.share_bps,
            share: 1.0,
            parts_left: 0,
        }));
    }

    let per_bin = load::BIN_REMOVED + load::BIN_CLAIMED.times(1 + pool.reward_count());
    let (limit, price) = ((pace.compute_units / per_bin.units).max(1), pool.price());
    let whole = value(total(held)?, price);
    let (mut top, mut taken, mut share) = (lowest, Pair::ZERO, 0.0);
    for &(id, amounts) in held {
        taken = fits(taken.checked_add(amounts))?;
        let then = if whole > 0.0 { value(taken, price) / whole } else { 1.0 };
        if id != lowest && (id.0.abs_diff(lowest.0) >= limit || then > pace.share) {
            break;
        }
        (top, share) = (id, then);
    }
    // Even one bin may be worth more than the deposit's next slice takes.
    let bps = if share > pace.share {
        ((pace.share / share * f64::from(WHOLE_BPS)) as u16).max(1)
    } else {
        WHOLE_BPS
    };
    let share = share.min(pace.share);
    let by_bins = highest.0.abs_diff(top.0).div_ceil(limit);
    let parts_left = by_bins.max(((1.0 - share) / pace.share).ceil() as u32);
    Ok(Some(Part { bins: (lowest, top), bps, share, parts_left }))
}

fn withdraw(
    context: &Context,
    pool: &Dlmm,
    (position, mut arrays): (&DlmmPosition, BinArrays),
    withdrawal: &Withdrawal,
    part: &Part,
) -> Result<Exit> {
    let (access, pair, address) = (&pool.access, pool.pair(), position.address);
    let is_included = |id: BinId| (part.bins.0..=part.bins.1).contains(&id);
    let width = part.bins.0 .0.abs_diff(part.bins.1 .0) + 1;
    let claiming = pool.call_load() + load::BIN_CLAIMED.times(width);

    let mut rewards = Vec::new();
    for (index, mint) in reward_mints(&pair.account).filter(|_| withdrawal.claims_rewards) {
        let amount = position.reward(pair, &arrays, index.into(), is_included)?;
        // One unit that accrues after the quote would keep the position from closing.
        let stream = pair.account.reward_infos[usize::from(index)];
        if amount > 0 || (withdrawal.closes && stream.reward_duration_end > stream.last_update_time) {
            let token = context.token(&mint)?;
            let claim = access.claim_reward(context.source, address, part.bins, (index, &token))?;
            let load = if token.hook_program.is_some() { claiming + load::HOOK } else { claiming };
            let claim = Step::new(claim, load).with_headroom(skipped_transfers([(token, amount)]));
            rewards.push(Reward { token, vault: stream.vault, amount, claim });
        }
    }

    let (fees, paid) =
        (position.fees(&arrays, is_included)?, position.amounts(&arrays, part.bps, is_included)?);
    for (id, paid) in &paid {
        if let Some(bin) = arrays.bin_mut(*id) {
            (bin.amount_x, bin.amount_y) = (bin.amount_x - paid.a, bin.amount_y - paid.b);
        }
    }
    let (least, most) = within_slippage(context, pool, &paid);
    let mut exit = Exit {
        liquidity: total(&paid)?,
        least,
        most,
        rewards,
        share: part.share,
        parts_left: part.parts_left,
        ..Exit::new(address, Rc::new(Dlmm::new(access.clone(), arrays)))
    };

    let removing = pool.call_load() + load::BIN_REMOVED.times(width);
    let (lowest, highest) = pool.accepted(pool.active(), pool.drift(context));
    let may_flip = paid.iter().filter(|(id, _)| (lowest..=highest).contains(id)).count() as u32;
    let for_liquidity =
        skipped_sides(pair.tokens, exit.liquidity) + load::BIN_FLIPPED.times(may_flip.min(MAX_HEADROOM_BINS));
    let for_fees = skipped_sides(pair.tokens, fees);
    // Shares that are worth nothing still keep a position from closing.
    let removes = exit.liquidity != Pair::ZERO || (withdrawal.closes && part.bps > 0);
    if removes {
        exit.steps.push(
            Step::new(access.remove_liquidity(address, part.bins, part.bps), removing)
                .with_headroom(for_liquidity),
        );
    }
    let Some(fee_owner) = position.fee_owner else {
        exit.fees = fees;
        exit.steps.push(Step::new(access.claim_fees(address, part.bins), claiming).with_headroom(for_fees));
        // `rebalance_liquidity` spares a call, but claims from every bin of the position.
        let scanned = width_of(position).saturating_sub(width);
        let is_cheaper = scanned <= MAX_SCANNED_BINS;
        if removes && is_cheaper && pool.is_enabled() && position.occupied() == Some(part.bins) {
            let both = Step::new(
                access.remove_and_claim(address, part.bins, part.bps),
                removing + load::BIN_CLAIMED.times(width) + load::BIN_SCANNED.times(scanned),
            );
            exit.compact_steps =
                Some(std::mem::replace(&mut exit.steps, vec![both.with_headroom(for_liquidity)]));
        }
        return Ok(exit);
    };
    if fees != Pair::ZERO || withdrawal.closes {
        for token in [pair.tokens.a, pair.tokens.b] {
            if !context.exists(&token.account_of(&fee_owner))? {
                exit.setup.push(create_token_account(
                    context,
                    &token,
                    &fee_owner,
                    OpenedKind::FeeOwnerAccount,
                )?);
            }
        }
        let claim = pair.access(context.source, fee_owner)?.collect_fees(context.owner, address, part.bins);
        exit.steps.push(Step::new(claim, claiming).with_headroom(for_fees));
    }
    exit.warnings.push(Warning::FeesGoElsewhere { fee_owner });
    Ok(exit)
}

fn total(bins: &[(BinId, Pair<u64>)]) -> Result<Pair<u64>> {
    fits(bins.iter().try_fold(Pair::ZERO, |total, (_, amounts)| total.checked_add(*amounts)))
}

fn lock(pair: &DlmmPair, position: &DlmmPosition, held: &[(BinId, Pair<u64>)]) -> Result<Option<Lock>> {
    let unit = pair.account.activation_type;
    let (kind, amounts, until) = if current_point(unit, &pair.clock) < position.lock_release_point {
        (LockKind::Timed, total(held)?, position.lock_release_point)
    } else {
        let waiting: Vec<(BinId, Pair<u64>)> =
            held.iter().filter(|(id, _)| awaits_opening(pair, *id)).copied().collect();
        (LockKind::PoolNotActive, total(&waiting)?, pair.account.activation_point)
    };
    Ok((amounts != Pair::ZERO).then_some(Lock { kind, amounts, until: Some(Point::new(unit, until)) }))
}

/// Until after a pair opens, the token that it launches stays in the bins above the active one.
fn awaits_opening(pair: &DlmmPair, bin: BinId) -> bool {
    let opens_now = current_point(pair.account.activation_type, &pair.clock) == pair.account.activation_point;
    (opens_now || pair.state.fees == Err(Unsized::PoolNotActive)) && bin > pair.state.active
}

/// The least and the most of each token. A bin that the price may cross can pay all in either.
fn within_slippage(context: &Context, pool: &Dlmm, paid: &[(BinId, Pair<u64>)]) -> (Pair<u64>, Pair<u64>) {
    let (lowest, highest) = pool.accepted(pool.active(), pool.drift(context));
    let (mut least, mut most) = (Pair::ZERO, Pair::ZERO);
    for &(id, amounts) in paid {
        let may_cross = (lowest..=highest).contains(&id);
        let price = if may_cross { pool.price_of(id.0) } else { 1.0 };
        let worth = Pair::new(value(amounts, price) / price, value(amounts, price));
        for side in Side::BOTH {
            least[side] += if may_cross { 0 } else { amounts[side] };
            most[side] =
                most[side].saturating_add(if may_cross { worth[side] as u64 } else { amounts[side] });
        }
    }
    (least, most)
}
