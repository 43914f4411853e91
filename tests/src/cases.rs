//! Random pools, across every mode and a wide range of prices and sizes.

use rand::Rng;
use ruint::aliases::U256;
use zap::amm::dynamic_amm::types::DepegType;
use zap::math::damm_v2::{BaseFee, Decay, RateLimiter, Schedule};
use zap::math::dlmm::{bin_price, BinId};
use zap::math::{Pair, Side};

use crate::damm_v1::{Kind, V1Spec};
use crate::damm_v2::{PoolSpec, FULL_RANGE};
use crate::dlmm::{PairSpec, Range, STRATEGIES};
use crate::random::{amount, magnitude, pick, Random};
use crate::tokens::MintKind;

pub fn side(random: &mut Random) -> Side {
    pick(random, &Side::BOTH)
}

pub fn mints(random: &mut Random) -> Pair<MintKind> {
    Pair::from_fn(|_| {
        let (bps, cap) = (random.random_range(1..1_000), amount(random, 8, 40));
        let with_fee = MintKind::TransferFee { bps, maximum: pick(random, &[cap, u64::MAX]) };
        pick(random, &[MintKind::Plain, MintKind::Plain, with_fee])
    })
}

/// Each reserve is at most about 2^56, and at least about 2^20 over the full range.
pub fn damm_v2_pool(random: &mut Random) -> PoolSpec {
    let sqrt_price = magnitude(random, 54, 74);
    let mut width = || sqrt_price / 1_000_000 * magnitude(random, 9, 19);
    let range = (sqrt_price - width(), sqrt_price + width());
    let depth = magnitude(random, 94, 110);
    let collect_fee_mode = random.random_range(0..3);
    let (age, volatility) = (random.random_range(0..3_000), random.random_range(0..14_460_000));
    PoolSpec {
        mints: mints(random),
        sqrt_price,
        range: pick(random, &[FULL_RANGE, range, range, (sqrt_price, range.1), (range.0, sqrt_price)]),
        liquidity: depth,
        collect_fee_mode,
        compounding_bps: random.random_range(1..=10_000),
        base_fee: base_fee(random, collect_fee_mode, depth),
        volatility: random.random_bool(0.4).then_some(volatility),
        fee_version: random.random_range(0..2),
        by_timestamp: random.random(),
        age,
    }
}

/// A pool whose fee follows a purchase's size or the price, and the size of purchase that changes it.
pub fn damm_v2_launch(random: &mut Random) -> (PoolSpec, u64) {
    const DURATION: u32 = 2_500;
    let (cliff_rate, typical) = (random.random_range(10_000_000..50_000_000), amount(random, 28, 32));
    let base_fee = if random.random() {
        let (increment_bps, max_bps) = (random.random_range(10..300), random.random_range(500..3_000));
        BaseFee::RateLimiter(RateLimiter {
            cliff_rate,
            increment_bps,
            duration: DURATION,
            max_bps,
            reference_amount: typical,
        })
    } else {
        let (decay, reduction) = pick(random, &[(Decay::Linear, 20_000), (Decay::Exponential, 70)]);
        let schedule = Schedule { cliff_rate, periods: 400, reduction, decay };
        BaseFee::MarketCap { schedule, step_bps: random.random_range(2..20), duration: DURATION }
    };
    let age = pick(random, &[0, DURATION - 1]).into();
    (PoolSpec { liquidity: 1 << 104, collect_fee_mode: 1, base_fee, age, ..PoolSpec::default() }, typical)
}

