//! Runs the same scenarios through Zap and Meteora's Zap, on the real AMM binaries.

mod chart;
mod crossing;
mod planner;
mod report;
mod scenarios;

use std::collections::BTreeMap;
use std::fs;

use anyhow::{bail, Context, Result};
use clap::Parser;
use zap_tests::backend::{self, workspace};

use report::Row;

const SNAPSHOT: &str = "tests/compute-units.json";
const PAGE: &str = "docs/performance.md";
const TABLES: &str = "docs/benchmark.md";
const TABLES_HEAD: &str = "# Benchmark tables\n\n`cargo xtask bench --update` writes this file. [Performance](performance.md) has the method.\n";
const CHART: &str = "docs/compute-units.svg";
const MARKERS: (&str, &str) = ("<!-- bench -->\n", "<!-- /bench -->");

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Options {
    /// Rewrite the snapshot, and the tables and chart in the docs.
    #[arg(long)]
    update: bool,
    /// Run only the scenarios whose name contains this, or `planned journeys`, `round trips` or `costs`.
    #[arg(long, conflicts_with = "update", default_value = "")]
    only: String,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let peer = backend::real("meteora_zap")
        .context("the benchmark needs the real binaries; see `cargo xtask programs`")?;
    let sizes = (fs::metadata(backend::built("zap"))?.len(), fs::metadata(peer)?.len());
    let chosen = scenarios::all().into_iter().filter(|scenario| scenario.title().contains(&options.only));
    let rows: Vec<Row> = chosen.map(Row::measure).collect();
    let (mut summary, mut tables) = (report::summary(&rows, sizes), report::tables(&rows));
    for (title, report) in planner::REPORTS {
        if title.contains(&options.only) {
            let (headline, table) = report()?;
            (summary, tables) = (summary + &headline, tables + &table);
        }
    }
    println!("{summary}{tables}");

    let units: BTreeMap<String, u64> = rows.iter().map(|row| (row.title.clone(), row.ours.own)).collect();
    if options.update {
        fs::write(workspace().join(SNAPSHOT), serde_json::to_string_pretty(&units)? + "\n")?;
        fs::write(workspace().join(CHART), chart::svg(&rows))?;
        fs::write(workspace().join(TABLES), [TABLES_HEAD, &tables].concat())?;
        return replace_summary(&summary);
    }
    check_growth(&units)
}

fn replace_summary(summary: &str) -> Result<()> {
    let page = fs::read_to_string(workspace().join(PAGE))?;
    let (head, rest) = page.split_once(MARKERS.0).context("no opening marker")?;
    let (_, tail) = rest.split_once(MARKERS.1).context("no closing marker")?;
    Ok(fs::write(workspace().join(PAGE), [head, MARKERS.0, summary, MARKERS.1, tail].concat())?)
}

fn check_growth(units: &BTreeMap<String, u64>) -> Result<()> {
    let snapshot: BTreeMap<String, u64> = serde_json::from_slice(&fs::read(workspace().join(SNAPSHOT))?)?;
    let grown: Vec<String> = units
        .iter()
        .filter_map(|(title, now)| match snapshot.get(title) {
            Some(before) if now <= before => None,
            Some(before) => Some(format!("  {title}: {before} -> {now}")),
            None => Some(format!("  {title}: new, {now}")),
        })
        .collect();
    if !grown.is_empty() {
        bail!(
            "compute units grew past {SNAPSHOT}:\n{}\nAnother compiler changes them too. To accept them, pass --update.",
            grown.join("\n")
        );
    }
    println!("No scenario grew past {SNAPSHOT}.");
    Ok(())
}
