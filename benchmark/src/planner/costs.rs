//! The planner's cost beside the best split that trying every split on the real binaries finds.
//!
//! Every pool starts at a price of 1, so an amount of either token is its value.

use std::fmt::Write;

use anyhow::{ensure, Result};
use zap::math::{Pair, Side};
use zap::receipts::PoolPrice;
use zap_client::plan::{Deposit, Funds, Journey, Position, Quantity, Sink, TransactionVersion, Venue};
use zap_client::Pubkey;
use zap_tests::jupiter_api::LocalJupiter;
use zap_tests::market::{Amm, Market};
use zap_tests::stake::Stake;
use zap_tests::{grouped, Chain, ZAP};

use super::{land, name, two_mints, AMMS, TOKEN};

const POOL_DEPTH: u64 = 200_000;
/// The search gives each venue every multiple of one part in this many.
const STEPS: usize = 128;
/// The most that a zap in could usefully swap, of its amount.
const LARGEST_SWAP: f64 = 0.55;
/// In basis points: how far the plan may be from the best split, with pools and with Jupiter.
const BARS: (f64, f64) = (1.0, 5.0);
/// Costs are given to a hundredth of a basis point, and the planner adds no venue for under a twentieth.
const TOLERANCE: f64 = 0.05;

#[derive(Clone, Copy)]
struct Beside {
    amm: Amm,
    depth: u64,
    fee_bps: u16,
}

struct Case {
    fee_bps: u16,
    amount: u64,
    venues: &'static [Beside],
    /// Whether the planner reaches the one venue only through Jupiter.
    is_routed: bool,
}

const fn beside(amm: Amm, depth: u64, fee_bps: u16) -> Beside {
    Beside { amm, depth, fee_bps }
}

#[rustfmt::skip]
const CASES: [Case; 7] = [
    Case { fee_bps: 25, amount: 2_000, venues: &[beside(Amm::Dlmm, 5_000_000, 5)], is_routed: false },
    Case { fee_bps: 600, amount: 20_000, venues: &[beside(Amm::Dlmm, 5_000_000, 5)], is_routed: false },
    Case { fee_bps: 25, amount: 20_000, venues: &[beside(Amm::DammV2, 400_000, 30)], is_routed: false },
    Case { fee_bps: 25, amount: 2_000, venues: &[beside(Amm::DammV1, 50_000, 10), beside(Amm::DammV2, 1_000_000, 50)], is_routed: false },
    Case { fee_bps: 100, amount: 20_000, venues: &[beside(Amm::Dlmm, 25_000, 5), beside(Amm::DammV1, 600_000, 25)], is_routed: false },
    Case { fee_bps: 25, amount: 20_000, venues: &[beside(Amm::DammV2, 400_000, 30)], is_routed: true },
    Case { fee_bps: 200, amount: 2_000, venues: &[beside(Amm::DammV2, 5_000_000, 10)], is_routed: true },
];

/// In basis points.
struct Costs {
    pool_alone: f64,
    single_venue: f64,
    plan: f64,
    best_split: f64,
}

struct World {
    chain: Chain,
    pool: Pubkey,
    venues: Vec<Pubkey>,
    jupiter: Option<LocalJupiter>,
    amount: u64,
}

