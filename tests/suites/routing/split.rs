//! The split, against every division of the swap. `ZAP_MARKETS` sets how many random markets it tries.

use rand::Rng;
use zap::math::{Pair, Side};
use zap_client::plan::{Journey, Sink, TransactionVersion, Venue};
use zap_client::Pubkey;
use zap_tests::market::{Amm, Market};
use zap_tests::random::{pick, seeded};
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

const TOKEN: u64 = 1_000_000;
const STEPS: usize = 48;

/// What the pool pays for each number of steps, up to half of what it holds.
fn payouts(chain: &Chain, pool: &Pubkey, step: u64) -> Vec<u64> {
    let most = chain.balance(&chain.reserves_of(pool).b) / 2;
    let amounts = (1..=STEPS as u64).map(|steps| steps * step).take_while(|amount| *amount <= most);
    [0].into_iter().chain(amounts.map(|amount| chain.clone().trade(pool, Side::A, amount))).collect()
}

/// The most that any division of all the steps pays.
fn best(payouts: impl Iterator<Item = Vec<u64>>) -> u64 {
    let with_one_more = |best: Vec<u64>, paid: Vec<u64>| {
        let most = |total: usize| {
            (0..=total).filter_map(|here| Some(best.get(total - here)? + paid.get(here)?)).max()
        };
        (0..=STEPS).map_while(most).collect()
    };
    payouts.reduce(with_one_more).unwrap()[STEPS]
}

#[test]
fn an_exit_through_three_random_venues_is_within_a_basis_point_of_the_best_division() {
    let markets = std::env::var("ZAP_MARKETS").map_or(4, |count| count.parse().unwrap());
    let mut worst: f64 = 0.0;
    for seed in 0..markets {
        let (mut chain, random) = (Chain::default(), &mut seeded(seed));
        let mints = Pair::from_fn(|_| chain.create_mint(MintKind::Plain).mint);
        let pool = chain.open_market(&Market::new(Amm::DammV2, mints, 200_000 * TOKEN, 25)).pool;
        let venues = [(); 3].map(|()| {
            let (amm, depth) =
                (pick(random, &[Amm::DammV2, Amm::Dlmm]), TOKEN << random.random_range(11..21));
            let (price, bin_step) = (random.random_range(0.99..1.01), pick(random, &[1, 10, 80]));
            let market = Market::new(amm, mints, depth, pick(random, &[5, 25, 100]));
            chain.open_market(&Market { price, bin_step, bins: (-8, 8), ..market }).pool
        });
        let (owner, amount) = (chain.new_wallet(), TOKEN << random.random_range(8..16));
        let position = chain.open_stake(owner, pool, Pair::new(amount, amount), (0, 0)).position;
        let leave = |sink: Sink| {
            let mut journey = Journey::zap_out(owner, position, 10_000, sink);
            journey.venues = venues.map(Venue::Pool).to_vec();
            (journey.version, journey.max_cost_bps) = (TransactionVersion::V1, None);
            let mut after = chain.clone();
            after.land(&ZAP.plan(&chain, &journey).unwrap()).ok();
            (after.holdings(&owner, chain.tokens_of(&pool)), after)
        };
        let ((withdrawn, emptied), (planned, _)) = (leave(Sink::BothTokens), leave(Sink::Token(mints.b)));
        let step = withdrawn.a / STEPS as u64;
        let best = withdrawn.b + best(venues.iter().chain([&pool]).map(|pool| payouts(&emptied, pool, step)));
        worst = worst.max((1.0 - planned.b as f64 / best as f64) * 1e4);
        assert!(worst <= 1.0, "seed {seed}: {worst} bps under the best");
    }
    println!("At most {worst:.3} bps under the best");
}
