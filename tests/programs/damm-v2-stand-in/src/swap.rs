use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::get_stack_height;
use ruint::aliases::U256;
use stand_in_kit::{edit, ensure, fits, mint_and_owner, refuse, take, transfer_fee, Caller, Outcome};
use zap::amm::cp_amm::accounts::Pool;
use zap::math::{Pair, Side};

use crate::{model, store_curve, AUTHORITY_SEEDS};

pub fn exact_in(caller: &Caller, amount_in: u64, minimum_out: u64) -> Outcome {
    let ([authority, pool, from, to, vault_a, vault_b, mint_a, mint_b, owner, _, _, referral, _, _], extras) =
        take(caller.accounts)?;
    let (vaults, mints) = (Pair::new(vault_a, vault_b), Pair::new(mint_a, mint_b));
    let input = if mint_and_owner(from)?.0 == *mint_a.key { Side::A } else { Side::B };
    let output = input.other();

    let mut stored = edit::<Pool>(pool)?;
    let mut pool = model(&stored, vaults, mints)?;
    let rate = pool.fee_rate(input).map_err(|_| refuse("PoolDisabled"))?;
    let may_pass_limiter = !extras.is_empty() && get_stack_height() <= 2;
    ensure(rate.limiter.is_none() || may_pass_limiter, "FailToValidateSingleSwapInstruction")?;
    let arriving = transfer_fee(mints[input])?.net(amount_in);
    ensure(arriving.0 > 0, "AmountIsZero")?;
    let timestamp = Clock::get()?.unix_timestamp as u64;
    let swap = pool.swap(input, arriving, timestamp).ok_or_else(|| refuse("PriceRangeViolation"))?;
    ensure(transfer_fee(mints[output])?.net(swap.amount_out).0 >= minimum_out, "ExceededSlippage")?;

    let fee_token = if rate.on_input { input } else { output };
    let split = fits(rate.shares.split(swap.fee, *referral.key != caller.program))?;
    let growth = fits((U256::from(split.claimable) << 128_usize).checked_div(U256::from(stored.liquidity)))?;
    let (accumulator, protocol) = match fee_token {
        Side::A => (&mut stored.fee_a_per_liquidity, Pair::new(split.protocol, 0)),
        Side::B => (&mut stored.fee_b_per_liquidity, Pair::new(0, split.protocol)),
    };
    *accumulator = (U256::from_le_bytes(*accumulator) + growth).to_le_bytes();
    (stored.protocol_a_fee, stored.protocol_b_fee) =
        (stored.protocol_a_fee + protocol.a, stored.protocol_b_fee + protocol.b);
    store_curve(&mut stored, &pool.curve);
    stored.sqrt_price = pool.stored_price.0;
    if let Some(dynamic) = pool.fees.and_then(|fees| fees.dynamic) {
        let stored = &mut stored.pool_fees.dynamic_fee;
        (stored.volatility_accumulator, stored.volatility_reference) =
            (dynamic.volatility.into(), dynamic.reference_volatility.into());
        (stored.sqrt_price_reference, stored.last_update_timestamp) =
            (dynamic.reference_price.0, dynamic.updated_at);
    }

    caller.transfer([from, mints[input], vaults[input], owner], amount_in, &[], &[])?;
    caller.transfer([vaults[output], mints[output], to, authority], swap.amount_out, &[], AUTHORITY_SEEDS)?;
    caller.transfer(
        [vaults[fee_token], mints[fee_token], referral, authority],
        split.referral,
        &[],
        AUTHORITY_SEEDS,
    )
}
