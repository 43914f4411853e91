use zap_math::damm_v2::{
    accrued_fee, accrued_reward, sqrt_price_change_bps, Curve, Pool, PriceBand, RewardStream,
};
use zap_math::{Liquidity, Net, Pair, Rounding, SqrtPrice};

use crate::generate::{self, cases, magnitude, pick, ONE};

#[test]
fn liquidity_is_the_most_that_the_amounts_pay_for() {
    for mut random in cases(5_000) {
        let curve = generate::curve(&mut random);
        let amounts = Pair::from_fn(|_| {
            let amount = magnitude(&mut random, 0, 60) as u64;
            Net(pick(&mut random, &[0, amount, amount, amount]))
        });
        let is_affordable = |liquidity| {
            curve
                .amounts(Liquidity(liquidity), Rounding::Up)
                .is_some_and(|cost| cost.a <= amounts.a && cost.b <= amounts.b)
        };
        let Some(Liquidity(exact)) = curve.liquidity_for(amounts) else {
            assert!(is_affordable(u128::MAX), "only a liquidity past 128 bits is refused");
            continue;
        };
        assert!(is_affordable(exact) && !is_affordable(exact + 1), "{curve:?} {amounts:?}");
        let Liquidity(quick) = curve.affordable_liquidity(amounts).unwrap();
        assert!(quick <= exact && exact - quick <= (exact >> 54) + 1, "{quick} against {exact}");
    }
}

#[test]
fn a_withdrawal_never_pays_more_than_the_deposit_cost() {
    for mut random in cases(2_000) {
        let (mut curve, share) = (generate::curve(&mut random), Liquidity(magnitude(&mut random, 40, 100)));
        let before = curve.liquidity();
        let cost = curve.deposit(share).unwrap();
        assert_eq!(curve.liquidity().0, before.0 + share.0);
        let paid = curve.withdraw(share).unwrap();
        assert!((0..=1).contains(&(cost.a.0 - paid.a)) && (0..=1).contains(&(cost.b.0 - paid.b)));
        assert_eq!(curve.liquidity(), before);
    }
}

#[test]
fn a_band_holds_exactly_the_prices_whose_change_rounds_up_to_its_width() {
    for mut random in cases(3_000) {
        let (centre, bps) =
            (SqrtPrice(magnitude(&mut random, 32, 96)), magnitude(&mut random, 0, 32) as u32 - 1);
        let band = PriceBand::around(centre, bps);
        for price in
            [band.min.0.saturating_sub(1), band.min.0, centre.0, band.max.0, band.max.0 + 1].map(SqrtPrice)
        {
            assert_eq!(band.contains(price), sqrt_price_change_bps(centre, price).unwrap() <= bps.into());
        }
    }
    assert_eq!(sqrt_price_change_bps(SqrtPrice(ONE), SqrtPrice(ONE + 1)), Some(1));
    assert_eq!(sqrt_price_change_bps(SqrtPrice(0), SqrtPrice(ONE)), None);
    for centre in [0, u128::MAX] {
        assert!(!PriceBand::around(SqrtPrice(centre), u32::MAX).contains(SqrtPrice(ONE)));
    }
}

#[test]
fn a_compounding_pools_stale_price_gives_way_to_its_reserves() {
    let price = |a, b| {
        let curve = Curve::Compounding { liquidity: Liquidity(ONE), reserves: Pair::new(a, b) };
        Pool { curve, stored_price: SqrtPrice(2 * ONE), fees: None, elapsed: None }.deposit_price().0
    };
    assert_eq!(price(1_000_000_000, 4_000_000_100), 2 * ONE);
    assert!(price(100, 900).abs_diff(3 * ONE) < 1 << 8);
    assert!(price(1_000_000, 3_999_900) < 2 * ONE);
}

#[test]
fn earnings_follow_the_accumulators() {
    // Tokens per unit of liquidity, times 2^bits.
    let accumulator = |tokens: u8, bits: usize| (ruint::aliases::U256::from(tokens) << bits).to_le_bytes();
    let share = Liquidity(5 * ONE);
    assert_eq!(accrued_fee(share, accumulator(9, 64), accumulator(2, 64)), Some(35));
    assert_eq!(accrued_fee(share, accumulator(2, 64), accumulator(9, 64)), Some(u64::MAX));
    let before_wrapping = (ruint::aliases::U256::from(2) << 64_usize).wrapping_neg().to_le_bytes();
    assert_eq!(accrued_fee(share, accumulator(1, 64), before_wrapping), Some(15));

    let stream =
        RewardStream { rate: 8 * ONE, per_liquidity: accumulator(3, 128), updated_at: 100, ends_at: 200 };
    let earned = |pool, at| accrued_reward(share, Liquidity(pool * ONE), &stream, accumulator(1, 128), at);
    assert_eq!(
        [earned(20, 100), earned(20, 150), earned(20, 900), earned(0, 150)],
        [10, 110, 210, 10].map(Some)
    );
}

#[test]
fn an_empty_reserve_does_not_limit_a_deposit() {
    let curve = Curve::Compounding { liquidity: Liquidity(ONE), reserves: Pair::new(0, 1_000) };
    let Liquidity(afforded) = curve.affordable_liquidity(Pair::new(Net(0), Net(500))).unwrap();
    assert!((ONE / 2 - (ONE >> 54)..=ONE / 2).contains(&afforded));
}
