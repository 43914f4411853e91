//! The command, quoting from dumps of a chain.

use std::fs;
use std::process::Command;

use anyhow::{ensure, Context, Result};
use serde_json::Value;
use zap_client::plan::{Journey, JourneyPlan, TransactionVersion, Venue};
use zap_tests::backend::workspace;
use zap_tests::{Chain, ZAP};

/// The plan that the command makes of `arguments`, with no flag but where to read and how to print. It prints no
/// transactions, so the library plans `journey` in the version that it chose, and must reach its quote.
pub fn default_plan(chain: &Chain, mut journey: Journey, arguments: &[String]) -> Result<JourneyPlan> {
    let dumps = workspace().join("target/bench-dumps");
    fs::remove_dir_all(&dumps).ok();
    chain.dump_accounts(&dumps)?;
    let mut zap = Command::new(std::env::current_exe()?.with_file_name("zap"));
    zap.args(arguments).args(["--json", "--owner", &journey.owner.to_string(), "--accounts"]).arg(&dumps);
    let output = zap.output().context("could not start the command; `cargo xtask bench` builds it")?;
    ensure!(output.status.success(), "{zap:?}: {}", String::from_utf8_lossy(&output.stderr));
    let quote: Value = serde_json::from_slice(&output.stdout)?;

    journey.venues = vec![Venue::Search];
    if quote["transaction_version"] == 1 {
        journey.version = TransactionVersion::V1;
    }
    let plan = ZAP.plan(chain, &journey)?;
    ensure!(quote["cost_bps"] == plan.quote.cost.bps, "{zap:?} quotes {quote}, not {:?}", plan.quote.cost);
    Ok(plan)
}
