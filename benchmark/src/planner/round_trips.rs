//! The round trips that each journey's quote waits for in the TypeScript client.

use std::fmt::Write;
use std::process::{Command, Stdio};

use anyhow::{ensure, Context, Result};
use serde_json::Value;
use zap_tests::backend::workspace;

/// The summary and the table.
pub fn report() -> Result<(String, String)> {
    let mut npm = Command::new("npm");
    npm.args(["run", "--silent", "round-trips"]).current_dir(workspace().join("clients/js"));
    let output = npm.stderr(Stdio::inherit()).output().context("could not start npm")?;
    ensure!(output.status.success(), "{npm:?} failed");

    let mut table =
        String::from("\n## Round trips of a TypeScript quote\n\n| Journey | Round trips |\n|---|--:|\n");
    let (mut most, mut most_plain) = (0, 0);
    for row in serde_json::from_slice::<Vec<Value>>(&output.stdout)? {
        let [amm, journey] = ["amm", "journey"].map(|key| row[key].as_str().unwrap_or_default());
        let count = row["roundTrips"].as_u64().context("a journey without a count")?;
        writeln!(table, "| {amm}: {journey} | {count} |")?;
        most = most.max(count);
        if amm != "DAMM v1" && ["in", "out"].contains(&journey) {
            most_plain = most_plain.max(count);
        }
    }
    let summary = format!(
        "\nA quote for a zap in or out of DAMM v2 or DLMM takes at most {most_plain} round trips, and one for any journey without Jupiter at most {most}.\n"
    );
    Ok((summary, table))
}