/// The summary and the table. Fails if a plan misses a bar.
pub fn report() -> Result<(String, String)> {
    let mut table = String::from("\n## Cost of a journey\n\nIn basis points. The pool holds 200,000 of each token. A venue is given with its depth and its fee.\n\n");
    table += "| Journey | Fee | Amount | Venues | Pool alone | Better single venue | Our plan | Best split |\n|---|--:|--:|---|--:|--:|--:|--:|\n";
    let mut measured: Vec<(bool, Costs)> = Vec::new();
    for (amm, case) in AMMS.into_iter().flat_map(|amm| CASES.iter().map(move |case| (amm, case))) {
        let world = World::open(amm, case);
        for (direction, costs) in [("into", world.costs_in()), ("out of", world.costs_out())] {
            let title = format!(
                "{direction} {} | {} | {} | {}",
                name(amm),
                case.fee_bps,
                grouped(case.amount),
                case.describe()
            );
            let Costs { pool_alone, single_venue, plan, best_split } = costs;
            writeln!(
                table,
                "| {title} | {pool_alone:.2} | {single_venue:.2} | {plan:.2} | {best_split:.2} |"
            )?;
            let bar = if case.is_routed { BARS.1 } else { BARS.0 };
            ensure!(
                plan <= single_venue + TOLERANCE && plan <= best_split + bar,
                "a plan misses its bar:\n{table}"
            );
            measured.push((case.is_routed, costs));
        }
    }

    let mut summary = String::from("\n| Cost in basis points | Journeys | Pool alone, mean | Better single venue | Our plan | Most above the best split |\n|---|--:|--:|--:|--:|--:|\n");
    for (is_routed, label) in [(false, "With one or two other pools"), (true, "With Jupiter")] {
        let rows: Vec<&Costs> =
            measured.iter().filter(|row| row.0 == is_routed).map(|(_, costs)| costs).collect();
        let mean = |column: fn(&Costs) -> f64| {
            rows.iter().map(|costs| column(costs)).sum::<f64>() / rows.len() as f64
        };
        let [alone, single, plan] =
            [mean(|costs| costs.pool_alone), mean(|costs| costs.single_venue), mean(|costs| costs.plan)];
        let excess = rows.iter().map(|costs| costs.plan - costs.best_split).fold(0.0, f64::max);
        writeln!(
            summary,
            "| {label} | {} | {alone:.1} | {single:.1} | {plan:.1} | {excess:.2} |",
            rows.len()
        )?;
    }
    Ok((summary, table))
}

impl Case {
    fn describe(&self) -> String {
        let describe = |venue: &Beside| {
            let kind = if self.is_routed { "Jupiter" } else { name(venue.amm) };
            format!("{kind} {} at {}", grouped(venue.depth), venue.fee_bps)
        };
        self.venues.iter().map(describe).collect::<Vec<String>>().join("; ")
    }
}

impl World {
    fn open(amm: Amm, case: &Case) -> Self {
        let mut chain = Chain::real().without_log_limit();
        let mints = two_mints(&mut chain);
        let mut open = |Beside { amm, depth, fee_bps }: Beside| {
            chain.open_market(&Market::new(amm, mints, depth * TOKEN, fee_bps)).pool
        };
        let pool = open(beside(amm, POOL_DEPTH, case.fee_bps));
        let venues: Vec<Pubkey> = case.venues.iter().copied().map(open).collect();
        let jupiter = case.is_routed.then(|| LocalJupiter::open(&mut chain, &venues));
        Self { chain, pool, venues, jupiter, amount: case.amount * TOKEN }
    }

    fn costs_in(&self) -> Costs {
        let deposit = |held: Pair<u64>, venues: Vec<Venue>| self.deposit(held, venues);
        let swapping = |amount_in: u64, amount_out: u64| {
            deposit(Pair::new(amount_out, self.amount - amount_in), Vec::new())
        };
        let step = (self.amount as f64 * LARGEST_SWAP) as u64 / STEPS as u64;
        let best_paid = best_outputs(&self.chain, &self.venues, Side::B, step);
        let best_split = (0..).zip(best_paid).map(|(steps, paid)| swapping(steps * step, paid).0);

        // A venue alone takes as much as leaves the pool nothing to swap.
        let alone = |venue: &Pubkey| {
            let tried = |amount_in: u64| swapping(amount_in, pays(&self.chain, venue, Side::B, amount_in));
            let halvings = (1..=20).map(|halvings| self.amount >> halvings);
            let short =
                halvings.fold(0, |amount, more| if tried(amount + more).1 { amount + more } else { amount });
            tried(short + (self.amount >> 20)).0
        };
        let pool_alone = swapping(0, 0).0;
        let single_venue = self.venues.iter().map(alone).fold(pool_alone, u64::max);
        let plan = deposit(Pair::new(0, self.amount), self.named()).0;
        Costs::new(self.amount, [pool_alone, single_venue, plan, best_split.fold(single_venue, u64::max)])
    }

