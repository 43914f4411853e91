//! The planner's cost beside the best split that trying every split on the real binaries finds.
//!
//! Every pool starts at a price of 1, so an amount of either token is its value.

use std::fmt::Write;

use anyhow::{ensure, Result};
use zap::math::dlmm::bin_price;
use zap::math::{Pair, Side};
use zap::receipts::PoolPrice;
use zap_client::plan::{
    Deposit, Funds, Journey, JourneyPlan, Position, Quantity, Sink, TransactionVersion, Venue,
};
use zap_client::Pubkey;
use zap_tests::dlmm::Maker;
use zap_tests::jupiter_api::LocalJupiter;
use zap_tests::market::{Amm, Market};
use zap_tests::{grouped, Chain, ZAP};

use super::command::default_plan;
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
#[derive(Clone, Copy)]
struct Costs {
    pool_alone: f64,
    /// The command's.
    no_flags: f64,
    /// With the venues named.
    version_0: f64,
    version_1: f64,
    single_venue: f64,
    best_split: f64,
}

const HEAD: &str = "Fee | Amount | Beside it | Pool alone | No flags | Version 0 | Version 1 | Best split |";

struct World {
    chain: Chain,
    pool: Pubkey,
    venues: Vec<Pubkey>,
    jupiter: Option<LocalJupiter>,
    amount: u64,
}

/// The summary and the table. Fails if a plan misses a bar.
pub fn report() -> Result<(String, String)> {
    let mut summary = format!("| {HEAD}\n|--:|--:|---|--:|--:|--:|--:|--:|\n");
    let mut table =
        format!("\n## Cost of a journey\n\n| Journey | {HEAD}\n|---|--:|--:|---|--:|--:|--:|--:|--:|\n");
    let mut all = Vec::new();
    for case in &CASES {
        let (title, mut measured) = (case.describe(), Vec::new());
        for amm in AMMS {
            let world = World::open(amm, case);
            for (direction, costs) in [("into", world.costs_in()?), ("out of", world.costs_out()?)] {
                writeln!(table, "| {direction} {} | {title} | {} |", name(amm), means(&[costs]))?;
                let bar = costs.best_split + if case.is_routed { BARS.1 } else { BARS.0 };
                let is_cheapest = costs.version_1 <= bar.min(costs.single_venue + TOLERANCE);
                ensure!(is_cheapest && costs.no_flags <= bar, "a plan misses its bar:\n{table}");
                measured.push(costs);
            }
        }
        writeln!(summary, "| {title} | {} |", means(&measured))?;
        all.extend(measured);
    }
    writeln!(summary, "| | | **Mean of all {}** | {} |", all.len(), means(&all))?;
    let excess =
        |column: usize| all.iter().map(|costs| costs.shown()[column] - costs.best_split).fold(0.0, f64::max);
    writeln!(summary, "| | | **Most above the best split** | {} | |", cells((0..4).map(excess)))?;
    Ok((summary, table))
}

fn means(rows: &[Costs]) -> String {
    cells(
        (0..5).map(|column| rows.iter().map(|costs| costs.shown()[column]).sum::<f64>() / rows.len() as f64),
    )
}

fn cells(values: impl Iterator<Item = f64>) -> String {
    Vec::from_iter(values.map(|value| format!("{value:.2}"))).join(" | ")
}

