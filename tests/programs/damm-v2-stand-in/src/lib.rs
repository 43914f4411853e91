//! A stand-in for DAMM v2: its address, account layouts and token transfers, for the instructions
//! that Zap and its tests call. It uses Zap's own math, so it proves nothing about the real program.
//! It has no rewards or locks.

mod liquidity;
mod open;
mod swap;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::entrypoint;
use stand_in_kit::{ensure, fits, parse, refuse, Caller, Outcome};
use zap::amm::cp_amm::accounts::Pool as PoolAccount;
use zap::amm::cp_amm::client::args;
use zap::amm::damm_v2::state;
use zap::math::damm_v2::{Curve, Pool};
use zap::math::Pair;

const AUTHORITY_SEEDS: &[&[u8]] = &[b"pool_authority"];

entrypoint!(dispatch);

fn dispatch(program: &Pubkey, accounts: &[AccountInfo], data: &[u8]) -> Outcome {
    let caller = Caller { program: *program, accounts };
    if let Some(args::InitializeCustomizablePool { params }) = parse(data) {
        open::pool(&caller, &params)
    } else if let Some(args::CreatePosition) = parse(data) {
        open::position(&caller)
    } else if let Some(upkeep::cp_amm_upkeep::client::args::ClosePosition) = parse(data) {
        open::close_position(&caller)
    } else if let Some(args::AddLiquidity { params }) = parse(data) {
        liquidity::add(&caller, &params)
    } else if let Some(args::RemoveLiquidity { params }) = parse(data) {
        liquidity::remove(&caller, &params)
    } else if let Some(args::ClaimPositionFee) = parse(data) {
        liquidity::claim(&caller)
    } else if let Some(args::Swap { _params: params }) = parse(data) {
        swap::exact_in(&caller, params.amount_in, params.minimum_amount_out)
    } else if let Some(args::Swap2 { _params: params }) =
        parse(data).filter(|swap: &args::Swap2| swap._params.swap_mode == 0)
    {
        swap::exact_in(&caller, params.amount_0, params.amount_1)
    } else {
        Err(refuse("InstructionFallbackNotFound"))
    }
}

fn model(pool: &PoolAccount, vaults: Pair<&AccountInfo>, mints: Pair<&AccountInfo>) -> Outcome<Pool> {
    let given = [vaults.a.key, vaults.b.key, mints.a.key, mints.b.key];
    ensure(
        given == [&pool.token_a_vault, &pool.token_b_vault, &pool.token_a_mint, &pool.token_b_mint],
        "ConstraintHasOne",
    )?;
    fits(state::pool(pool, &Clock::get()?))
}

fn store_curve(pool: &mut PoolAccount, curve: &Curve) {
    pool.liquidity = curve.liquidity().0;
    if let Curve::Compounding { reserves, .. } = curve {
        (pool.token_a_amount, pool.token_b_amount) = (reserves.a, reserves.b);
    }
}

#[allow(clippy::all, unexpected_cfgs, reason = "generated from the IDL")]
mod upkeep {
    use anchor_lang::prelude::*;

    declare_program!(cp_amm_upkeep);
}
