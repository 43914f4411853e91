//! Out of a DAMM v2 position.

use std::rc::Rc;

use zap::math::damm_v2::Curve;
use zap::math::{Liquidity, Pair, Rounding, SqrtPrice};

use crate::damm_v2::{DammV2Pool, DammV2Position, PositionKeys, PositionValue, Vestings};
use crate::error::fits;
use crate::plan::{load, Amount, Context, Slippage, Step, Warning, Withdrawal};
use crate::pools::{skipped_sides, skipped_transfers, Exit, Holding, Lock, LockKind, Point, Reward};
use crate::{portion, AccountSource, Pubkey, Result};

/// A position, checked to be its owner's.
struct Stake {
    position: DammV2Position,
    keys: PositionKeys,
    value: PositionValue,
    vestings: Vestings,
    withdrawable: u128,
    locks: Vec<Lock>,
}

impl Stake {
    fn load(source: &dyn AccountSource, pool: &DammV2Pool, owner: &Pubkey, address: &Pubkey) -> Result<Self> {
        let position = DammV2Position::load(source, address)?;
        let (keys, stored) = (position.keys(source, pool, owner)?, position.account);
        let vestings = Vestings::load(source, &position, pool.current_point())?;
        let unlocked = stored.unlocked_liquidity.saturating_add(vestings.freed);
        let withdrawable = if pool.model.elapsed.is_some() { unlocked } else { 0 };

        let mut locks = Vec::new();
        for (kind, liquidity, until) in [
            (LockKind::PoolNotActive, unlocked - withdrawable, Some(pool.account.activation_point)),
            (LockKind::Vesting, stored.vested_liquidity.saturating_sub(vestings.freed), vestings.end),
            (LockKind::Permanent, stored.permanent_locked_liquidity, None),
        ] {
            if liquidity > 0 {
                let until = until.map(|point| Point::new(pool.account.activation_type, point));
                locks.push(Lock { kind, amounts: amounts(&pool.model.curve, Liquidity(liquidity))?, until });
            }
        }
        Ok(Self { value: position.value(pool)?, position, keys, vestings, withdrawable, locks })
    }

    fn rent(&self, source: &dyn AccountSource) -> Result<u64> {
        let closed =
            source.accounts(&[self.keys.position, self.keys.nft_account, self.position.account.nft_mint])?;
        Ok(closed.into_iter().flatten().map(|account| account.lamports).sum())
    }
}

pub(in crate::pools) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pool: &DammV2Pool,
    owner: &Pubkey,
) -> Result<()> {
    let stake = Stake::load(source, pool, owner, &holding.position)?;
    holding.rent = stake.rent(source)? + stake.vestings.rent;
    (holding.amounts, holding.fees, holding.locks) = (stake.value.amounts, stake.value.fees, stake.locks);
    holding.rewards = stake.value.rewards.into_iter().map(Amount::from).collect();
    if let Curve::Concentrated { price, min, max, .. } = pool.model.curve {
        holding.in_range = min < price && price < max;
    }
    Ok(())
}

pub(super) fn plan(context: &Context, pool: &DammV2Pool, withdrawal: &Withdrawal) -> Result<Exit> {
    let owner = context.owner;
    let stake = Stake::load(context.source, pool, &owner, &withdrawal.position)?;
    let (keys, share) = (stake.keys, Liquidity(portion(stake.withdrawable, withdrawal.share_bps)));
    let mut after = pool.clone();
    let liquidity = if share.0 > 0 { fits(after.model.curve.withdraw(share))? } else { Pair::ZERO };
    let mut exit = Exit { liquidity, fees: stake.value.fees, ..Exit::new(keys.position, Rc::new(after)) };

    if liquidity != Pair::ZERO {
        (exit.least, exit.most) = within_slippage(&pool.model.curve, share, context.slippage)?;
        if stake.vestings.freed > 0 {
            let refresh = pool.refresh_vesting(owner, keys, &stake.vestings.to_refresh);
            let accounts = u32::try_from(stake.vestings.to_refresh.len()).unwrap_or(u32::MAX);
            exit.steps.push(Step::new(refresh, load::VESTING.times(accounts + 2).in_one_call()));
            exit.returned_rent = stake.vestings.rent;
        }
        let remove = Step::new(pool.remove_liquidity(owner, keys, share, Pair::ZERO), load::DAMM_V2_CALL);
        exit.steps.push(remove.with_headroom(skipped_sides(pool.tokens, liquidity)));
    }
    let is_earning = stake.value.liquidity.0 > 0;
    if is_earning || exit.fees != Pair::ZERO {
        let claim = Step::new(pool.claim_fees(owner, keys), load::DAMM_V2_CALL);
        exit.steps.push(claim.with_headroom(skipped_sides(pool.tokens, exit.fees)));
    }
    if withdrawal.claims_rewards {
        let streams = (0..).zip(pool.account.reward_infos).filter(|(_, stream)| stream.initialized != 0);
        for ((index, stream), &(mint, amount)) in streams.zip(&stake.value.rewards) {
            // One unit that accrues after the quote would keep the position from closing.
            let may_accrue = is_earning && stream.reward_duration_end > pool.timestamp();
            if amount > 0 || (withdrawal.closes && may_accrue) {
                let token = context.token(&mint)?;
                let claim = Step::new(pool.claim_reward(owner, keys, index, &token), load::DAMM_V2_CALL);
                let claim = claim.with_headroom(skipped_transfers([(token, amount)]));
                exit.rewards.push(Reward { token, vault: stream.vault, amount, claim });
            }
        }
    }
    if withdrawal.closes {
        let close = pool.close_position(owner, keys, stake.position.account.nft_mint);
        exit.close = Some(Step::new(close, load::DAMM_V2_CLOSE));
        exit.returned_rent += stake.rent(context.source)?;
    }
    let refusal = stake.vestings.search_refusal.filter(|_| withdrawal.share_bps > 0);
    exit.warnings.extend(refusal.map(|reason| Warning::SearchRefused { what: "vesting accounts", reason }));
    Ok(Exit { locks: stake.locks, ..exit })
}

fn amounts(curve: &Curve, share: Liquidity) -> Result<Pair<u64>> {
    Ok(fits(curve.amounts(share, Rounding::Down))?.map(|net| net.0))
}

/// The least and the most of each token.
fn within_slippage(curve: &Curve, share: Liquidity, slippage: Slippage) -> Result<(Pair<u64>, Pair<u64>)> {
    let Curve::Concentrated { liquidity, price, min, max } = *curve else {
        let amounts = amounts(curve, share)?;
        return Ok((amounts.map(|amount| slippage.of_sqrt_price().below(amount)), amounts));
    };
    let at = |price: u128| {
        amounts(
            &Curve::Concentrated { liquidity, price: SqrtPrice(price).max(min).min(max), min, max },
            share,
        )
    };
    let (fallen, risen) =
        (at(slippage.of_sqrt_price().below(price.0))?, at(slippage.of_sqrt_price().above(price.0))?);
    Ok((Pair::new(risen.a, fallen.b), Pair::new(fallen.a, risen.b)))
}
