#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use zap::math::damm_v1::{self, FeeFraction, Reserve, Stable};
use zap::math::damm_v2::{BaseFee, Curve, FeeShares, Fees, Pool, RateLimiter};
use zap::math::{Liquidity, Pair, SqrtPrice};
use zap_fuzz::{amount, amounts, check_damm_v2_zap, transfer_fees, wide};

fn damm_v2(input: &mut Unstructured) -> Result<()> {
    let (liquidity, mut prices) =
        (Liquidity(wide(input)?), [wide(input)?, wide(input)?, wide(input)?].map(SqrtPrice));
    prices.sort();
    let [min, price, max] = prices;
    let curve = if input.arbitrary()? {
        Curve::Concentrated { liquidity, price, min, max }
    } else {
        Curve::Compounding { liquidity, reserves: amounts(input)? }
    };
    let limiter = RateLimiter {
        cliff_rate: amount(input)?,
        increment_bps: input.arbitrary()?,
        duration: 0,
        max_bps: input.int_in_range(0..=10_000)?,
        reference_amount: amount(input)?,
    };
    let shares = FeeShares {
        protocol_percent: input.arbitrary()?,
        referral_percent: 0,
        compounding_bps: input.arbitrary()?,
    };
    let fees = Fees {
        base: BaseFee::RateLimiter(limiter),
        dynamic: None,
        cap: 990_000_000,
        only_b: input.arbitrary()?,
        shares,
        initial_price: price,
    };
    let pool =
        Pool { curve, stored_price: price, fees: Some(fees), elapsed: Some(input.int_in_range(0..=1)?) };
    check_damm_v2_zap(pool, transfer_fees(input)?, amounts(input)?);
    Ok(())
}

fn damm_v1(input: &mut Unstructured) -> Result<()> {
    let reserves = Pair::from_fn(|_| {
        Ok(Reserve {
            vault_unlocked: amount(input)?,
            vault_shares: amount(input)?,
            pool_shares: amount(input)?,
        })
    })
    .transpose()?;
    let fees = Pair::from_fn(|_| Ok(FeeFraction { numerator: amount(input)?, denominator: amount(input)? }))
        .transpose()?;
    let mut pool = damm_v1::Pool {
        curve: damm_v1::Curve::ConstantProduct,
        reserves,
        lp_supply: amount(input)?,
        trade_fee: fees.a,
        protocol_fee: fees.b,
    };
    let mut held = amounts(input)?;
    if input.ratio(1, 16)? {
        pool.curve = damm_v1::Curve::Stable(Stable {
            amplification: amount(input)?,
            multipliers: amounts(input)?,
            lst_virtual_price: input.arbitrary()?,
        });
        assert!(pool.imbalanced_deposit(held).is_none_or(|deposit| deposit.cost == held));
        pool.swap(zap::math::Side::A, held.a);
        return Ok(());
    }
    if let Ok(Some(sized)) = damm_v1::size_swap(&pool, held) {
        assert_eq!(pool.swap(sized.input, sized.amount_in).unwrap().amount_out, sized.amount_out);
        held = held.traded(sized.input, sized.amount_in, sized.amount_out).unwrap();
    }
    assert!(
        pool.balanced_deposit(held).is_none_or(|deposit| held.checked_sub(deposit.cost).is_some()),
        "overspent"
    );
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: (bool, &[u8])| {
    let solver = if input.0 { damm_v2 } else { damm_v1 };
    let _ = solver(&mut Unstructured::new(input.1));
});
