//! Random journeys over wide DLMM ranges, whose prices move before each part is planned and before it lands.
//! `ZAP_WIDE_JOURNEYS` sets how many, and `ZAP_SCENARIO="seed 17."` runs and prints one of them.

use std::collections::BTreeMap;
use std::env;
use std::sync::Mutex;

use rand::Rng;
use serde::Deserialize;
use serde_json::{json, Value};
use zap::math::{Pair, Side};
use zap_client::plan::Quote;
use zap_client::pools::Holding;
use zap_client::token::WRAPPED_SOL;
use zap_client::{positions, Error};
use zap_tests::dlmm::Maker;
use zap_tests::random::{pick, seeded, Random};
use zap_tests::scenarios::{owner, Row, Scenario, Step, World};

use super::scenarios::run_each;

/// What a journey may be refused for, before anything is sent.
const FAIR_REFUSALS: [&str; 5] =
    ["InsufficientLiquidity", "SwapImpossible", "NothingToCompound", "NothingToWithdraw", "NothingToDeposit"];
/// Parts, and tries of a part that a moved price made fail.
const MAX_TRIES: usize = 150;
/// What rounding may add to a loss or a leftover, in base units of the dearer token for each bin.
const ROUNDING_UNITS: f64 = 4.0;
/// With fewer than this, rounding alone may break the quote, and the journey may stop with no move of the price.
const DUST_UNITS: f64 = 16.0;

struct Case {
    row: Row,
    seed: u64,
    bin_step: i32,
    slippage_bps: i32,
    /// Of the widest range.
    width: i32,
    swaps: bool,
}

fn range(random: &mut Random) -> [i32; 2] {
    let widest = pick(random, &[450, 450, 450, 700, 1_400]);
    let width = random.random_range(290..=widest);
    let lowest = random.random_range(-width - 20..20);
    [lowest, lowest + width - 1]
}

fn case(seed: u64) -> Case {
    let random = &mut seeded(seed);
    let world = pick(random, &["plain", "plain", "plain", "feeA", "solA", "solB", "hookA"]);
    let kind = pick(random, &["in", "in", "in", "compound", "claim", "out", "close", "move", "move"]);
    let (bin_step, price) = (pick(random, &[1, 1, 2, 10]), pick(random, &[1.0, 1.0, 0.04, 150.0]));
    let size = pick(random, &[0.0005, 0.02, 10.0, 1_000.0, 1_000.0, 8_000.0]);
    let (held, asked, slippage_bps) =
        (range(random), range(random), pick(random, &[0, 30, 50, 50, 100, 300]));

    let pool = |name: &str, amm: &str, depth: f64| json!({ "pool": { "name": name, "amm": amm, "price": price, "depth": depth, "feeBps": 5, "binStep": bin_step } });
    let mut given = vec![json!({ "setSol": 300_000 }), pool("pool", "dlmm", pick(random, &[2e5, 5e6]))];
    let savings =
        [("a", "solA"), ("b", "solB")].into_iter().filter(|(_, sol)| world != *sol || random.random());
    given.extend(savings.map(|(token, _)| json!({ "fund": [token, 300_000] })));
    if kind != "in" {
        given.push(json!({ "position": { "amounts": [size / price, size], "bins": held } }));
        given.push(json!({ "earn": ["pool", 100_000] }));
    }
    let funds =
        [json!({ "a": size / price }), json!({ "b": size }), json!({ "a": size / price, "b": size / 3.0 })];
    let swaps = kind != "in" || random.random_bool(0.8);
    let mut journey = json!({
        "do": kind,
        "funds": funds[if swaps { random.random_range(0..3_u8) as usize } else { 2 }],
        "swaps": swaps,
        "token": pick(random, &["a", "b", "both"]),
        "shareBps": pick(random, &[10_000, 2_500]),
        "bins": { "relative": asked },
        "strategy": pick(random, &["spot", "curve", "bidAsk"]),
        "favorX": random.random::<bool>(),
        "slippageBps": slippage_bps,
        "maxCostBps": null,
        "version": pick(random, &[0, 1]),
    });
    if world != "hookA" && random.random_bool(0.3) {
        given.push(pool("other", "dammV2", 5e7));
        let (key, value) = if kind == "move" && random.random() {
            ("pool", json!("other"))
        } else {
            ("via", json!(["other"]))
        };
        journey[key] = value;
    }
    let row: Value =
        json!({ "name": format!("seed {seed}."), "world": world, "given": given, "journey": journey });
    if env::var("ZAP_SCENARIO").is_ok_and(|wanted| row["name"] == wanted) {
        println!("{row}");
    }
    let width = (held[1] - held[0]).max(asked[1] - asked[0]) + 1;
    Case { row: Row::deserialize(row).unwrap(), seed, bin_step, slippage_bps, width, swaps }
}

