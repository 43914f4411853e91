//! Every journey through seeded markets.

use std::env;
use std::fmt::Write;
use std::panic::catch_unwind;

use rand::Rng;
use zap_client::plan::{Journey, JourneyPlan, Quote, VenueId, Warning};
use zap_client::Error;
use zap_tests::random::{pick, seeded, Random};

use crate::draw;
use crate::measure::{FrontRun, Measurement, Oracle};
use crate::scenario::{Built, Scenario, Shape, Via, View};
use crate::summary::Summary;
use crate::verdict::Miss;

const DEFAULT_RUNS: u64 = 200;
const RUNS_PER_REPORT: u64 = 250;
/// The price moves that a front-runner tries until the journey lands, in slippages or in bins.
const FRONT_RUNS: [f64; 6] = [4.02, 2.02, 1.5, 1.02, 0.9, 0.45];

/// What became of a journey that the planner would send.
pub struct Run {
    pub quote: Quote,
    /// Whether its cost was held to the loss.
    pub is_judged: bool,
    /// Otherwise it was sent with no limit, to judge the figure that it was refused for.
    pub passed_limit: bool,
    pub undisturbed: Measurement,
    pub front_run: Option<Disturbed>,
    pub misses: Vec<Miss>,
}

pub struct Disturbed {
    pub trade: FrontRun,
    pub limit_bps: u16,
    pub measured: Measurement,
}

#[test]
#[ignore = "needs the real binaries"]
fn the_quoted_cost_is_what_the_user_loses() {
    let variable = |name: &str| env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let (first, runs) = (variable("ZAP_ORACLE_SEED").unwrap_or(0), variable("ZAP_ORACLE_RUNS"));
    let mut summary = Summary::default();
    let mut failed = Vec::new();
    for seed in first..first + runs.unwrap_or(DEFAULT_RUNS) {
        let mut random = seeded(seed);
        let scenario = draw::scenario(&mut random);
        let Ok(outcome) = catch_unwind(|| run(&scenario, &mut random.clone())) else {
            println!("Seed {seed} panicked\n{scenario}");
            failed.push(seed);
            continue;
        };
        let has_missed = outcome.as_ref().is_ok_and(|run| !run.misses.is_empty());
        if has_missed || runs == Some(1) {
            let described = outcome.as_ref().map_or_else(|error| format!("  refused: {error}\n"), describe);
            println!("Seed {seed}, view {:?}\n{scenario}{described}", scenario.view());
        }
        failed.extend(has_missed.then_some(seed));
        summary.add(seed, &scenario, &outcome);
        if (seed - first + 1) % RUNS_PER_REPORT == 0 {
            println!("To seed {seed}\n{summary}");
        }
    }
    println!("{summary}");
    assert!(failed.is_empty(), "{} seeds failed: {failed:?}", failed.len());
    assert!(runs == Some(1) || summary.mostly_landed(), "the planner refused too many to judge it");
}

fn run(scenario: &Scenario, random: &mut Random) -> Result<Run, Error> {
    let built = scenario.build();
    let mut journey = built.journey.clone();
    let plan = match built.world.plan(&journey) {
        Err(Error::CostTooHigh { .. }) => {
            journey.max_cost_bps = None;
            built.world.plan(&journey)
        }
        planned => planned,
    }?;
    let oracle = Oracle::new(&built.world, &journey);
    let undisturbed = oracle.measure(&journey, &plan);
    let mut misses = vec![undisturbed.check_completion(), undisturbed.check_lamports()];
    let mut front_run = None;
    let is_judged = knows_prices(scenario, &plan.quote) && undisturbed.stopped_by.is_none();
    if is_judged {
        misses.push(undisturbed.check_quote(plan.quote.cost.bps));
        misses.push(undisturbed.check_report());
        misses.push(
            journey.max_cost_bps.and_then(|limit| undisturbed.check_limit(limit, journey.slippage_bps)),
        );
        let is_held_to_quote = journey.follows_agreement || plan.quote.parts_left == 0;
        if is_held_to_quote && random.random_bool(0.5) {
            front_run = disturb(scenario, &built, &oracle, &plan, undisturbed.parts.len(), random);
        }
    }
    if let Some(Disturbed { limit_bps, measured, .. }) = &front_run {
        misses.push(measured.check_lamports());
        misses.push(measured.check_limit(*limit_bps, journey.slippage_bps));
        misses.push(measured.check_slippage(&undisturbed, journey.slippage_bps));
    }
    let (passed_limit, misses) = (journey.max_cost_bps.is_some(), misses.into_iter().flatten().collect());
    Ok(Run { quote: plan.quote, is_judged, passed_limit, undisturbed, front_run, misses })
}

