//! Out of a DLMM position, whole or in parts.

use std::rc::Rc;

use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side, Unsized};

use super::pool::MAX_HEADROOM_BINS;
use super::withdrawal_parts::{next_part, total, WithdrawalPart, MAX_WITHDRAWAL_BINS};
use super::worth::amounts_at;
use super::{arrays_covering, BinArrays, DlmmPair, DlmmPool, DlmmPosition};
use crate::amm::{
    skipped_sides, skipped_transfers, value, Holding, PartLimit, PlannedWithdrawal, Pool, Reward,
};
use crate::chain::{current_point, AccountSource, Context};
use crate::model::{
    compute, Amount, BinRange, Bounds, Compute, Lock, LockKind, OpenedKind, Point, Step, Warning, Withdrawal,
    WHOLE_BPS,
};
use crate::{Error, Pubkey, Result};

/// Passing over more empty bins costs DLMM more than a second call does.
const MAX_SCANNED_BINS: u32 = 250;

pub(crate) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pair: &DlmmPair,
    owner: &Pubkey,
) -> Result<()> {
    let position = DlmmPosition::load(source, &holding.position)?;
    if position.owner != *owner {
        return Err(Error::ForeignPosition(holding.position));
    }
    let arrays = BinArrays::load(source, pair, position.range().arrays())?;
    let held = position.amounts(&arrays, WHOLE_BPS, |_| true)?;
    holding.amounts = total(&held)?;
    if position.fee_owner.is_none() {
        holding.fees = position.fees(&arrays, |_| true)?;
    }
    for (index, mint) in reward_mints(&pair.account) {
        holding.rewards.push(Amount::new(mint, position.reward(pair, &arrays, index.into(), |_| true)?));
    }
    holding.in_range = (position.lowest..=position.highest).contains(&pair.state.active);
    holding.range = Some(position.lowest.0..=position.highest.0);
    holding.price = pair.price_of(pair.state.active.0);
    holding.prices = Some(pair.price_of(position.lowest.0)..=pair.price_of(position.highest.0));
    holding.locks.extend(lock(pair, &position, &held)?);
    holding.rent = position.lamports;
    Ok(())
}

pub(super) fn reward_mints(pair: &LbPair) -> impl Iterator<Item = (u8, Pubkey)> {
    (0..).zip(pair.reward_infos.map(|stream| stream.mint)).filter(|(_, mint)| *mint != Pubkey::default())
}

pub(super) fn plan_withdrawal(
    context: &Context,
    pool: &DlmmPool,
    withdrawal: &Withdrawal,
    limit: PartLimit,
) -> Result<PlannedWithdrawal> {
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

    let is_wide = BinRange::spanning(&held).is_some_and(|bins| bins.width() > MAX_WITHDRAWAL_BINS);
    if withdrawal.share_bps == 0 && (is_wide || limit.divides_any) {
        let earning = position.earning_bins(pool.pair(), &arrays, withdrawal.claims_rewards)?;
        held.retain(|(id, _)| earning.binary_search(id).is_ok());
    }

    let closing = position.closing();
    let mut part = next_part(pool, withdrawal, &held, limit)?;
    if part.as_ref().is_some_and(|part| part.parts_left == 0) {
        let compute_units = limit.compute_units.saturating_sub(closing.units);
        part = next_part(pool, withdrawal, &held, PartLimit { compute_units, ..limit })?;
    }

    let mut planned = match part {
        Some(part) => {
            let part = WithdrawalPart { bps: if is_timed { 0 } else { part.bps }, ..part };
            WithdrawalBuilder { context, pool, position: &position, withdrawal, part }.plan(arrays)?
        }
        None => PlannedWithdrawal::new(address, Rc::new(DlmmPool::new(access.clone(), arrays))),
    };
    planned.locks.extend(lock);
    if withdrawal.closes && planned.parts_left == 0 {
        planned.close = Some(Step::new(access.close_position(address), closing));
        planned.returned_rent = position.lamports;
    }
    Ok(planned)
}

