use rand::Rng;
use zap_math::damm_v1::{size_swap, Curve, FeeFraction, LockedProfit, Pool, Reserve, Stable};
use zap_math::{Pair, Unsized};

use crate::generate::{cases, magnitude, pick, ONE};

fn pool(curve: Curve, amounts: Pair<u64>, share_price: f64, fee: u64) -> Pool {
    let reserve = |amount: u64| {
        let pool_shares = (amount as f64 / share_price) as u64;
        Reserve { vault_unlocked: amount * 3, vault_shares: pool_shares * 3, pool_shares }
    };
    let fraction = |numerator| FeeFraction { numerator, denominator: 100_000 };
    let lp_supply = (u128::from(amounts.a) * u128::from(amounts.b)).isqrt() as u64;
    Pool {
        curve,
        reserves: amounts.map(reserve),
        lp_supply,
        trade_fee: fraction(fee),
        protocol_fee: fraction(20_000),
    }
}

#[test]
fn a_sized_swap_leaves_a_millionth_or_the_vaults_rounding() {
    let (mut swaps, mut evaluations) = (0, 0);
    for mut random in cases(5_000) {
        let (amounts, share_price) =
            (Pair::from_fn(|_| magnitude(&mut random, 28, 52) as u64), random.random_range(1.0..3.0));
        let mut pool =
            pool(Curve::ConstantProduct, amounts, share_price, pick(&mut random, &[0, 10, 250, 15_000]));
        let Pair { a, b } =
            amounts.map(|amount| ((u128::from(amount) * magnitude(&mut random, 0, 26)) >> 22) as u64);
        let budget = pick(&mut random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let mut held = budget;
        if let Ok(Some(swap)) = size_swap(&pool, held) {
            assert_eq!(pool.swap(swap.input, swap.amount_in).unwrap().amount_out, swap.amount_out);
            held = held.traded(swap.input, swap.amount_in, swap.amount_out).unwrap();
            (swaps, evaluations) = (swaps + 1, evaluations + u32::from(swap.evaluations));
        }
        let left = held.checked_sub(pool.balanced_deposit(held).unwrap().cost).expect("overspent");
        let now = pool.amounts().unwrap().map(|amount| amount as f64);
        let worth =
            |amounts: Pair<u64>| (amounts.a as f64 * now.b + amounts.b as f64 * now.a) / now.a.max(now.b);
        assert!(
            worth(left) <= f64::max(6.0 * share_price, worth(budget) * 1e-6),
            "{left:?} of {budget:?} in {pool:?}"
        );
    }
    assert!(swaps > 4_000 && evaluations < swaps * 3 / 2, "{swaps} and {evaluations}");
}

#[test]
fn sizing_names_what_stops_it() {
    let mut pool = pool(Curve::ConstantProduct, Pair::new(1 << 30, 1 << 30), 2.0, 250);
    assert_eq!(
        [size_swap(&pool, Pair::new(50, 50)), size_swap(&pool, Pair::new(54, 50))],
        [Ok(None), Err(Unsized::TooSmall)]
    );
    pool.reserves.b.pool_shares = 0;
    assert_eq!(size_swap(&pool, Pair::new(50, 0)), Err(Unsized::NoLiquidity));
}

#[test]
fn profit_unlocks_evenly() {
    let profit = LockedProfit { amount: 1_000, reported_at: 50, degradation: 10_000_000_000 };
    assert_eq!(
        [49, 50, 75, 150, u64::MAX].map(|at| profit.at(at)),
        [None, Some(1_000), Some(750), Some(0), Some(0)]
    );
}

#[test]
fn a_fee_is_at_least_one_unit() {
    let fee = |numerator, amount| FeeFraction { numerator, denominator: 10_000 }.of(amount).unwrap();
    assert_eq!([fee(25, 0), fee(0, 9), fee(25, 9), fee(25, 1_199)], [0, 0, 1, 2]);
}

#[test]
fn the_virtual_price_is_the_invariant_per_lp_token() {
    let amounts = Pair::new(1_000_000, 4_000_000);
    assert_eq!(pool(Curve::ConstantProduct, amounts, 1.0, 0).virtual_price(), Some(ONE));
    // Both of these are in balance once normalised, so D is the sum.
    let stable = |multipliers, lst_virtual_price| {
        Curve::Stable(Stable { amplification: 100, multipliers, lst_virtual_price })
    };
    assert_eq!(pool(stable(Pair::new(4, 1), None), amounts, 1.0, 0).virtual_price(), Some(4 * ONE));
    assert_eq!(pool(stable(Pair::new(1, 1), Some(250_000)), amounts, 1.0, 0).invariant(), Some(2_000_000));
}
