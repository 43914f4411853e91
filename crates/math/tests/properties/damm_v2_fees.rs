use rand::Rng;
use zap_math::damm_v2::{
    BaseFee, Curve, Decay, DynamicFee, FeeShares, FeeSplit, Fees, Pool, RateLimiter, Schedule,
};
use zap_math::{Liquidity, Net, Pair, Side, SqrtPrice};

use crate::generate::{self, cases, ONE};

const LINEAR: Schedule =
    Schedule { cliff_rate: 500_000_000, periods: 100, reduction: 4_900_000, decay: Decay::Linear };
const LIMITER: RateLimiter = RateLimiter {
    cliff_rate: 1_000_000,
    increment_bps: 10,
    duration: 10,
    max_bps: 45,
    reference_amount: 1_000_000_000,
};

#[test]
fn a_time_schedule_falls_by_period_and_then_holds() {
    let rate = |schedule, elapsed| {
        BaseFee::Time { schedule, period_length: 3 }.rate(elapsed, SqrtPrice(0), SqrtPrice(0)).unwrap()
    };
    assert_eq!(
        [0, 2, 3, 300, u64::MAX].map(|at| rate(LINEAR, at)),
        [500_000_000, 500_000_000, 495_100_000, 10_000_000, 10_000_000]
    );
    for period in 0..=100 {
        let exponential = Schedule { reduction: 383, decay: Decay::Exponential, ..LINEAR };
        assert!((rate(exponential, period * 3) as f64 - 5e8 * 0.9617_f64.powi(period as i32)).abs() <= 1.0);
        assert_eq!(rate(Schedule { reduction: 0, ..exponential }, period * 3), 500_000_000);
    }
}

#[test]
fn a_market_cap_schedule_follows_the_price_until_it_expires() {
    let fee = BaseFee::MarketCap { schedule: LINEAR, step_bps: 100, duration: 50 };
    let rate = |elapsed, price| fee.rate(elapsed, SqrtPrice(1_000_000), SqrtPrice(price)).unwrap();
    assert_eq!(
        [900_000, 1_009_999, 1_010_000, 9_000_000].map(|price| rate(50, price)),
        [500_000_000, 500_000_000, 495_100_000, 10_000_000]
    );
    assert_eq!(rate(51, 900_000), 10_000_000);
}

#[test]
fn the_limiter_charges_each_slice_its_own_rate() {
    for mut random in cases(2_000) {
        let limiter = RateLimiter { max_bps: random.random_range(10..200), ..LIMITER };
        let amount = random.random_range(0..25_u64) * 1_000_000_000
            + generate::pick(&mut random, &[1, 77_777, 999_999_999, 1_000_000_000]);
        let slice_fee = |slice: u64| {
            let size = (amount - slice * 1_000_000_000).min(1_000_000_000);
            u128::from(size * (1_000_000 + slice * 1_000_000).min(u64::from(limiter.max_bps) * 100_000))
        };
        let fee = (0..amount.div_ceil(1_000_000_000)).map(slice_fee).sum::<u128>().div_ceil(1_000_000_000);
        let expected =
            if amount <= 1_000_000_000 { 1_000_000 } else { (fee * 1_000_000_000).div_ceil(amount.into()) };
        assert_eq!(limiter.average_rate(amount).map(u128::from), Some(expected));
    }
}

#[test]
fn the_limiter_runs_from_b_to_a_until_its_duration_ends() {
    let fees = generate::fees(BaseFee::RateLimiter(LIMITER), true, 0);
    let rate =
        |input, elapsed| fees.rate(input, elapsed, SqrtPrice(ONE)).unwrap().total(3_000_000_000).unwrap();
    assert_eq!([rate(Side::B, 10), rate(Side::B, 11), rate(Side::A, 10)], [2_000_000, 1_000_000, 1_000_000]);
    assert_eq!(BaseFee::RateLimiter(RateLimiter { reference_amount: 0, ..LIMITER }).limiter(0), None);
}

