use rand::{Rng, SeedableRng};
use zap_math::damm_v2::{BaseFee, Curve, FeeShares, Fees, Pool, RateLimiter};
use zap_math::{Liquidity, Pair, Rounding, SqrtPrice, TransferFee};

pub type Random = rand_chacha::ChaCha8Rng;
pub const ONE: u128 = 1 << 64;
pub const FULL_RANGE: (u128, u128) = (4_295_048_016, 79_226_673_521_066_979_257_578_248_091);

pub fn cases(count: u64) -> impl Iterator<Item = Random> {
    (0..count).map(Random::seed_from_u64)
}

/// From `2^low` to below `2^high`, every magnitude equally likely.
pub fn magnitude(random: &mut Random, low: u32, high: u32) -> u128 {
    let floor = 1_u128 << random.random_range(low..high);
    random.random_range(floor..=floor - 1 + floor)
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

pub fn transfer_fees(random: &mut Random) -> Pair<TransferFee> {
    Pair::from_fn(|_| {
        let (bps, cap) = (random.random_range(1..2_000), magnitude(random, 4, 50) as u64);
        let fee = TransferFee { bps, maximum: pick(random, &[cap, u64::MAX]) };
        pick(random, &[TransferFee::default(), TransferFee::default(), fee])
    })
}

pub fn curve(random: &mut Random) -> Curve {
    let price = magnitude(random, 52, 76);
    let mut width = || price / 1_000_000 * magnitude(random, 7, 19);
    let (low, high) = (price - width(), price + width());
    let (min, max) =
        pick(random, &[FULL_RANGE, FULL_RANGE, (low, high), (low, high), (price, high), (low, price)]);
    let liquidity = Liquidity(magnitude(random, 96, 110));
    let curve =
        Curve::Concentrated { liquidity, price: SqrtPrice(price), min: SqrtPrice(min), max: SqrtPrice(max) };
    if (min, max) == FULL_RANGE && random.random() {
        return Curve::Compounding { liquidity, reserves: reserves(&curve) };
    }
    curve
}

pub fn reserves(curve: &Curve) -> Pair<u64> {
    curve.amounts(curve.liquidity(), Rounding::Up).unwrap().map(|net| net.0)
}

pub fn fees(base: BaseFee, only_b: bool, compounding_bps: u16) -> Fees {
    let shares = FeeShares { protocol_percent: 20, referral_percent: 20, compounding_bps };
    Fees { base, dynamic: None, cap: 990_000_000, only_b, shares, initial_price: SqrtPrice(ONE) }
}

pub fn pool(random: &mut Random) -> Pool {
    let curve = curve(random);
    let rate = (magnitude(random, 17, 30) as u64).min(990_000_000);
    let limiter = BaseFee::RateLimiter(RateLimiter {
        cliff_rate: rate.min(50_000_000),
        increment_bps: random.random_range(1..300),
        duration: 10,
        max_bps: random.random_range(500..=9_900),
        reference_amount: (reserves(&curve).b >> random.random_range(2..24)).max(1_000),
    });
    let fees = match (curve, random.random_range(0..3)) {
        (Curve::Compounding { .. }, _) => fees(BaseFee::flat(rate), true, random.random_range(1..=10_000)),
        (_, 0) => fees(limiter, true, 0),
        (_, mode) => fees(BaseFee::flat(rate), mode == 1, 0),
    };
    Pool { curve, stored_price: curve.sqrt_price().unwrap(), fees: Some(fees), elapsed: Some(5) }
}
