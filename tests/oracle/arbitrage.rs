//! A stranger who trades a pool to a price. The trades are sized in floats from the pool's accounts, and
//! the real binary makes them.

use zap::amm::cp_amm::accounts::Pool as DammV2Account;
use zap::amm::dynamic_amm::types::CurveType;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::{Pair, Side};
use zap_client::damm_v1::DammV1Pool;
use zap_client::{AnyPool, Pubkey};
use zap_tests::dlmm::Maker;
use zap_tests::Chain;

use crate::bins::{bin_price, bins_of, Q64};
use crate::world::ARBITRAGEUR;

/// Two prices this close are the same.
const SAME_PRICE: f64 = 1e-9;
/// In base units. Rounding leaves trades this small undone.
const DUST: f64 = 500.0;
const BINS_PER_TRADE: usize = 100;
const MAX_TRADES: usize = 40;

#[derive(Clone, Copy)]
struct Trade {
    input: Side,
    amount: f64,
}

struct Bin {
    price: f64,
    held: Pair<f64>,
}

/// A DAMM v1 pool's reserves, with its amplification if it is stable.
struct Reserves {
    held: Pair<f64>,
    amplification: Option<f64>,
}

/// Trades free of fees, so that no position earns any, until the pool offers nothing better than `price`.
pub fn trade_to(chain: &mut Chain, pool: &Pubkey, price: f64) {
    without_fees(chain, pool, |chain| {
        let settled = (0..MAX_TRADES).any(|_| !trade_towards(chain, pool, price));
        assert!(settled, "the arbitrageur could not bring {pool} to {price}");
    });
}

/// Makes one trade, at the pool's fee. False if there is none to make.
pub fn trade_towards(chain: &mut Chain, pool: &Pubkey, price: f64) -> bool {
    let state = chain.pool(pool);
    let trade = match &state {
        AnyPool::DammV2(pool) => along_range(&pool.account, price),
        AnyPool::Dlmm(_) => across_bins(&offers_of(chain, pool), price),
        AnyPool::DammV1(pool) => Reserves::of(pool).trade_to(price),
    };
    if trade.amount < DUST {
        return false;
    }
    let (input, amount) = (trade.input, trade.amount as u64);
    chain.run(&[match state {
        AnyPool::DammV2(pool) => pool.swap(ARBITRAGEUR, input, amount, 0),
        AnyPool::DammV1(pool) => pool.swap(ARBITRAGEUR, input, amount, 0),
        AnyPool::Dlmm(_) => {
            Maker { owner: ARBITRAGEUR, pair: *pool, position: ARBITRAGEUR }.swap(chain, input, amount, 0)
        }
    }]);
    true
}

/// B for one A.
pub fn price_of(chain: &Chain, pool: &Pubkey) -> f64 {
    match chain.pool(pool) {
        AnyPool::DammV2(pool) => (pool.account.sqrt_price as f64 / Q64).powi(2),
        AnyPool::Dlmm(pair) => bin_price(pair.account.bin_step, pair.account.active_id),
        AnyPool::DammV1(pool) => Reserves::of(&pool).price(),
    }
}

fn without_fees(chain: &mut Chain, pool: &Pubkey, trade: impl FnOnce(&mut Chain)) {
    match chain.pool(pool) {
        AnyPool::DammV2(before) => {
            chain.edit(pool, |pool: &mut DammV2Account| {
                pool.pool_fees.base_fee.base_fee_info.data.fill(0);
                pool.pool_fees.dynamic_fee.initialized = 0;
            });
            trade(chain);
            chain.edit(pool, |pool: &mut DammV2Account| pool.pool_fees = before.account.pool_fees);
        }
        AnyPool::Dlmm(before) => {
            chain.edit(pool, |pair: &mut LbPair| {
                (pair.parameters.base_factor, pair.parameters.variable_fee_control) = (0, 0);
            });
            trade(chain);
            chain.edit(pool, |pair: &mut LbPair| pair.parameters = before.account.parameters);
        }
        AnyPool::DammV1(before) => {
            chain.edit_damm_v1(pool, |pool| pool.fees.trade_fee_numerator = 0);
            trade(chain);
            chain.edit_damm_v1(pool, |pool| pool.fees = before.account.fees);
        }
    }
}

