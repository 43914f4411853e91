//! The round trips that each journey's quote waits for, in the TypeScript client and in the command.

use std::fmt::Write;
use std::process::{Command, Stdio};

use anyhow::{ensure, Context, Result};
use serde_json::Value;
use zap_tests::backend::workspace;

/// Each one's heading, and its key in a row.
const CLIENTS: [(&str, &str); 2] = [("TypeScript", "typeScript"), ("The command", "command")];

/// The summary and the table.
pub fn report() -> Result<(String, String)> {
    let mut npm = Command::new("npm");
    npm.args(["run", "--silent", "round-trips"]).current_dir(workspace().join("clients/js"));
    let output = npm.stderr(Stdio::inherit()).output().context("could not start npm")?;
    ensure!(output.status.success(), "{npm:?} failed");
    let rows: Vec<Value> = serde_json::from_slice(&output.stdout)?;

    let mut table = head("\n## Round trips of a quote\n\n| Journey");
    for row in &rows {
        writeln!(table, "| {} | {} |", row["journey"].as_str().context("a row has no name")?, most(&[row]))?;
    }
    let mut summary = head("| Most round trips of a quote");
    let searches = |row: &Value| row["journey"].as_str().is_some_and(|name| name.contains("search"));
    type Includes<'a> = &'a dyn Fn(&Value) -> bool;
    let kinds: [(&str, Includes); 3] = [
        ("In or out of DAMM v2 or DLMM, with or without named venues", &|row| row["isPlainZap"] == true),
        ("In or out of any pool, with a search", &searches),
        ("Any journey without Jupiter", &|_| true),
    ];
    for (kind, includes) in kinds {
        writeln!(summary, "| {kind} | {} |", most(&Vec::from_iter(rows.iter().filter(|row| includes(row)))))?;
    }
    Ok((summary, table))
}

fn head(start: &str) -> String {
    format!("{start} | {} |\n|---|--:|--:|\n", CLIENTS.map(|(heading, _)| heading).join(" | "))
}

/// A cell for each client. It is empty if that one was not counted.
fn most(rows: &[&Value]) -> String {
    let cells = CLIENTS.map(|(_, key)| rows.iter().filter_map(|row| row[key].as_u64()).max());
    cells.map(|count| count.map(|count| count.to_string()).unwrap_or_default()).join(" | ")
}
