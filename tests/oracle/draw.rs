//! The scenario of each seed.

use rand::Rng;
use zap::math::Pair;
use zap_client::plan::{Bins, TransactionVersion};
use zap_tests::dlmm::STRATEGIES;
use zap_tests::market::Amm;
use zap_tests::random::{pick, Random};

use crate::bins::nearest_bin_price;
use crate::scenario::{Action, Coin, Health, Holding, Pool, Scenario, Shape, Via};

const AMMS: [Amm; 4] = [Amm::DammV2, Amm::Dlmm, Amm::Dlmm, Amm::DammV1];
const BIN_STEPS: [u16; 5] = [1, 10, 25, 80, 200];
const MAX_POSITION_BINS: i32 = 1_400;
const ANY_HEALTH: [Health; 6] =
    [Health::Deep, Health::Thin, Health::Thin, Health::Stale, Health::Stale, Health::Empty];
/// `None` is both of the pool's tokens.
const ENDS: [Option<Coin>; 5] = [Some(Coin::A), Some(Coin::B), Some(Coin::B), Some(Coin::C), None];

/// Two tokens that pools trade.
#[derive(Clone, Copy)]
struct TradedPair {
    coins: Pair<Coin>,
    /// Of its fair DLMM pairs. The true price is that of one of their bins, or they could not be fair.
    bin_step: u16,
    is_pegged: bool,
}

pub fn scenario(random: &mut Random) -> Scenario {
    let main = TradedPair {
        coins: Pair::new(Coin::A, Coin::B),
        bin_step: pick(random, &BIN_STEPS),
        is_pegged: random.random_bool(0.1),
    };
    let partner = pick(random, &[Coin::A, Coin::B, Coin::B]);
    let third = TradedPair {
        coins: Pair::new(Coin::C, partner),
        bin_step: pick(random, &BIN_STEPS),
        is_pegged: false,
    };
    let price_of_a = if main.is_pegged { between(random, 0.99, 1.01) } else { between(random, 0.15, 6.0) };
    let price_of_a = nearest_bin_price(main.bin_step, price_of_a);
    let price_of_c = nearest_bin_price(third.bin_step, between(random, 0.3, 3.0))
        * if partner == Coin::A { price_of_a } else { 1.0 };

    let home = main.own_pool(random);
    let action = action(random, home.shape.amm());
    let holding = holding(random, action, home.shape.amm());
    let mut pools = vec![home];
    if action == Action::Move(1) {
        pools.push(pick(random, &[main, main, main, third]).own_pool(random));
    }

    let via = pick(random, &[Via::Named, Via::Search, Via::Jupiter]);
    if random.random_bool(0.75) {
        pools.push(main.venue(random, via, Health::Deep));
    }
    if random.random_bool(0.2) {
        let health = pick(random, &[Health::Thin, Health::Stale]);
        pools.push(main.venue(random, via, health));
    }
    let ends_in_third = action.coin() == Some(Coin::C);
    let meets_third = pools.iter().any(|pool| pool.has(Coin::C))
        || holding.is_some_and(|holding| holding.reward == Some(Coin::C));
    if ends_in_third || (meets_third && random.random_bool(0.85)) {
        let health = pick(random, &[Health::Deep, Health::Deep, Health::Thin]);
        pools.push(third.venue(random, via, health));
    }

    let could_skip_swap = matches!(action, Action::In(_)) && !ends_in_third;
    Scenario {
        size: between(random, 1e10, 4e10),
        price_of_a,
        price_of_c,
        b_is_sol: !main.is_pegged && random.random_bool(0.25),
        via,
        bins: bins(random, action, holding),
        strategy: pick(random, &STRATEGIES),
        swaps: !(could_skip_swap && random.random_bool(0.15)),
        version: if random.random_bool(0.2) { TransactionVersion::V0 } else { TransactionVersion::V1 },
        max_cost_bps: pick(random, &[50, 500, 500]),
        slippage_bps: pick(random, &[10, 50, 50, 100]),
        follows_agreement: !(matches!(action, Action::Close(_) | Action::Move(_))
            && random.random_bool(0.15)),
        ..Scenario::new(pools, holding, action)
    }
}

/// With every order of magnitude equally likely.
fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    random.random_range(low.ln()..high.ln()).exp()
}