impl Case {
    fn describe(&self) -> String {
        let describe = |venue: &Beside| {
            let through = if self.is_routed { ", through Jupiter" } else { "" };
            format!("{} {} at {}{through}", name(venue.amm), grouped(venue.depth), venue.fee_bps)
        };
        let venues = Vec::from_iter(self.venues.iter().map(describe)).join("; ");
        format!("{} | {} | {venues}", self.fee_bps, grouped(self.amount))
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

    fn costs_in(&self) -> Result<Costs> {
        let swapping = |amount_in: u64, amount_out: u64| {
            let (chain, journey) = self.depositing(Pair::new(amount_out, self.amount - amount_in));
            self.deposit(&chain, &plan(&chain, &journey, Vec::new(), TransactionVersion::V1))
        };
        let step = (self.amount as f64 * LARGEST_SWAP) as u64 / STEPS as u64;
        let best_paid = best_outputs(&self.chain, &self.venues, Side::B, step);
        let best_split = (0..).zip(best_paid).map(|(steps, paid)| swapping(steps * step, paid).value);

        // A venue alone takes as much as leaves the pool nothing to swap.
        let alone = |venue: &Pubkey| {
            let tried = |amount_in: u64| swapping(amount_in, pays(&self.chain, venue, Side::B, amount_in));
            let halvings = (1..=20).map(|halvings| self.amount >> halvings);
            let short = halvings
                .fold(0, |amount, more| if tried(amount + more).sold_b { amount + more } else { amount });
            tried(short + (self.amount >> 20)).value
        };
        let pool_alone = swapping(0, 0).value;
        let single_venue = self.venues.iter().map(alone).fold(pool_alone, u64::max);

        let (chain, journey) = self.depositing(Pair::new(0, self.amount));
        let arguments = ["in".into(), self.pool.to_string(), (self.amount / TOKEN).to_string(), "b".into()];
        let planned = self.plans(&chain, journey, &arguments)?.map(|plan| self.deposit(&chain, &plan).value);
        Ok(Costs::new(
            self.amount,
            planned,
            [pool_alone, single_venue, best_split.fold(single_venue, u64::max)],
        ))
    }

    /// A wallet with `held`, and the journey that deposits it.
    fn depositing(&self, held: Pair<u64>) -> (Chain, Journey<'_>) {
        let mut chain = self.chain.clone();
        let tokens = chain.tokens_of(&self.pool);
        let owner = chain.new_holder(tokens, held);
        let funds = Side::BOTH.map(|side| Funds::new(tokens[side].mint, Quantity::BaseUnits(held[side])));
        let deposit = Deposit::new(self.pool, Position::New(chain.new_address()));
        (chain, Journey::zap_in(owner, funds, deposit))
    }

    fn deposit(&self, chain: &Chain, plan: &JourneyPlan) -> Landed {
        let (mut chain, owner) = (chain.clone(), plan.transactions[0].payer);
        let receipt = land(&mut chain, plan).zap_in();
        let deposited = if let PoolPrice::Dlmm { .. } = receipt.price {
            let position = plan.quote.deposited.as_ref().unwrap().position;
            bins_at_par(&chain, Maker { owner, pair: self.pool, position })
        } else {
            // Back at a price of 1, a constant product holds as much of each token.
            let Pair { a, b } = Pair::from(receipt.spent).checked_sub(receipt.swapped.into()).unwrap();
            2.0 * (a as f64 * b as f64).sqrt()
        };
        let left = chain.holdings(&owner, chain.tokens_of(&self.pool));
        Landed { value: deposited as u64 + left.a + left.b, sold_b: receipt.swapped.b > 0 }
    }

    fn costs_out(&self) -> Result<Costs> {
        let mut chain = self.chain.clone();
        let (owner, half, tokens) = (chain.new_wallet(), self.amount / 2, chain.tokens_of(&self.pool));
        let position = chain.open_stake(owner, self.pool, Pair::new(half, half), (-34, 34)).position;
        chain.advance(10);
        let leaving = |sink: Sink| Journey::zap_out(owner, position, 10_000, sink);

        let mut emptied = chain.clone();
        land(&mut emptied, &ZAP.plan(&chain, &leaving(Sink::BothTokens))?);
        let withdrawn = emptied.holdings(&owner, tokens);
        let everywhere = [&[self.pool], &self.venues[..]].concat();
        let alone = |venue: &Pubkey| pays(&emptied, venue, Side::A, withdrawn.a);
        let single_venue = everywhere.iter().map(alone).max().unwrap();
        let best_split =
            best_outputs(&emptied, &everywhere, Side::A, withdrawn.a / STEPS as u64)[STEPS].max(single_venue);

        let mut arguments = vec!["out".into(), self.pool.to_string(), "b".into()];
        arguments.extend((position != self.pool).then(|| format!("--position={position}")));
        let planned = self.plans(&chain, leaving(Sink::Token(tokens.b.mint)), &arguments)?.map(|plan| {
            let mut chain = chain.clone();
            land(&mut chain, &plan);
            let paid = chain.holdings(&owner, tokens);
            paid.a + paid.b
        });
        let searched = [alone(&self.pool), single_venue, best_split].map(|bought| withdrawn.b + bought);
        Ok(Costs::new(withdrawn.a + withdrawn.b, planned, searched))
    }

    /// The command's, then the library's in each version.
    fn plans<'a>(
        &'a self,
        chain: &Chain,
        journey: Journey<'a>,
        arguments: &[String],
    ) -> Result<[JourneyPlan; 3]> {
        let pools = || self.venues.iter().copied().map(Venue::Pool).collect();
        let named: Vec<Venue> =
            self.jupiter.as_ref().map_or_else(pools, |jupiter| vec![Venue::Jupiter(jupiter)]);
        let [old, new] = [TransactionVersion::V0, TransactionVersion::V1]
            .map(|version| plan(chain, &journey, named.clone(), version));
        Ok([default_plan(chain, journey, arguments)?, old, new])
    }
}

struct Landed {
    /// Of the position and the wallet.
    value: u64,
    /// Whether the program's own swap sold B.
    sold_b: bool,
}

impl Costs {
    /// From the values that come out.
    fn new(going_in: u64, planned: [u64; 3], searched: [u64; 3]) -> Self {
        let cost = |value: u64| (1.0 - value as f64 / going_in as f64) * 1e4;
        let [no_flags, version_0, version_1] = planned.map(cost);
        let [pool_alone, single_venue, best_split] = searched.map(cost);
        Self { pool_alone, no_flags, version_0, version_1, single_venue, best_split }
    }

    /// In the order of [`HEAD`].
    fn shown(&self) -> [f64; 5] {
        [self.pool_alone, self.no_flags, self.version_0, self.version_1, self.best_split]
    }
}

fn plan<'a>(
    chain: &Chain,
    journey: &Journey<'a>,
    venues: Vec<Venue<'a>>,
    version: TransactionVersion,
) -> JourneyPlan {
    let mut journey = journey.clone();
    (journey.venues, journey.max_cost_bps, journey.version) = (venues, None, version);
    ZAP.plan(chain, &journey).unwrap()
}

/// On the way back to a price of 1, a bin above it sells its Y and one below it sells its X, each at its own price.
fn bins_at_par(chain: &Chain, maker: Maker) -> f64 {
    let bin_step = chain.dlmm(&maker.pair).state.bin_step;
    let values = maker.bins(chain).into_iter().map(|(id, held)| {
        let price = bin_price(bin_step, id).unwrap() as f64 / 2_f64.powi(64);
        held.a as f64 * price.min(1.0) + held.b as f64 / price.max(1.0)
    });
    values.sum()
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
