//! Out of a DAMM v2 position.

use std::rc::Rc;

use zap::math::damm_v2::Curve;
use zap::math::{Liquidity, Pair, Rounding, SqrtPrice};

use super::pool::amounts_at;
use super::vesting::Vestings;
use super::{DammV2Pool, DammV2Position, PositionKeys, PositionValue};
use crate::amm::{
    skipped_sides, skipped_transfers, to_float, BlockedReward, Holding, PlannedWithdrawal, Pool, Reward,
};
use crate::chain::{usability, AccountSource, Context};
use crate::model::{
    compute, fits, portion, Amount, Bounds, Lock, LockKind, OpenedKind, Point, Slippage, Step, Warning,
    Withdrawal,
};
use crate::{Error, Pubkey, Result};

/// The bounds of a pool that covers every price.
const MIN_SQRT_PRICE: u128 = 4_295_048_016;
const MAX_SQRT_PRICE: u128 = 79_226_673_521_066_979_257_578_248_091;

/// A position, checked to be its owner's.
struct OwnedPosition {
    position: DammV2Position,
    keys: PositionKeys,
    value: PositionValue,
    vestings: Vestings,
    withdrawable: u128,
    locks: Vec<Lock>,
}

impl OwnedPosition {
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

    fn is_earning(&self) -> bool {
        self.value.liquidity.0 > 0
    }

    fn claim_rewards(
        &self,
        context: &Context,
        pool: &DammV2Pool,
        withdrawal: &Withdrawal,
        planned: &mut PlannedWithdrawal,
    ) -> Result<()> {
        let streams = (0..).zip(pool.account.reward_infos).filter(|(_, stream)| stream.initialized != 0);
        for ((index, stream), &(mint, amount)) in streams.zip(&self.value.rewards) {
            // One unit that accrues after the quote would keep the position from closing.
            let may_accrue = self.is_earning() && stream.reward_duration_end > pool.timestamp();
            if amount == 0 && !(withdrawal.closes && may_accrue) {
                continue;
            }
            match usability::check_vault(context, stream.vault) {
                Err(Error::Unusable { .. }) if withdrawal.closes && withdrawal.forfeits_rewards => {
                    self.forfeit_reward(context, pool, index, planned)?;
                    planned.warnings.push(Warning::RewardForfeited { mint, amount });
                }
                Err(cause) => {
                    let blocked = BlockedReward::new(mint, cause)?;
                    planned.blocked_rewards.push(BlockedReward { can_forfeit: true, ..blocked });
                }
                Ok(()) => {
                    let reward = context.token(&mint).map(|token| {
                        let claim = pool.claim_reward(context.owner, self.keys, index, &token);
                        let claim = Step::new(claim, compute::DAMM_V2_CALL)
                            .with_headroom(skipped_transfers([(token, amount)]));
                        Reward { token, vault: stream.vault, amount, claim }
                    });
                    planned.add_reward(mint, reward)?;
                }
            }
        }
        Ok(())
    }

    fn forfeit_reward(
        &self,
        context: &Context,
        pool: &DammV2Pool,
        index: u8,
        planned: &mut PlannedWithdrawal,
    ) -> Result<()> {
        let token = context.token(&pool.account.reward_infos[usize::from(index)].mint)?;
        // DAMM v2 wants an account for the reward, though it pays nothing into it.
        if !context.exists(&context.account(&token))? {
            planned.setup.push(context.create_token_account(
                &token,
                &context.owner,
                OpenedKind::TokenAccount,
            )?);
        }
        let forfeit = pool.forfeit_reward(context.owner, self.keys, index, &token);
        planned.steps.push(Step::new(forfeit, compute::DAMM_V2_CALL));
        Ok(())
    }

    fn rent(&self, source: &dyn AccountSource) -> Result<u64> {
        let closed =
            source.accounts(&[self.keys.position, self.keys.nft_account, self.position.account.nft_mint])?;
        Ok(closed.into_iter().flatten().map(|account| account.lamports).sum())
    }
}