/// One transaction's withdrawal.
struct WithdrawalBuilder<'a> {
    context: &'a Context<'a>,
    pool: &'a DlmmPool,
    position: &'a DlmmPosition,
    withdrawal: &'a Withdrawal,
    part: WithdrawalPart,
}

impl WithdrawalBuilder<'_> {
    fn plan(&self, mut arrays: BinArrays) -> Result<PlannedWithdrawal> {
        let Self { context, pool, position, part, .. } = self;
        let rewards = if self.withdrawal.claims_rewards { self.reward_claims(&arrays)? } else { Vec::new() };
        let fees = position.fees(&arrays, |id| part.bins.contains(id))?;
        let paid = position.amounts(&arrays, part.bps, |id| part.bins.contains(id))?;
        for (id, paid) in &paid {
            if let Some(bin) = arrays.bin_mut(*id) {
                (bin.amount_x, bin.amount_y) = (bin.amount_x - paid.a, bin.amount_y - paid.b);
            }
        }
        let mut planned = PlannedWithdrawal {
            liquidity: total(&paid)?,
            bounds: within_slippage(context, pool, &paid),
            amounts_at: amounts_at(pool, &paid),
            share: part.share,
            parts_left: part.parts_left,
            next_bin: (part.parts_left > 0).then_some(part.bins.upper + 1),
            ..PlannedWithdrawal::new(position.address, Rc::new(DlmmPool::new(pool.access.clone(), arrays)))
        };
        rewards.into_iter().try_for_each(|(mint, reward)| planned.add_reward(mint, reward))?;
        planned.steps.extend(self.removal(&paid, planned.liquidity));
        match position.fee_owner {
            Some(fee_owner) => self.pay_fees_to(fee_owner, fees, &mut planned)?,
            None if fees == Pair::ZERO && self.withdrawal.share_bps == 0 => {}
            None => self.claim_fees(fees, &mut planned),
        }
        Ok(planned)
    }

    fn claim_compute(&self) -> Compute {
        let per_bin = compute::BIN_CLAIMED + compute::BIN_MARGIN.times((self.part.bps == 0).into());
        self.pool.call_compute() + per_bin.times(self.part.bins.count())
    }

    /// Each reward that there is to claim, by its mint.
    fn reward_claims(&self, arrays: &BinArrays) -> Result<Vec<(Pubkey, Result<Reward>)>> {
        let (Self { pool, position, part, .. }, mut rewards) = (self, Vec::new());
        for (index, mint) in reward_mints(&pool.pair().account) {
            let amount = position.reward(pool.pair(), arrays, index.into(), |id| part.bins.contains(id))?;
            // One unit that accrues after the quote would keep the position from closing.
            let stream = pool.pair().account.reward_infos[usize::from(index)];
            if amount > 0 || (self.withdrawal.closes && stream.reward_duration_end > stream.last_update_time)
            {
                rewards.push((mint, self.reward_claim(index, amount)));
            }
        }
        Ok(rewards)
    }

    fn reward_claim(&self, index: u8, amount: u64) -> Result<Reward> {
        let Self { context, pool, position, part, .. } = self;
        let stream = pool.pair().account.reward_infos[usize::from(index)];
        let token = context.token(&stream.mint)?;
        let claim =
            pool.access.claim_reward(context.source, position.address, part.bins.ids(), (index, &token))?;
        let expected = self.claim_compute() + compute::HOOK.times(token.hook_program.is_some().into());
        let claim = Step::new(claim, expected).with_headroom(skipped_transfers([(token, amount)]));
        Ok(Reward { token, vault: stream.vault, amount, claim })
    }

    fn removal(&self, paid: &[(BinId, Pair<u64>)], liquidity: Pair<u64>) -> Option<Step> {
        let Self { context, pool, position, part, .. } = self;
        let accepted = pool.accepted(pool.active(), pool.drift(context));
        let may_flip = paid.iter().filter(|(id, _)| accepted.contains(*id)).count() as u32;
        let remove = pool.access.remove_liquidity(position.address, part.bins.ids(), part.bps);
        let remove = Step::new(remove, pool.call_compute() + compute::BIN_REMOVED.times(part.bins.count()))
            .with_headroom(
                skipped_sides(pool.tokens(), liquidity)
                    + compute::BIN_FLIPPED.times(may_flip.min(MAX_HEADROOM_BINS)),
            );
        // Shares that are worth nothing still keep a position from closing.
        (liquidity != Pair::ZERO || (self.withdrawal.closes && part.bps > 0)).then_some(remove)
    }

    fn claim_fees(&self, fees: Pair<u64>, planned: &mut PlannedWithdrawal) {
        let Self { pool, position, part, .. } = self;
        let removal = planned.steps.first().map(|remove| remove.compute);
        let claim =
            Step::new(pool.access.claim_fees(position.address, part.bins.ids()), self.claim_compute());
        planned.steps.push(claim.with_headroom(skipped_sides(pool.tokens(), fees)));
        planned.fees = fees;

        // `rebalance_liquidity` spares a call, but claims from every bin of the position.
        let scanned = position.range().count().saturating_sub(part.bins.count());
        let is_cheaper =
            scanned <= MAX_SCANNED_BINS && pool.is_enabled() && position.occupied() == Some(part.bins.ids());
        if let Some(removal) = removal.filter(|_| is_cheaper) {
            let both = pool.access.remove_and_claim(position.address, part.bins.ids(), part.bps);
            let claiming =
                compute::BIN_CLAIMED.times(part.bins.count()) + compute::BIN_SCANNED.times(scanned);
            let both = Step::new(both, removal.expected + claiming).with_headroom(removal.headroom);
            planned.compact_steps = Some(std::mem::replace(&mut planned.steps, vec![both]));
        }
    }

    fn pay_fees_to(&self, fee_owner: Pubkey, fees: Pair<u64>, planned: &mut PlannedWithdrawal) -> Result<()> {
        let (Self { context, pool, position, part, .. }, tokens) = (self, self.pool.tokens());
        planned.warnings.push(Warning::FeesGoElsewhere { fee_owner });
        if fees == Pair::ZERO && !self.withdrawal.closes {
            return Ok(());
        }
        for token in [tokens.a, tokens.b] {
            if !context.exists(&token.account_of(&fee_owner))? {
                planned.setup.push(context.create_token_account(
                    &token,
                    &fee_owner,
                    OpenedKind::FeeOwnerAccount,
                )?);
            }
        }
        let claim = pool.pair().access(context.source, fee_owner)?.collect_fees(
            context.owner,
            position.address,
            part.bins.ids(),
        );
        planned.steps.push(Step::new(claim, self.claim_compute()).with_headroom(skipped_sides(tokens, fees)));
        Ok(())
    }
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

/// A bin that the price may cross can pay all in either token.
fn within_slippage(context: &Context, pool: &DlmmPool, paid: &[(BinId, Pair<u64>)]) -> Bounds<Pair<u64>> {
    let accepted = pool.accepted(pool.active(), pool.drift(context));
    let (mut least, mut most) = (Pair::ZERO, Pair::ZERO);
    for &(id, amounts) in paid {
        let may_cross = accepted.contains(id);
        let price = if may_cross { pool.price_of(id.0) } else { 1.0 };
        let worth = Pair::new(value(amounts, price) / price, value(amounts, price));
        for side in Side::BOTH {
            least[side] += if may_cross { 0 } else { amounts[side] };
            most[side] =
                most[side].saturating_add(if may_cross { worth[side] as u64 } else { amounts[side] });
        }
    }
    Bounds { min: least, max: most }
}