fn along_range(pool: &DammV2Account, price: f64) -> Trade {
    let [now, lowest, highest, liquidity] =
        [pool.sqrt_price, pool.sqrt_min_price, pool.sqrt_max_price, pool.liquidity].map(|q| q as f64 / Q64);
    let target = price.sqrt().clamp(lowest * (1.0 + SAME_PRICE), highest * (1.0 - SAME_PRICE));
    match target / now - 1.0 {
        rise if rise.abs() < SAME_PRICE => Trade { input: Side::B, amount: 0.0 },
        rise if rise > 0.0 => Trade { input: Side::B, amount: liquidity * (target - now) },
        _ => Trade { input: Side::A, amount: liquidity * (target.recip() - now.recip()) },
    }
}

/// Lowest first.
fn offers_of(chain: &Chain, pair: &Pubkey) -> Vec<Bin> {
    let bins = bins_of(chain, pair).into_values();
    bins.map(|bin| Bin {
        price: bin.price as f64 / Q64,
        held: Pair::new(bin.amount_x as f64, bin.amount_y as f64),
    })
    .collect()
}

/// Buys the X below `price` and the Y above it. A bin at that very price is left half and half, which
/// changes no one's worth and makes it the active one.
fn across_bins(bins: &[Bin], price: f64) -> Trade {
    let is_level = |bin: &Bin| (bin.price / price - 1.0).abs() < SAME_PRICE;
    // In Y: the value of X that the bin should lose, or if negative, gain.
    let surplus = |bin: &Bin| match (is_level(bin), bin.price < price) {
        (true, _) => (bin.held.a * bin.price - bin.held.b) / 2.0,
        (false, true) => bin.held.a * bin.price,
        (false, false) => -bin.held.b,
    };
    let buying = bins.iter().map(surplus).filter(|value| *value > 0.0).take(BINS_PER_TRADE);
    let selling = bins.iter().rev().map(|bin| -surplus(bin) / bin.price).filter(|amount| *amount > 0.0);
    // Rounded down, since a trade that outruns the liquidity fails.
    let floor = |amount: f64| (amount * (1.0 - 1e-14)).floor();
    let amounts: Pair<f64> =
        Pair::new(selling.take(BINS_PER_TRADE).map(floor).sum(), buying.map(floor).sum());
    let input = if amounts.a > amounts.b { Side::A } else { Side::B };
    Trade { input, amount: amounts[input] }
}

impl Reserves {
    fn of(pool: &DammV1Pool) -> Self {
        let held = pool.model.reserves.map(|reserve| {
            reserve.vault_unlocked as f64 * reserve.pool_shares as f64 / reserve.vault_shares as f64
        });
        let amplification = match pool.account.curve_type {
            CurveType::ConstantProduct => None,
            CurveType::Stable { amp, .. } => Some(2.0 * amp as f64),
        };
        Self { held, amplification }
    }

    /// The stable curve's D, from `amplification · (a + b - D) + D = D³ / 4ab`.
    fn invariant(&self, amplification: f64) -> f64 {
        let Pair { a, b } = self.held;
        bisect(0.0, a + b, |d| amplification * (a + b - d) + d < d.powi(3) / (4.0 * a * b))
    }

    fn price(&self) -> f64 {
        let Pair { a, b } = self.held;
        self.amplification.map_or(b / a, |amplification| {
            let product_term = self.invariant(amplification).powi(3) / (4.0 * a * b);
            (amplification + product_term / a) / (amplification + product_term / b)
        })
    }

    /// The reserves on this curve that have `a` of A.
    fn with_a(&self, a: f64) -> Self {
        let b = self.amplification.map_or(self.held.a * self.held.b / a, |amplification| {
            let d = self.invariant(amplification);
            bisect(0.0, d * 100.0, |b| amplification * (a + b - d) + d > d.powi(3) / (4.0 * a * b))
        });
        Self { held: Pair::new(a, b), ..*self }
    }

    fn trade_to(&self, price: f64) -> Trade {
        if (self.price() / price - 1.0).abs() < SAME_PRICE {
            return Trade { input: Side::B, amount: 0.0 };
        }
        let target = self.with_a(bisect(0.0, self.held.a * 1e4, |a| self.with_a(a).price() < price));
        let input = if target.held.a > self.held.a { Side::A } else { Side::B };
        Trade { input, amount: target.held[input] - self.held[input] }
    }
}

fn bisect(mut low: f64, mut high: f64, is_too_high: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = low.midpoint(high);
        *(if is_too_high(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
