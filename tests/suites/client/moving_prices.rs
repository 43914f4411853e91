//! Random journeys, whose prices move between the quote and the landing. `ZAP_JOURNEYS` sets how many, and
//! `ZAP_SCENARIO="seed 17."` runs and prints one of them.

use std::collections::BTreeMap;
use std::env;
use std::sync::Mutex;

use rand::Rng;
use serde::Deserialize;
use serde_json::{json, Value};
use zap::math::Side;
use zap_client::plan::JourneyPlan;
use zap_client::pools::Holding;
use zap_tests::backend;
use zap_tests::random::{pick, seeded, Random};
use zap_tests::scenarios::{owner, Row, Scenario, Step};

use super::scenarios::run_each;

/// What a journey may be refused for, before anything is sent.
const FAIR_REFUSALS: [&str; 5] =
    ["InsufficientLiquidity", "SwapImpossible", "NothingToCompound", "RangeTooWide", "TransactionTooLarge"];

/// A row of the table's form, and two ways for its prices to move.
struct Case {
    row: Row,
    /// Each pool by at most a fifth of the slippage.
    slight: Vec<Step>,
    /// Each pool by up to four times the slippage.
    wild: Vec<Step>,
}

struct Builder {
    random: Random,
    amms: Vec<&'static str>,
    /// Of A, in B. Token C is worth one B.
    price: f64,
    given: Vec<Value>,
    /// Each pool's name, and its bin step if it is a DLMM pair.
    pools: Vec<(&'static str, Option<i32>)>,
}

impl Builder {
    fn pool(&mut self, name: &'static str, amm: Option<&str>, tokens: [&str; 2]) -> bool {
        let random = &mut self.random;
        let (amm, bin_step) = (amm.unwrap_or(pick(random, &self.amms)), pick(random, &[2, 10, 25, 80]));
        let worth = |token: &str| if token == "a" { self.price } else { 1.0 };
        let is_concentrated = amm == "dammV2" && random.random_bool(0.3);
        self.given.push(json!({ "pool": {
            "name": name,
            "amm": amm,
            "tokens": tokens,
            "price": worth(tokens[0]) / worth(tokens[1]),
            "depth": pick(random, &[5e4, 2e5, 5e6]) / worth(tokens[1]),
            "feeBps": pick(random, &[5, 25, 25, 100, 200]),
            "rangeBps": is_concentrated.then(|| pick(random, &[3_000, 6_000])),
            "collectFeeMode": random.random_range(0..if amm == "dammV2" && !is_concentrated { 3 } else { 2 }),
            "binStep": bin_step,
        } }));
        self.pools.push((name, (amm == "dlmm").then_some(bin_step)));
        amm == "dammV1"
    }

    fn bins(&mut self) -> [i32; 2] {
        let width = pick(&mut self.random, &[70, 70, 70, 160]);
        let width = self.random.random_range(1..width);
        let lowest = self.random.random_range(-width - 3..3);
        [lowest, lowest + width - 1]
    }

    fn journey(&mut self, is_real: bool) -> Value {
        let has_no_position = self.pool("pool", None, ["a", "b"]);
        let (bins, size) = (self.bins(), pick(&mut self.random, &[10.0, 1_000.0, 8_000.0]));
        let kind = pick(&mut self.random, &["in", "in", "out", "close", "compound", "move", "move"]);
        let kind = if kind == "compound" && has_no_position { "close" } else { kind };
        let tops_up = kind == "in" && !has_no_position && self.random.random_bool(0.3);
        if kind != "in" || tops_up {
            self.given.push(json!({ "position": { "amounts": [size / self.price, size], "bins": bins } }));
            self.given.push(json!({ "earn": ["pool", 10_000] }));
        }
        if is_real && !has_no_position && self.random.random_bool(0.25) {
            let reward = pick(&mut self.random, &["a", "b", "reward"]);
            self.given.extend([json!({ "farm": ["pool", reward, 10_000] }), json!({ "wait": 3_600 })]);
        }

        let (a, b, bins) = (size / self.price, size, self.bins());
        let random = &mut self.random;
        let funds = [json!({ "a": a }), json!({ "b": b }), json!({ "a": a, "b": b / 3.0 })];
        let mut journey = json!({
            "do": kind,
            "into": tops_up.then_some("position"),
            "funds": funds[random.random_range(0..3_u8) as usize],
            "token": pick(random, &["a", "b", "b", "both"]),
            "shareBps": pick(random, &[10_000, 2_500]),
            "bins": { pick(random, &["relative", "relative", "fixed"]): bins },
            "strategy": pick(random, &["spot", "curve", "bidAsk"]),
            "favorX": random.random::<bool>(),
            "slippageBps": pick(random, &[30, 50, 50, 100, 300]),
            "maxCostBps": null,
            "version": 1,
            "computeUnitPrice": pick(random, &[0, 25_000]),
        });
        // Fixed bins are near the price only where that is 1.
        if journey["bins"]["fixed"].is_array() && (self.price != 1.0 || kind == "move") {
            journey["bins"] = Value::Null;
        }
        if kind == "move" && (has_no_position || random.random_bool(0.7)) {
            let tokens = pick(random, &[["a", "b"], ["b", "a"], ["c", "b"]]);
            self.pool("target", None, tokens);
            journey["pool"] = json!("target");
        }
        let mut venues = self.venues(is_real);
        if ["in", "out", "close"].contains(&kind) && self.random.random_bool(0.2) {
            self.pool("third", None, ["c", "b"]);
            self.given.push(json!({ "fund": ["c", size] }));
            (journey["funds"], journey["token"]) = (json!({ "c": size }), json!("c"));
            venues.push("third");
        }
        journey["via"] = json!(venues);
        journey
    }