/// Beside deep markets it must. Beside thin ones it may say instead that it does not.
fn knows_prices(scenario: &Scenario, quote: &Quote) -> bool {
    match scenario.view() {
        View::Deep => true,
        View::Fair => {
            !quote.warnings.iter().any(|warning| matches!(warning, Warning::CostStartsFromRoute { .. }))
        }
        View::Blind => false,
    }
}

/// The largest trade that lets the journey land, under the tightest limit that the journey passes.
fn disturb(
    scenario: &Scenario,
    built: &Built,
    oracle: &Oracle,
    plan: &JourneyPlan,
    parts: usize,
    random: &mut Random,
) -> Option<Disturbed> {
    let limit_bps = plan.quote.cost.bps.ceil().max(0.0) as u16;
    let mut journey: Journey = built.journey.clone();
    journey.max_cost_bps = Some(limit_bps);
    // Under another limit a reward may be sold or not, and the two journeys would not compare.
    let plan = built
        .world
        .plan(&journey)
        .ok()
        .filter(|tight| whole(&tight.quote).swaps == whole(&plan.quote).swaps)?;

    let is_used = |index: &usize| {
        let venue =
            if scenario.via == Via::Jupiter { VenueId::Jupiter } else { VenueId::Pool(built.pools[*index]) };
        *index <= scenario.last_pool() || whole(&plan.quote).swaps.iter().any(|swap| swap.venue == venue)
    };
    let index = pick(random, &Vec::from_iter((0..built.pools.len()).filter(is_used)));
    let bin_step = if let Shape::Dlmm { bin_step } = scenario.pools[index].shape { bin_step } else { 0 };
    let unit = f64::from(bin_step.max(scenario.slippage_bps)) * pick(random, &[-1.0, 1.0]);
    let part = random.random_range(0..parts);
    let is_seen = part > 0 && random.random_bool(0.5);
    FRONT_RUNS.into_iter().find_map(|multiple| {
        let trade = FrontRun { pool: built.pools[index], price_move_bps: unit * multiple, part, is_seen };
        let measured = oracle.measure_after(trade, &journey, &plan)?;
        Some(Disturbed { trade, limit_bps, measured })
    })
}

fn whole(first: &Quote) -> &Quote {
    first.whole.as_deref().unwrap_or(first)
}

fn describe(run: &Run) -> String {
    let (quote, undisturbed) = (whole(&run.quote), &run.undisturbed);
    let short = |text: String| text.chars().take(9).collect::<String>();
    let swaps = |quote: &Quote| {
        Vec::from_iter(quote.swaps.iter().map(|swap| {
            format!("{} for {} at {}", swap.input.amount, swap.output.amount, short(swap.venue.to_string()))
        }))
    };
    let mut text = format!("  {:?}\n  swaps {:?}\n", quote.cost, swaps(quote));
    if run.quote.parts_left > 0 {
        writeln!(text, "  in parts {:?}", Vec::from_iter(undisturbed.parts.iter().flat_map(swaps))).unwrap();
    }
    let warnings = Vec::from_iter(quote.warnings.iter().map(|warning| warning.code()));
    for check in &quote.prices {
        let (source, pool, market) = (short(check.source.to_string()), check.pool_price, check.market_price);
        writeln!(
            text,
            "  {} at {pool:.5}, and {source} at {market:.5}",
            short(format!("pool {}", check.pool))
        )
        .unwrap();
    }
    let Measurement { loss_bps, earned_bps, parts, .. } = undisturbed;
    writeln!(text, "  loss {loss_bps:.2}, earned {earned_bps:.2}, {} parts, {warnings:?}", parts.len())
        .unwrap();
    if let Some(Disturbed { trade, limit_bps, measured }) = &run.front_run {
        let (pool, loss_bps) = (short(format!("pool {}", trade.pool)), measured.loss_bps);
        let FrontRun { price_move_bps, part, is_seen, .. } = trade;
        let before = if *is_seen { "the quote of part" } else { "part" };
        writeln!(text, "  loss {loss_bps:.2} at limit {limit_bps}, with {pool} moved {price_move_bps:.0} bps before {before} {part}")
            .unwrap();
    }
    run.misses.iter().for_each(|miss| writeln!(text, "  {miss:.2?}").unwrap());
    text
}