#[test]
fn the_dynamic_fee_adds_to_the_base_up_to_the_cap() {
    let total = |version, control| {
        let dynamic =
            Some(DynamicFee { bin_step: 1, control, volatility: 10_000_001, ..DynamicFee::default() });
        let fees = Fees {
            dynamic,
            cap: Fees::cap_of_version(version).unwrap(),
            ..generate::fees(BaseFee::flat(5), false, 0)
        };
        fees.rate(Side::A, 0, SqrtPrice(ONE)).unwrap().total(1).unwrap()
    };
    assert_eq!(
        [total(0, 0), total(0, 1), total(0, 0xff_ffff), total(1, 0xff_ffff)],
        [5, 1_006, 500_000_000, 990_000_000]
    );
    assert_eq!(Fees::cap_of_version(2), None);
}

#[test]
fn volatility_decays_at_the_edges_of_its_periods() {
    let after = |timestamp, amount| {
        let dynamic = DynamicFee {
            bin_step: 1,
            control: 0,
            volatility: 80_000,
            max_volatility: 1_000_000,
            reference_volatility: 7,
            reference_price: SqrtPrice(ONE),
            filter_period: 10,
            decay_period: 120,
            reduction_bps: 2_500,
            updated_at: 0,
        };
        let fees = Some(Fees { dynamic: Some(dynamic), ..generate::fees(BaseFee::flat(0), true, 1) });
        let curve =
            Curve::Compounding { liquidity: Liquidity(ONE), reserves: Pair::new(1_000_000, 1_000_000) };
        let mut pool = Pool { curve, stored_price: SqrtPrice(ONE), fees, elapsed: Some(0) };
        pool.swap(Side::B, Net(amount), timestamp).unwrap();
        let dynamic = pool.fees.unwrap().dynamic.unwrap();
        (dynamic.volatility, dynamic.updated_at)
    };
    assert_eq!([9, 10, 119, 120].map(|at| after(at, 10)), [(7, 0), (20_000, 0), (20_000, 0), (0, 0)]);
    assert_eq!([after(120, 350), after(120, 900_000)], [(60_000, 120), (1_000_000, 120)]);
}

#[test]
fn a_fee_is_split_without_loss() {
    let shares = FeeShares { protocol_percent: 20, referral_percent: 25, compounding_bps: 3_000 };
    assert_eq!(
        shares.split(1_009, true),
        Some(FeeSplit { claimable: 566, compounding: 242, protocol: 151, referral: 50 })
    );
    assert_eq!(
        shares.split(1_009, false),
        Some(FeeSplit { claimable: 566, compounding: 242, protocol: 201, referral: 0 })
    );
}

#[test]
fn a_pool_is_rate_limited_only_while_its_limiter_runs() {
    let is_limited = |base, elapsed| {
        let pool = generate::pool(&mut cases(1).next().unwrap());
        Pool { fees: Some(generate::fees(base, true, 0)), elapsed, ..pool }.is_rate_limited()
    };
    let over_time =
        [None, Some(0), Some(10), Some(11)].map(|elapsed| is_limited(BaseFee::RateLimiter(LIMITER), elapsed));
    assert_eq!(over_time, [false, true, true, false]);
    assert!(!is_limited(BaseFee::flat(5), Some(0)));
}

#[test]
fn the_dynamic_fee_is_exact_on_both_sides_of_32_bits() {
    for (volatility, bin_step) in [(u32::MAX.into(), 1), (1 << 32, 1), (1 << 24, 257), (9_000_000_001, 1)] {
        let dynamic = Some(DynamicFee { bin_step, control: 1, volatility, ..DynamicFee::default() });
        let fees = Fees { dynamic, ..generate::fees(BaseFee::flat(0), false, 0) };
        let expected = (u128::from(volatility) * u128::from(bin_step)).pow(2).div_ceil(100_000_000_000);
        assert_eq!(fees.rate(Side::A, 0, SqrtPrice(ONE)).unwrap().total(1), Some(expected as u64));
    }
}