pub(crate) fn describe(
    holding: &mut Holding,
    source: &dyn AccountSource,
    pool: &DammV2Pool,
    owner: &Pubkey,
) -> Result<()> {
    let owned = OwnedPosition::load(source, pool, owner, &holding.position)?;
    holding.rent = owned.rent(source)? + owned.vestings.rent;
    (holding.amounts, holding.fees, holding.locks) = (owned.value.amounts, owned.value.fees, owned.locks);
    holding.rewards = owned.value.rewards.into_iter().map(Amount::from).collect();
    holding.price = pool.price();
    if let Curve::Concentrated { price, min, max, .. } = pool.model.curve {
        holding.in_range = min < price && price < max;
        let [lowest, highest] = [min, max].map(|bound| to_float(bound.0).powi(2));
        holding.prices = (min.0 > MIN_SQRT_PRICE || max.0 < MAX_SQRT_PRICE).then_some(lowest..=highest);
    }
    Ok(())
}

pub(super) fn plan_withdrawal(
    context: &Context,
    pool: &DammV2Pool,
    withdrawal: &Withdrawal,
) -> Result<PlannedWithdrawal> {
    let owner = context.owner;
    let owned = OwnedPosition::load(context.source, pool, &owner, &withdrawal.position)?;
    let (keys, share) = (owned.keys, Liquidity(portion(owned.withdrawable, withdrawal.share_bps)));
    let mut after = pool.clone();
    let liquidity = if share.0 > 0 { fits(after.model.curve.withdraw(share))? } else { Pair::ZERO };
    let mut planned = PlannedWithdrawal {
        liquidity,
        amounts_at: amounts_at(pool.model.curve, share.0),
        fees: owned.value.fees,
        ..PlannedWithdrawal::new(keys.position, Rc::new(after))
    };

    if liquidity != Pair::ZERO {
        planned.bounds = within_slippage(&pool.model.curve, share, context.slippage)?;
        if owned.vestings.freed > 0 {
            let refresh = pool.refresh_vesting(owner, keys, &owned.vestings.to_refresh);
            let accounts = u32::try_from(owned.vestings.to_refresh.len()).unwrap_or(u32::MAX);
            planned.steps.push(Step::new(refresh, compute::VESTING.times(accounts + 2).in_one_call()));
            planned.returned_rent = owned.vestings.rent;
        }
        let remove = Step::new(pool.remove_liquidity(owner, keys, share, Pair::ZERO), compute::DAMM_V2_CALL);
        planned.steps.push(remove.with_headroom(skipped_sides(pool.tokens, liquidity)));
    }
    if (owned.is_earning() && withdrawal.share_bps > 0) || planned.fees != Pair::ZERO {
        let claim = Step::new(pool.claim_fees(owner, keys), compute::DAMM_V2_CALL);
        planned.steps.push(claim.with_headroom(skipped_sides(pool.tokens, planned.fees)));
    }
    if withdrawal.claims_rewards {
        owned.claim_rewards(context, pool, withdrawal, &mut planned)?;
    }
    if withdrawal.closes {
        let close = pool.close_position(owner, keys, owned.position.account.nft_mint);
        planned.close = Some(Step::new(close, compute::DAMM_V2_CLOSE));
        planned.returned_rent += owned.rent(context.source)?;
    }
    let refusal = owned.vestings.search_refusal.filter(|_| withdrawal.share_bps > 0);
    planned
        .warnings
        .extend(refusal.map(|reason| Warning::SearchRefused { what: "vesting accounts", reason }));
    Ok(PlannedWithdrawal { locks: owned.locks, ..planned })
}

fn amounts(curve: &Curve, share: Liquidity) -> Result<Pair<u64>> {
    Ok(fits(curve.amounts(share, Rounding::Down))?.map(|net| net.0))
}

fn within_slippage(curve: &Curve, share: Liquidity, slippage: Slippage) -> Result<Bounds<Pair<u64>>> {
    let Curve::Concentrated { liquidity, price, min, max } = *curve else {
        let amounts = amounts(curve, share)?;
        return Ok(Bounds {
            min: amounts.map(|amount| slippage.of_sqrt_price().below(amount)),
            max: amounts,
        });
    };
    let at = |price: u128| {
        amounts(
            &Curve::Concentrated { liquidity, price: SqrtPrice(price).max(min).min(max), min, max },
            share,
        )
    };
    let (fallen, risen) =
        (at(slippage.of_sqrt_price().below(price.0))?, at(slippage.of_sqrt_price().above(price.0))?);
    Ok(Bounds { min: Pair::new(risen.a, fallen.b), max: Pair::new(fallen.a, risen.b) })
}