    /// What the position and the wallet end with, and whether the program's own swap sold B.
    fn deposit(&self, held: Pair<u64>, venues: Vec<Venue>) -> (u64, bool) {
        let mut chain = self.chain.clone();
        let tokens = chain.tokens_of(&self.pool);
        let owner = chain.new_holder(tokens, held);
        let funds = Side::BOTH.map(|side| Funds::new(tokens[side].mint, Quantity::BaseUnits(held[side])));
        let journey =
            Journey::zap_in(owner, funds, Deposit::new(self.pool, Position::New(chain.new_address())));
        let plan = ZAP.plan(&chain, &unlimited(journey, venues)).unwrap();
        let receipt = land(&mut chain, &plan).zap_in();
        let left = chain.holdings(&owner, tokens);
        let Pair { a, b } = Pair::from(receipt.spent).checked_sub(receipt.swapped.into()).unwrap();
        // Back at a price of 1, a constant product holds as much of each token.
        let is_curve = !matches!(receipt.price, PoolPrice::Dlmm { .. });
        let deposited = if is_curve { (2.0 * (a as f64 * b as f64).sqrt()) as u64 } else { a + b };
        (deposited + left.a + left.b, receipt.swapped.b > 0)
    }

    fn costs_out(&self) -> Costs {
        let mut chain = self.chain.clone();
        let (owner, half) = (chain.new_wallet(), self.amount / 2);
        let stake = chain.open_stake(owner, self.pool, Pair::new(half, half), (-34, 34));
        chain.advance(10);
        let (withdrawn, emptied) = withdraw(&chain, &stake, Sink::BothTokens, Vec::new());
        let everywhere = [&[self.pool], &self.venues[..]].concat();
        let alone = |venue: &Pubkey| pays(&emptied, venue, Side::A, withdrawn.a);
        let single_venue = everywhere.iter().map(alone).max().unwrap();
        let best_split =
            best_outputs(&emptied, &everywhere, Side::A, withdrawn.a / STEPS as u64)[STEPS].max(single_venue);

        let (paid, _) =
            withdraw(&chain, &stake, Sink::Token(chain.tokens_of(&self.pool).b.mint), self.named());
        let [pool_alone, single_venue, best_split] =
            [alone(&self.pool), single_venue, best_split].map(|bought| withdrawn.b + bought);
        Costs::new(withdrawn.a + withdrawn.b, [pool_alone, single_venue, paid.a + paid.b, best_split])
    }

    fn named(&self) -> Vec<Venue<'_>> {
        let pools = || self.venues.iter().copied().map(Venue::Pool).collect();
        self.jupiter.as_ref().map_or_else(pools, |jupiter| vec![Venue::Jupiter(jupiter)])
    }
}

impl Costs {
    fn new(going_in: u64, coming_out: [u64; 4]) -> Self {
        let [pool_alone, single_venue, plan, best_split] =
            coming_out.map(|value| (1.0 - value as f64 / going_in as f64) * 1e4);
        Self { pool_alone, single_venue, plan, best_split }
    }
}

fn unlimited<'a>(mut journey: Journey<'a>, venues: Vec<Venue<'a>>) -> Journey<'a> {
    (journey.venues, journey.max_cost_bps, journey.version) = (venues, None, TransactionVersion::V1);
    journey
}

/// What reaches the wallet, and the chain afterwards.
fn withdraw(chain: &Chain, stake: &Stake, sink: Sink, venues: Vec<Venue>) -> (Pair<u64>, Chain) {
    let mut chain = chain.clone();
    let plan = ZAP
        .plan(&chain, &unlimited(Journey::zap_out(stake.owner, stake.position, 10_000, sink), venues))
        .unwrap();
    land(&mut chain, &plan);
    (chain.holdings(&stake.owner, chain.tokens_of(&stake.pool)), chain)
}

fn pays(chain: &Chain, pool: &Pubkey, input: Side, amount: u64) -> u64 {
    if amount == 0 {
        return 0;
    }
    chain.clone().trade(pool, input, amount)
}

/// For each number of steps, the most that any division of them among the pools pays. Pools do not
/// affect each other, so each is traded with once for each amount.
fn best_outputs(chain: &Chain, pools: &[Pubkey], input: Side, step: u64) -> Vec<u64> {
    let outputs = pools.iter().map(|pool| {
        (0..=STEPS as u64).map(|steps| pays(chain, pool, input, steps * step)).collect::<Vec<u64>>()
    });
    let combine = |best: Vec<u64>, paid: Vec<u64>| {
        (0..=STEPS)
            .map(|total| (0..=total).map(|here| best[total - here] + paid[here]).max().unwrap())
            .collect()
    };
    outputs.reduce(combine).unwrap()
}