    fn venues(&mut self, is_real: bool) -> Vec<&'static str> {
        let mut venues = ["near", "far"][..self.random.random_range(0..3_u8) as usize].to_vec();
        for name in &venues {
            let tokens = pick(&mut self.random, &[["a", "b"], ["b", "a"]]);
            self.pool(name, None, tokens);
        }
        if is_real && self.random.random_bool(0.2) {
            self.pool("routed", Some("dammV2"), ["a", "b"]);
            self.given.push(json!({ "jupiter": ["routed"] }));
            venues.push("jupiter");
        }
        venues
    }

    /// A DLMM pair moves by whole bins, and never by more than was drawn.
    fn moves(&mut self, most_bps: i32) -> Vec<Step> {
        let moves = self.pools.iter().map(|(name, bin_step)| {
            let bps = self.random.random_range(-most_bps..=most_bps);
            bin_step.map_or(
                json!({ "movePrice": [name, bps] }),
                |step| json!({ "moveBins": [name, (bps / step).clamp(-30, 30)] }),
            )
        });
        moves.chain([json!({ "wait": 2 })]).map(|step| Step::deserialize(step).unwrap()).collect()
    }
}

fn case(seed: u64, is_real: bool) -> Case {
    let mut random = seeded(seed);
    let world = pick(&mut random, &["plain", "plain", "plain", "feeA", "feeB", "solA", "solB"]);
    let amms =
        ["dammV2", "dlmm", "dammV1"][..if is_real && !world.starts_with("fee") { 3 } else { 2 }].to_vec();
    let price = pick(&mut random, &[1.0, 1.0, 0.04, 150.0]);
    // Tokens from before, which a journey from a position must leave alone. SOL may have no account.
    let savings =
        [("a", "solA"), ("b", "solB")].into_iter().filter(|(_, sol)| world != *sol || random.random());
    let mut given: Vec<Value> = savings.map(|(token, _)| json!({ "fund": [token, 300_000] })).collect();
    given.push(json!({ "setSol": 300_000 }));

    let mut builder = Builder { random, amms, price, given, pools: Vec::new() };
    let journey = builder.journey(is_real);
    let slippage = journey["slippageBps"].as_i64().unwrap() as i32;
    let row = json!({ "name": format!("seed {seed}."), "world": world, "given": builder.given, "journey": journey });
    Case {
        row: Row::deserialize(row).unwrap(),
        slight: builder.moves(slippage / 5),
        wild: builder.moves(slippage * 4),
    }
}

/// With the compute limits that a client sets after simulating. Their margin suits the real binaries.
fn fitted(scenario: &Scenario, plan: &JourneyPlan) -> JourneyPlan {
    if !backend::is_all_real() {
        return plan.clone();
    }
    let (mut chain, mut fitted) = (scenario.world.chain.clone(), plan.clone());
    for (index, transaction) in plan.transactions.iter().enumerate() {
        fitted.fit_to(index, chain.send_planned(transaction).ok().meta.compute_units_consumed as u32);
    }
    fitted
}

