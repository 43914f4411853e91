//! A table of many runs, by kind of journey and of market.

use std::collections::BTreeMap;
use std::fmt;

use zap_client::Error;

use crate::scenario::{Action, Coin, Scenario};
use crate::seeded::Run;

#[derive(Default)]
pub struct Summary {
    rows: BTreeMap<String, Row>,
    /// The seeds of each error code.
    refusals: BTreeMap<String, Vec<u64>>,
    misses: BTreeMap<&'static str, usize>,
    /// The largest share of its slippage that a journey lost to a stranger's trade.
    most_taken: f64,
}

#[derive(Default)]
struct Row {
    runs: usize,
    landed: usize,
    over_limit: usize,
    front_run: usize,
    missed: usize,
    /// Of each quote that could know the true prices, in basis points.
    errors: Vec<f64>,
}

const ALL: &str = "all";

impl Summary {
    pub fn add(&mut self, seed: u64, scenario: &Scenario, outcome: &Result<Run, Error>) {
        match outcome {
            Ok(run) => run.misses.iter().for_each(|miss| *self.misses.entry(miss.name()).or_default() += 1),
            Err(error) => self.refusals.entry(error.code()).or_default().push(seed),
        }
        if let Ok(Run { undisturbed, front_run: Some(disturbed), .. }) = outcome {
            let taken_bps = disturbed.measured.taken_bps(undisturbed).unwrap_or(0.0);
            self.most_taken = self.most_taken.max(taken_bps / f64::from(scenario.slippage_bps));
        }
        for kind in kinds(scenario, outcome.as_ref().ok()) {
            let row = self.rows.entry(kind).or_default();
            row.runs += 1;
            let Ok(run) = outcome else { continue };
            row.landed += 1;
            row.over_limit += usize::from(!run.passed_limit);
            row.front_run += usize::from(run.front_run.is_some());
            row.missed += usize::from(!run.misses.is_empty());
            if run.is_judged {
                row.errors.push(run.undisturbed.error_of(run.quote.cost.bps).abs());
            }
        }
    }

    pub fn mostly_landed(&self) -> bool {
        self.rows.get(ALL).is_some_and(|all| all.landed * 4 >= all.runs * 3)
    }
}

fn kinds(scenario: &Scenario, run: Option<&Run>) -> Vec<String> {
    let pool = scenario.pools[scenario.last_pool()];
    let (amm, health) = (pool.shape.amm(), pool.health);
    let journey = match scenario.action {
        Action::In(_) => "in",
        Action::Out { .. } => "out",
        Action::Close(_) => "close",
        Action::Claim(_) => "claim",
        Action::Compound => "compound",
        Action::Move(_) => "move",
    };
    let features = [
        ("a third token", scenario.pools.iter().any(|pool| pool.has(Coin::C))),
        ("a reward", scenario.holding.is_some_and(|holding| holding.reward.is_some())),
        ("SOL", scenario.b_is_sol),
        ("no swap", !scenario.swaps),
        ("parts", run.is_some_and(|run| run.quote.parts_left > 0)),
    ];
    let mut kinds = vec![
        ALL.into(),
        format!("journey: {journey}, {amm:?}"),
        format!("pool: {amm:?}, {health:?}"),
        format!("via: {:?}", scenario.via),
        format!("view: {:?}", scenario.view()),
    ];
    kinds.extend(features.iter().filter(|(_, has)| *has).map(|(name, _)| format!("with {name}")));
    if run.is_some_and(|run| run.undisturbed.parts.iter().filter(|part| part.deposited.is_some()).count() > 1)
    {
        kinds.push(format!("deposit in parts: {:?}", scenario.strategy));
    }
    kinds
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            formatter,
            "{:28}   runs   sent judged  dear  front-run  missed   error in bps: median, 99%, worst",
            ""
        )?;
        for (kind, Row { runs, landed, over_limit, front_run, missed, errors }) in &self.rows {
            write!(
                formatter,
                "{kind:28}{runs:7}{landed:7}{:7}{over_limit:6}{front_run:11}{missed:8}   ",
                errors.len()
            )?;
            let mut errors = errors.clone();
            errors.sort_by(f64::total_cmp);
            for percentile in [50, 99, 100].into_iter().filter(|_| !errors.is_empty()) {
                write!(formatter, "{:10.2}", errors[(errors.len() - 1) * percentile / 100])?;
            }
            writeln!(formatter)?;
        }
        for (code, seeds) in &self.refusals {
            writeln!(
                formatter,
                "Refused with {code}: {}, first {:?}",
                seeds.len(),
                &seeds[..seeds.len().min(8)]
            )?;
        }
        writeln!(formatter, "A trade took at most {:.0}% of the slippage", self.most_taken * 100.0)?;
        write!(formatter, "Misses: {:?}", self.misses)
    }
}