/// The pair's price, which strays up to some bins from where it started.
struct Wander {
    random: Random,
    most_bins: i32,
    offset: i32,
}

impl Wander {
    fn next(&mut self) -> Vec<Step> {
        let to = self.random.random_range(-self.most_bins..=self.most_bins);
        let bins = to - std::mem::replace(&mut self.offset, to);
        Vec::from_iter((self.most_bins > 0).then(|| Step::MoveBins("pool".into(), bins)))
    }
}

/// What the owner's positions hold once their pools are back at `price`, with their fees, in base units of B.
fn in_positions(world: &World, price: f64) -> f64 {
    let liquidity = |holding: &Holding| -> f64 {
        if holding.range.is_none() {
            return 2.0 * (holding.amounts.a as f64 * holding.amounts.b as f64 * price).sqrt();
        }
        let step = 1.0 + f64::from(world.chain.dlmm(&holding.pool).state.bin_step) / 1e4;
        let bins =
            Maker { owner: owner(), pair: holding.pool, position: holding.position }.bins(&world.chain);
        let worth = bins.iter().map(|(id, held)| {
            let own = step.powi(id.0);
            (held.a as f64 * own + held.b as f64) * (price / own).min(1.0)
        });
        worth.sum()
    };
    let holdings = positions::list(&world.chain, &owner()).unwrap().holdings;
    holdings.iter().map(|held| liquidity(held) + held.fees.a as f64 * price + held.fees.b as f64).sum()
}

/// In base units of B.
fn going_in(world: &World, quote: &Quote) -> f64 {
    let amounts = Pair::from_fn(|side: Side| {
        let mint = world.address(Pair::new("a", "b")[side]);
        let spent: u64 =
            quote.spent.iter().filter(|spent| spent.mint == mint).map(|spent| spent.amount).sum();
        spent
            + quote.withdrawn.as_ref().map_or(0, |withdrawn| withdrawn.liquidity[side] + withdrawn.fees[side])
    });
    amounts.a as f64 * quote.prices[0].market_price + amounts.b as f64
}

/// One run of a journey, to its end or to a part that would break its quote.
struct Run<'a> {
    scenario: Scenario<'a>,
    /// On rent and fees, less the rent that came back.
    lamports_paid: i128,
    is_finished: bool,
}

impl<'a> Run<'a> {
    /// `Scenario::land` checks that each part keeps its minimum and its SOL, or moves no token.
    fn new(scenario: &Scenario<'a>, mut wander: Wander, is_dust: bool) -> Self {
        let mut run = Self { scenario: scenario.clone(), lamports_paid: 0, is_finished: false };
        for tries in 0..MAX_TRIES {
            let plan = match run.scenario.plan() {
                Err(Error::QuoteBroken { .. }) if wander.most_bins > 0 || is_dust => return run,
                Err(error) if is_dust && error.code() == "NothingToDeposit" => return run,
                planned => planned.unwrap_or_else(|error| panic!("after {tries} tries: {error}")),
            };
            let lamports = run.scenario.world.chain.lamports(&owner());
            if run.scenario.land(&plan, &wander.next()).is_some() {
                run.lamports_paid += i128::from(lamports - run.scenario.world.chain.lamports(&owner()));
                // Until a part has landed, the user would simply get a new first quote.
                if tries == 0 {
                    return run;
                }
                continue;
            }
            run.lamports_paid += i128::from(plan.quote.sol.paid()) - i128::from(plan.quote.sol.returned_rent);
            if plan.quote.parts_left == 0 {
                return Self { is_finished: true, ..run };
            }
            run.scenario.world.apply(&wander.next());
        }
        panic!("the journey does not end");
    }