/// A known limit. A move's venues get fixed shares of what is withdrawn. If the price crosses much of a
/// narrow DLMM position, the rest is swapped in the pool that is entered, which may cost too much.
fn changes_the_mix(scenario: &Scenario, plan: &JourneyPlan, moves: &[Step]) -> bool {
    let Some(withdrawn) = &plan.quote.withdrawn else { return false };
    let mut moved = scenario.world.clone();
    moved.apply(moves);
    let [before, after] = [&scenario.world, &moved]
        .map(|world| Holding::load(&world.chain, &owner(), &world.address("position")).unwrap());
    let has_turned =
        |side: Side| after.amounts[side].abs_diff(before.amounts[side]) > withdrawn.liquidity[side] / 4;
    before.range.is_some() && plan.quote.swaps.len() > 1 && Side::BOTH.into_iter().any(has_turned)
}

fn is_filtered() -> bool {
    env::var_os("ZAP_SCENARIO").is_some()
}

/// `Scenario::land` checks the minimum, the SOL and the wallet's earlier tokens.
fn run(case: &Case) -> &'static str {
    let scenario = Scenario::new(&case.row);
    let plan = match scenario.plan() {
        Ok(plan) => plan,
        Err(error) => {
            assert!(FAIR_REFUSALS.contains(&error.code().as_str()), "{error}");
            return "not planned";
        }
    };
    if is_filtered() {
        println!("{:?}\n{:?}\n{:?}\n{:?}", case.row, case.slight, case.wild, plan.quote);
    }
    assert_eq!(scenario.clone().land(&plan, &[]), None);
    let refusal = scenario.clone().land(&fitted(&scenario, &plan), &case.slight);
    if refusal.as_deref() == Some("LiquidityBelowMinimum") && changes_the_mix(&scenario, &plan, &case.slight)
    {
        return "outrun";
    }
    assert_eq!(refusal, None, "a move well inside the slippage failed: {:?}", plan.quote.swaps);
    scenario.clone().land(&plan, &case.wild).map_or("kept", |_| "moved nothing")
}

fn run_many(first_seed: u64, is_real: bool) {
    let count: u64 = env::var("ZAP_JOURNEYS").map_or(60, |count| count.parse().unwrap());
    let cases: Vec<Case> = (first_seed..first_seed + count).map(|seed| case(seed, is_real)).collect();
    let rows: Vec<Row> = cases.iter().map(|case| case.row.clone()).collect();
    let tally = Mutex::new(BTreeMap::new());
    run_each(&rows, |row| {
        let result = run(cases.iter().find(|case| case.row.name == row.name).unwrap());
        *tally.lock().unwrap().entry(result).or_insert(0) += 1;
    });
    let tally = tally.into_inner().unwrap();
    println!("{tally:?}");
    let share = |result: &str| tally.get(result).map_or(0, |seen| seen * 100 / count);
    let is_varied =
        share("not planned") < 20 && share("outrun") < 2 && share("kept") > 10 && share("moved nothing") > 10;
    assert!(is_varied || is_filtered(), "{tally:?}");
}

/// On a bin's edge the program sizes its swap twice, and the simulation may not have ended on one.
#[test]
#[ignore = "needs the real binaries"]
fn a_fitted_limit_holds_for_a_long_swap_through_a_fixed_range() {
    let pool = json!({ "amm": "dlmm", "binStep": 1, "feeBps": 1, "bins": [-140, 139] });
    let mut most_growth = 0;
    for (strategy, amount) in
        ["spot", "bidAsk"].into_iter().flat_map(|name| (1..9).map(move |n| (name, n * 21_000)))
    {
        let journey = json!({
            "funds": { "b": amount },
            "bins": { "fixed": [-5, 124] },
            "strategy": strategy,
            "slippageBps": 2,
        });
        let given = [json!({ "pool": pool }), json!({ "fund": ["b", amount] })];
        let row =
            Row::deserialize(json!({ "name": "", "world": "plain", "given": given, "journey": journey }))
                .unwrap();
        let scenario = Scenario::new(&row);
        let plan = fitted(&scenario, &scenario.plan().unwrap());
        let units_after = |traded: u64| {
            let mut chain = scenario.world.chain.clone();
            chain.trade(&scenario.world.address("pool"), Side::A, traded);
            chain.land(&plan).ok().meta.compute_units_consumed
        };
        let units = [1, 300, 600, 900].map(|tokens| units_after(tokens * 1_000_000));
        most_growth = most_growth.max(units.iter().max().unwrap() - units[0]);
    }
    assert!(most_growth > 50_000, "{most_growth}");
}

#[test]
fn a_journey_on_damm_v2_and_dlmm_keeps_its_quote_or_moves_no_token() {
    run_many(0, false);
}

#[test]
#[ignore = "needs the real binaries"]
fn so_does_one_with_damm_v1_farms_and_jupiter() {
    run_many(1_000_000, true);
}
