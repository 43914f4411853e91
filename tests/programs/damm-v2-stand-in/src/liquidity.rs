use std::cell::RefMut;

use anchor_lang::prelude::*;
use stand_in_kit::{edit, ensure, fits, mint_and_owner, take, transfer_fee, Caller, Outcome};
use zap::amm::cp_amm::accounts::{Pool, Position};
use zap::amm::cp_amm::types::{AddLiquidityParameters, RemoveLiquidityParameters};
use zap::math::damm_v2::{accrued_fee, Curve};
use zap::math::{Liquidity, Pair, Side};

use crate::{model, store_curve, AUTHORITY_SEEDS};

/// The accounts that the three instructions share, checked, with the position's fees brought up to date.
struct Holding<'a, 'info> {
    pool: &'a AccountInfo<'info>,
    position: RefMut<'a, Position>,
    curve: Curve,
    owner: &'a AccountInfo<'info>,
    wallet: Pair<&'a AccountInfo<'info>>,
    vaults: Pair<&'a AccountInfo<'info>>,
    mints: Pair<&'a AccountInfo<'info>>,
}

impl<'a, 'info> Holding<'a, 'info> {
    fn open(accounts: &'a [AccountInfo<'info>]) -> Outcome<Self> {
        let ([pool, position, wallet_a, wallet_b, vault_a, vault_b, mint_a, mint_b, nft, owner], _) =
            take(accounts)?;
        let (vaults, mints) = (Pair::new(vault_a, vault_b), Pair::new(mint_a, mint_b));
        let (state, mut position) = (edit::<Pool>(pool)?, edit::<Position>(position)?);
        ensure(position.pool == *pool.key, "ConstraintHasOne")?;
        ensure(
            owner.is_signer && mint_and_owner(nft)? == (position.nft_mint, *owner.key),
            "ConstraintTokenOwner",
        )?;

        let share = Liquidity(position.unlocked_liquidity + position.permanent_locked_liquidity);
        position.fee_a_pending +=
            fits(accrued_fee(share, state.fee_a_per_liquidity, position.fee_a_per_token_checkpoint))?;
        position.fee_b_pending +=
            fits(accrued_fee(share, state.fee_b_per_liquidity, position.fee_b_per_token_checkpoint))?;
        position.fee_a_per_token_checkpoint = state.fee_a_per_liquidity;
        position.fee_b_per_token_checkpoint = state.fee_b_per_liquidity;
        let curve = model(&state, vaults, mints)?.curve;
        Ok(Self { pool, position, curve, owner, wallet: Pair::new(wallet_a, wallet_b), vaults, mints })
    }

    fn pay_out(&self, caller: &Caller<'_, 'info>, amounts: Pair<u64>) -> Outcome {
        Side::BOTH.into_iter().try_for_each(|side| {
            let parties = [self.vaults[side], self.mints[side], self.wallet[side], &caller.accounts[0]];
            caller.transfer(parties, amounts[side], &[], AUTHORITY_SEEDS)
        })
    }
}

pub fn add(caller: &Caller, params: &AddLiquidityParameters) -> Outcome {
    ensure(params.liquidity_delta > 0, "InvalidParameters")?;
    let mut holding = Holding::open(caller.accounts)?;
    let cost = fits(holding.curve.deposit(Liquidity(params.liquidity_delta)))?;
    holding.position.unlocked_liquidity += params.liquidity_delta;
    store_curve(&mut *edit(holding.pool)?, &holding.curve);
    let limits = Pair::new(params.token_a_amount_threshold, params.token_b_amount_threshold);
    for side in Side::BOTH {
        let gross = fits(transfer_fee(holding.mints[side])?.gross(cost[side]))?;
        ensure(gross <= limits[side], "ExceededSlippage")?;
        caller.transfer(
            [holding.wallet[side], holding.mints[side], holding.vaults[side], holding.owner],
            gross,
            &[],
            &[],
        )?;
    }
    Ok(())
}

pub fn remove(caller: &Caller, params: &RemoveLiquidityParameters) -> Outcome {
    let mut holding = Holding::open(take::<1>(caller.accounts)?.1)?;
    ensure(
        (1..=holding.position.unlocked_liquidity).contains(&params.liquidity_delta),
        "InsufficientLiquidity",
    )?;
    let paid = fits(holding.curve.withdraw(Liquidity(params.liquidity_delta)))?;
    holding.position.unlocked_liquidity -= params.liquidity_delta;
    store_curve(&mut *edit(holding.pool)?, &holding.curve);
    let minimums = Pair::new(params.token_a_amount_threshold, params.token_b_amount_threshold);
    for side in Side::BOTH {
        ensure(transfer_fee(holding.mints[side])?.net(paid[side]).0 >= minimums[side], "ExceededSlippage")?;
    }
    holding.pay_out(caller, paid)
}

pub fn claim(caller: &Caller) -> Outcome {
    let mut holding = Holding::open(take::<1>(caller.accounts)?.1)?;
    let fees = Pair::new(holding.position.fee_a_pending, holding.position.fee_b_pending);
    (holding.position.fee_a_pending, holding.position.fee_b_pending) = (0, 0);
    holding.pay_out(caller, fees)
}