    /// Judges the whole by the chain's balances, at the first quote's market price.
    fn check(&self, case: &Case, before: &World, quote: &Quote, most_bins: i32) {
        let (after, price) = (&self.scenario.world, quote.prices[0].market_price);
        let mints = Pair::new("a", "b").map(|name| after.address(name));
        let value = |amounts: Pair<f64>| amounts.a * price + amounts.b;
        let [old, new] = [before, after].map(|world| world.chain.purse(&owner()));
        let gained = value(mints.map(|mint| {
            (new.gain_since(&old, &mint) + if mint == WRAPPED_SOL { self.lamports_paid } else { 0 }) as f64
        }));
        let (going_in, rounding) =
            (going_in(before, quote), ROUNDING_UNITS * f64::from(case.width) * price.max(1.0));

        let lost = in_positions(before, price) - in_positions(after, price) - gained;
        let allowed_bps = quote.cost.bps.max(0.0) * 1.02 + f64::from(case.slippage_bps) + 1.0;
        assert!(
            lost <= going_in * allowed_bps / 1e4 + rounding,
            "lost {} bps of {allowed_bps}",
            lost / going_in * 1e4
        );
        // A part carries on no more than its quote and the slippage, so a windfall stays in the wallet. So do
        // the fees that a move of the price pays to a position as it is compounded.
        let is_compounding = quote.withdrawn.as_ref().is_some_and(|withdrawn| !withdrawn.closes_position);
        let has_windfall = most_bins * case.bin_step > if is_compounding { 0 } else { case.slippage_bps };
        if self.is_finished && quote.deposited.is_some() && case.swaps && !has_windfall {
            let left = gained + if quote.withdrawn.is_none() { going_in } else { 0.0 };
            assert!(
                left <= going_in / 1_000.0 + rounding,
                "{} bps is left in the wallet",
                left / going_in * 1e4
            );
        }
    }
}

fn run(case: &Case) -> Vec<String> {
    let scenario = Scenario::new(&case.row);
    let quote = match scenario.plan() {
        Ok(plan) => plan.quote.whole.clone().map_or(plan.quote, |whole| *whole),
        Err(error) => {
            assert!(FAIR_REFUSALS.contains(&error.code().as_str()), "{error}");
            return vec!["not planned".into()];
        }
    };
    let price = quote.prices[0].market_price;
    let is_dust = going_in(&scenario.world, &quote) < DUST_UNITS * f64::from(case.width) * price.max(1.0);
    let moves = [("undisturbed", 0), ("slight", case.slippage_bps / 5), ("wild", case.slippage_bps * 4)];
    let moves = moves.map(|(name, bps)| (name, (bps / case.bin_step).min(30)));
    let results = moves.into_iter().filter(|(name, bins)| *bins > 0 || *name == "undisturbed").map(
        |(name, most_bins)| {
            let run =
                Run::new(&scenario, Wander { random: seeded(case.seed), most_bins, offset: 0 }, is_dust);
            run.check(case, &scenario.world, &quote, most_bins);
            format!("{name}: {}", if run.is_finished { "finished" } else { "stopped" })
        },
    );
    results.collect()
}

#[test]
#[ignore = "needs the real binaries"]
fn a_journey_in_parts_loses_no_more_than_its_first_quote_and_the_slippage() {
    let count: u64 = env::var("ZAP_WIDE_JOURNEYS").map_or(12, |count| count.parse().unwrap());
    let cases = Vec::from_iter((0..count).map(case));
    let rows = Vec::from_iter(cases.iter().map(|case| case.row.clone()));
    let tally = Mutex::new(BTreeMap::<String, u64>::new());
    run_each(&rows, |row| {
        for result in run(cases.iter().find(|case| case.row.name == row.name).unwrap()) {
            *tally.lock().unwrap().entry(result).or_default() += 1;
        }
    });
    let tally = tally.into_inner().unwrap();
    println!("{tally:?}");
    let seen = |result: &str| tally.get(result).copied().unwrap_or(0);
    let is_varied =
        seen("not planned") * 3 < count && seen("slight: stopped") * 5 <= seen("slight: finished");
    assert!(is_varied || env::var_os("ZAP_SCENARIO").is_some(), "{tally:?}");
}