fn base_fee(random: &mut Random, collect_fee_mode: u8, liquidity: u128) -> BaseFee {
    let (cliff_rate, periods) = (amount(random, 18, 30).min(990_000_000), random.random_range(1..500));
    let schedule = match pick(random, &[Decay::Linear, Decay::Exponential]) {
        Decay::Linear => Schedule {
            cliff_rate,
            periods,
            reduction: (cliff_rate - 100_000) / u64::from(periods),
            decay: Decay::Linear,
        },
        decay => Schedule { cliff_rate, periods, reduction: random.random_range(1..100), decay },
    };
    match random.random_range(0..4) {
        0 | 1 if collect_fee_mode == 1 => BaseFee::RateLimiter(RateLimiter {
            cliff_rate: cliff_rate.min(50_000_000),
            increment_bps: random.random_range(1..300),
            duration: 2_500,
            max_bps: random.random_range(500..=9_900),
            reference_amount: ((liquidity >> 64) as u64 >> random.random_range(4..20)).max(1),
        }),
        0 => BaseFee::flat(cliff_rate),
        1 | 2 => BaseFee::Time { schedule, period_length: random.random_range(1..20) },
        _ => BaseFee::MarketCap { schedule, step_bps: random.random_range(1..200), duration: 2_500 },
    }
}

/// An amount from far below to a little above `reference`.
pub fn relative(random: &mut Random, reference: u64) -> u64 {
    let scaled = (u128::from(reference) * magnitude(random, 0, 24)) >> 22;
    scaled.min(1 << 58) as u64 + random.random_range(1..5_u64)
}

/// A pair at a price from about 2^-22 to 2^22, and amounts of X and Y of equal value.
pub fn dlmm_pair(random: &mut Random) -> (PairSpec, Pair<u64>) {
    let bin_step = pick(random, &[1, 2, 10, 25, 80, 100, 250, 400]);
    let reach = 150_000 / i32::from(bin_step);
    let active = random.random_range(-reach..reach);
    let spec = PairSpec {
        mints: mints(random),
        bin_step,
        active,
        base_factor: random.random_range(10_000..20_000),
        variable_fee_control: pick(random, &[0, 7_500, 40_000]),
        only_y: random.random(),
    };
    let (price, dearer) = (U256::from(bin_price(bin_step, BinId(active)).unwrap()), amount(random, 24, 33));
    let amounts = if active > 0 {
        Pair::new(dearer, ((price * U256::from(dearer)) >> 64_usize).to())
    } else {
        Pair::new(((U256::from(dearer) << 64_usize) / price).to(), dearer)
    };
    (spec, amounts)
}

/// Up to 70 bins: around the active one, beside it, or away from it. A pair that collects only Y
/// refuses X in an active bin that holds Y, so its ranges never favour X.
pub fn dlmm_range(random: &mut Random, spec: &PairSpec) -> Range {
    let width = if random.random_bool(0.1) { 1 } else { random.random_range(2..=70) };
    let min = random.random_range(-width - 8..8);
    Range {
        min,
        max: min + width - 1,
        favor_x: random.random::<bool>() && !spec.only_y,
        strategy: pick(random, &STRATEGIES),
    }
}

pub fn damm_v1_pool(random: &mut Random) -> V1Spec {
    let (amplification, price) = (random.random_range(1..2_000), random.random_range(1_000_000..1_500_000));
    let source = pick(random, &[DepegType::SplStake, DepegType::Marinade, DepegType::Lido]);
    let kind = pick(
        random,
        &[Kind::ConstantProduct, Kind::Stable { amplification }, Kind::Lst { amplification, source, price }],
    );
    let (size, extra_decimals) = (amount(random, 28, 44), pick(random, &[0, 3]));
    let (mints, amounts) = match kind {
        Kind::ConstantProduct => (Pair::default(), Pair::new(size, amount(random, 28, 50))),
        Kind::Lst { .. } => (Pair::default(), Pair::new(size, size)),
        Kind::Stable { .. } => {
            let finer = side(random);
            let mints = Pair::oriented(finer, MintKind::Decimals(6 + extra_decimals), MintKind::Plain);
            (mints, Pair::oriented(finer, size * 10_u64.pow(extra_decimals.into()), size))
        }
    };
    V1Spec {
        kind,
        mints,
        amounts,
        trade_fee: pick(random, &[0, 1, 5, 10, 250, 4_000]),
        yield_bps: Pair::from_fn(|_| random.random_range(0..20_000)),
    }
}
