//! Out of a DAMM v1 pool.

use std::rc::Rc;

use zap::amm::damm_v1::state;
use zap::math::{Pair, Rounding, Side};

use super::lp_tokens::LpTokens;
use super::pool::{amounts_at, traded_to};
use super::{escrow, DammV1Pool};
use crate::amm::{Holding, PlannedWithdrawal, Pool};
use crate::chain::{AccountSource, Context};
use crate::model::{compute, fits, portion, Bounds, Lock, LockKind, Point, Step, Warning, Withdrawal};
use crate::{Pubkey, Result};

pub(crate) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pool: &DammV1Pool,
    owner: &Pubkey,
) -> Result<()> {
    let held = LpTokens::load(source, pool.lp_token, *owner)?;
    holding.price = pool.price();
    holding.locks.extend(escrowed(source, pool, owner)?);
    let free = pool.model.amounts_of(held.total(), Rounding::Down).unwrap_or_default();
    holding.amounts =
        fits(holding.locks.iter().try_fold(free, |total, lock| total.checked_add(lock.amounts)))?;
    holding.locks.extend(awaiting_opening(pool, held.total()));
    if held.has_associated_account {
        holding.rent = source.account(&held.account())?.map_or(0, |account| account.lamports);
    }
    Ok(())
}

pub(super) fn plan_withdrawal(
    context: &Context,
    pool: &DammV1Pool,
    withdrawal: &Withdrawal,
) -> Result<PlannedWithdrawal> {
    let (source, owner) = (context.source, context.owner);
    let held = LpTokens::load(source, pool.lp_token, owner)?.within_reach();
    let (account, waiting) = (held.account(), awaiting_opening(pool, held.total()));
    let free = if waiting.is_none() { held.total() } else { 0 };
    let lp_tokens = fits(portion(free.into(), withdrawal.share_bps).try_into().ok())?;
    let mut after = pool.clone();
    let liquidity = if lp_tokens > 0 { fits(after.model.withdraw(lp_tokens))? } else { Pair::ZERO };
    let mut planned = PlannedWithdrawal {
        liquidity,
        bounds: Bounds { min: Pair::ZERO, max: liquidity },
        amounts_at: amounts_at(pool.model, lp_tokens, liquidity),
        ..PlannedWithdrawal::new(account, Rc::new(after))
    };
    if lp_tokens > 0 {
        // Each token is scarcest once its price has risen by the slippage.
        let rise = 1.0 + context.slippage.fraction();
        planned.bounds.min = Pair::from_fn(|side| {
            let moved =
                traded_to(&pool.model, pool.price() * if side == Side::A { rise } else { 1.0 / rise });
            moved.amounts_of(lp_tokens, Rounding::Down).map_or(0, |amounts| amounts[side])
        });
        let remove = pool.remove_liquidity_from(account, owner, lp_tokens, Pair::ZERO);
        planned.steps = [held.gather(lp_tokens), vec![Step::new(remove, compute::DAMM_V1_CALL)]].concat();
    }
    // Any other account is one that the user made, for a purpose of their own.
    if withdrawal.closes && held.has_associated_account {
        planned.close = Some(Step::new(pool.lp_token.close_account(&owner), compute::SMALL));
        planned.returned_rent = source.account(&account)?.map_or(0, |account| account.lamports);
    }
    planned.locks.extend(waiting);
    // An escrow is an account apart, so it keeps nothing else from closing.
    match escrowed(source, pool, &owner)? {
        Some(lock) if lp_tokens == 0 && planned.close.is_none() => planned.locks.push(lock),
        lock => planned.warnings.extend(lock.map(Warning::Locked)),
    }
    Ok(planned)
}

fn awaiting_opening(pool: &DammV1Pool, lp_tokens: u64) -> Option<Lock> {
    let opening = pool.account.bootstrapping;
    let amounts = pool.model.amounts_of(lp_tokens, Rounding::Down)?;
    let until = Some(Point::new(opening.activation_type, opening.activation_point));
    (lp_tokens > 0 && !state::is_active(&pool.account, &pool.clock)).then_some(Lock {
        kind: LockKind::PoolNotActive,
        amounts,
        until,
    })
}

fn escrowed(source: &dyn AccountSource, pool: &DammV1Pool, owner: &Pubkey) -> Result<Option<Lock>> {
    let locked = source.account(&escrow::address(&pool.address, owner))?.as_ref().and_then(escrow::locked);
    let amounts = locked.and_then(|locked| pool.model.amounts_of(locked, Rounding::Down));
    Ok(amounts.map(|amounts| Lock { kind: LockKind::Permanent, amounts, until: None }))
}