fn action(random: &mut Random, amm: Amm) -> Action {
    let end = pick(random, &ENDS);
    match random.random_range(0..11) {
        0..3 => Action::In(end),
        3 => Action::Out { share_bps: pick(random, &[2_500, 6_000, 10_000]), into: end },
        4..6 => Action::Close(end),
        6 if amm != Amm::DammV1 => Action::Compound,
        7 if amm != Amm::DammV1 => Action::Claim(end),
        6..8 => Action::Out { share_bps: 5_000, into: end },
        _ if amm == Amm::Dlmm && random.random_bool(0.3) => Action::Move(0),
        _ => Action::Move(1),
    }
}

fn holding(random: &mut Random, action: Action, amm: Amm) -> Option<Holding> {
    let bins = match action {
        Action::In(_) if random.random_bool(0.8) => return None,
        Action::Compound | Action::Claim(_) if random.random_bool(0.25) => wide_range(random),
        Action::Compound | Action::Claim(_) => pick(random, &[(-10, 10), (-34, 34), (-12, 0)]),
        Action::In(_) | Action::Close(_) | Action::Move(_) if random.random_bool(0.25) => wide_range(random),
        _ => pick(random, &[(-10, 10), (-34, 34), (-2, 2), (1, 20), (-25, -5)]),
    };
    let is_farmed = amm != Amm::DammV1 && random.random_bool(0.35);
    Some(Holding {
        bins,
        has_fees: matches!(action, Action::Compound | Action::Claim(_)) || random.random_bool(0.4),
        reward: is_farmed.then(|| pick(random, &[Coin::B, Coin::C, Coin::C, Coin::C])),
    })
}

fn bins(random: &mut Random, action: Action, holding: Option<Holding>) -> Bins {
    let adds_to_holding = matches!(action, Action::In(_)) && holding.is_some();
    if adds_to_holding || random.random_bool(0.3) {
        return Bins::Natural;
    }
    let narrow = pick(random, &[(-10, 10), (-2, 2), (-5, 0), (1, 20), (-30, -10), (-60, 60)]);
    let (lowest, highest) = if random.random_bool(0.35) { wide_range(random) } else { narrow };
    Bins::Relative(lowest..=highest)
}

/// Too wide for one transaction, and seldom centred.
fn wide_range(random: &mut Random) -> (i32, i32) {
    let width =
        if random.random_bool(0.06) { MAX_POSITION_BINS } else { between(random, 180.0, 600.0) as i32 };
    let below = pick(random, &[0, width / 5, width / 2, width / 2, width * 2 / 3, width - 1]);
    (-below, width - 1 - below)
}

impl TradedPair {
    /// One that the journey enters or leaves.
    fn own_pool(self, random: &mut Random) -> Pool {
        let (amm, health) = (pick(random, &AMMS), pick(random, &ANY_HEALTH));
        Pool { fee_bps: pick(random, &[10, 25, 100]), ..self.pool(random, amm, health) }
    }

    fn venue(self, random: &mut Random, via: Via, health: Health) -> Pool {
        let amm = if via == Via::Jupiter { Amm::DammV2 } else { pick(random, &AMMS) };
        let Pair { a, b } = self.coins;
        let coins = pick(random, &[Pair::new(a, b), Pair::new(b, a)]);
        Pool { coins, fee_bps: pick(random, &[1, 5, 25]), ..self.pool(random, amm, health) }
    }

    fn pool(self, random: &mut Random, amm: Amm, health: Health) -> Pool {
        let shape = match amm {
            Amm::DammV2 if random.random_bool(0.25) => {
                Shape::DammV2 { range_bps: Some(2_000), collect_fee_mode: 0 }
            }
            Amm::DammV2 => Shape::DammV2 { range_bps: None, collect_fee_mode: pick(random, &[0, 1, 2]) },
            Amm::Dlmm if health <= Health::Thin => Shape::Dlmm { bin_step: self.bin_step },
            Amm::Dlmm => Shape::Dlmm { bin_step: pick(random, &BIN_STEPS) },
            Amm::DammV1 => Shape::DammV1 { is_stable: self.is_pegged },
        };
        let gap = 1.0 + between(random, 0.002, if self.is_pegged { 0.04 } else { 0.4 });
        let mispricing = pick(random, &[gap, gap.recip()]);
        let pool = match health {
            Health::Deep => Pool::deep(shape),
            Health::Thin => Pool::thin(shape, between(random, 0.7, 300.0)),
            Health::Stale => Pool::stale(shape, between(random, 0.7, 30.0), mispricing),
            Health::Empty => Pool::empty(shape, mispricing),
        };
        Pool { coins: self.coins, ..pool }
    }
}
