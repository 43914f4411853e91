use anchor_lang::prelude::*;
use anchor_spl::token_2022::spl_token_2022::extension::ExtensionType;
use anchor_spl::token_2022::spl_token_2022::{instruction as token, state::Mint};
use ruint::aliases::U256;
use stand_in_kit::{close, edit, ensure, fits, take, transfer_fee, Caller, Outcome};
use zap::amm::cp_amm::accounts::{Pool, Position};
use zap::amm::cp_amm::types::InitializeCustomizablePoolParameters;
use zap::amm::damm_v2::state::COLLECT_COMPOUNDING;
use zap::amm::damm_v2::POOL_AUTHORITY;
use zap::math::damm_v2::Curve;
use zap::math::{Liquidity, Net, Pair, Rounding, Side, SqrtPrice};

use crate::{store_curve, AUTHORITY_SEEDS};

const DEAD_LIQUIDITY: u128 = 100 << 64;
/// With the metadata that the real program gives it, so that a position's rent is the same.
const REAL_NFT_MINT_SIZE: usize = 465;

pub fn pool(caller: &Caller, params: &InitializeCustomizablePoolParameters) -> Outcome {
    let (
        [creator, nft_mint, nft_account, payer, _, pool, position, mint_a, mint_b, vault_a, vault_b, from_a, from_b],
        _,
    ) = take(caller.accounts)?;
    let (mints, vaults, wallet) =
        (Pair::new(mint_a, mint_b), Pair::new(vault_a, vault_b), Pair::new(from_a, from_b));
    let (curve, amounts, locked) = fits(opening(params))?;
    for side in Side::BOTH {
        let seeds = [b"token_vault", mints[side].key.as_ref(), pool.key.as_ref()];
        caller.create_token_account(payer, vaults[side], mints[side], &POOL_AUTHORITY, &seeds)?;
        let gross = fits(transfer_fee(mints[side])?.gross(amounts[side]))?;
        caller.transfer([wallet[side], mints[side], vaults[side], payer], gross.max(1), &[], &[])?;
    }
    create_position(
        caller,
        [creator, nft_mint, nft_account, pool, position, payer],
        params.liquidity - locked,
    )?;

    let seeds = [b"cpool", mint_a.key.max(mint_b.key).as_ref(), mint_a.key.min(mint_b.key).as_ref()];
    let mut pool = caller.create::<Pool>(payer, pool, &seeds)?;
    let clock = Clock::get()?;
    (pool.token_a_mint, pool.token_b_mint) = (*mint_a.key, *mint_b.key);
    (pool.token_a_vault, pool.token_b_vault) = (*vault_a.key, *vault_b.key);
    (pool.sqrt_min_price, pool.sqrt_max_price) = (params.sqrt_min_price, params.sqrt_max_price);
    (pool.activation_type, pool.collect_fee_mode) = (params.activation_type, params.collect_fee_mode);
    pool.activation_point =
        if params.activation_type == 0 { clock.slot } else { clock.unix_timestamp as u64 };
    pool.sqrt_price = fits(curve.sqrt_price())?.0;
    (pool.pool_fees.protocol_fee_percent, pool.pool_fees.referral_fee_percent) = (20, 20);
    pool.pool_fees.compounding_fee_bps = params.pool_fees.compounding_fee_bps;
    store_curve(&mut pool, &curve);
    Ok(())
}

/// The curve, what it costs, and the liquidity that stays in the pool for good.
fn opening(params: &InitializeCustomizablePoolParameters) -> Option<(Curve, Pair<Net>, u128)> {
    let (liquidity, price) = (Liquidity(params.liquidity), SqrtPrice(params.sqrt_price));
    if params.collect_fee_mode == COLLECT_COMPOUNDING {
        let b = (U256::from(liquidity.0) * U256::from(price.0)).div_ceil(U256::ONE << 128_usize);
        let reserves = Pair::new(liquidity.0.div_ceil(price.0).try_into().ok()?, b.try_into().ok()?);
        return Some((Curve::Compounding { liquidity, reserves }, reserves.map(Net), DEAD_LIQUIDITY));
    }
    let curve = Curve::Concentrated {
        liquidity,
        price,
        min: SqrtPrice(params.sqrt_min_price),
        max: SqrtPrice(params.sqrt_max_price),
    };
    Some((curve, curve.amounts(liquidity, Rounding::Up)?, 0))
}

pub fn position(caller: &Caller) -> Outcome {
    let ([owner, nft_mint, nft_account, pool, position, _, payer], _) = take(caller.accounts)?;
    create_position(caller, [owner, nft_mint, nft_account, pool, position, payer], 0)
}

fn create_position(
    caller: &Caller,
    [owner, nft_mint, nft_account, pool, position, payer]: [&AccountInfo; 6],
    liquidity: u128,
) -> Outcome {
    let (program, mint) = (anchor_spl::token_2022::ID, nft_mint.key);
    let size = ExtensionType::try_calculate_account_len::<Mint>(&[ExtensionType::MintCloseAuthority])?;
    caller.allocate(payer, nft_mint, size, &program, &[])?;
    caller.top_up(payer, nft_mint, REAL_NFT_MINT_SIZE)?;
    caller.call(&token::initialize_mint_close_authority(&program, mint, Some(&POOL_AUTHORITY))?, &[])?;
    caller.call(&token::initialize_mint2(&program, mint, &POOL_AUTHORITY, None, 0)?, &[])?;
    caller.create_token_account(
        payer,
        nft_account,
        nft_mint,
        owner.key,
        &[b"position_nft_account", mint.as_ref()],
    )?;
    caller
        .call(&token::mint_to(&program, mint, nft_account.key, &POOL_AUTHORITY, &[], 1)?, AUTHORITY_SEEDS)?;
    let mut position = caller.create::<Position>(payer, position, &[b"position", mint.as_ref()])?;
    (position.pool, position.nft_mint, position.unlocked_liquidity) = (*pool.key, *mint, liquidity);
    Ok(())
}

pub fn close_position(caller: &Caller) -> Outcome {
    let ([nft_mint, nft_account, pool, position, _, receiver, owner], _) = take(caller.accounts)?;
    let stored = *edit::<Position>(position)?;
    ensure(stored.pool == *pool.key && stored.nft_mint == *nft_mint.key, "ConstraintHasOne")?;
    ensure(
        stored.unlocked_liquidity == 0 && stored.fee_a_pending == 0 && stored.fee_b_pending == 0,
        "PositionIsNotEmpty",
    )?;
    let program = anchor_spl::token_2022::ID;
    caller.call(&token::burn(&program, nft_account.key, nft_mint.key, owner.key, &[], 1)?, &[])?;
    caller.call(&token::close_account(&program, nft_account.key, receiver.key, owner.key, &[])?, &[])?;
    caller.call(
        &token::close_account(&program, nft_mint.key, receiver.key, &POOL_AUTHORITY, &[])?,
        AUTHORITY_SEEDS,
    )?;
    close(position, receiver)
}
