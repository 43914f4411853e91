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
const CHART: &str = "docs/compute-units.svg";

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Options {
    /// Rewrite the snapshot, and the tables and chart in the docs. With `--only`, just that part's table.
    #[arg(long)]
    update: bool,
    /// Run only the scenarios whose name contains this, or `planned journeys`, `round trips` or `costs`.
    #[arg(long, default_value = "")]
    only: String,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let peer = backend::real("meteora_zap")
        .context("the benchmark needs the real binaries; see `cargo xtask programs`")?;
    let sizes = (fs::metadata(backend::built("zap"))?.len(), fs::metadata(peer)?.len());
    let chosen = scenarios::all().into_iter().filter(|scenario| scenario.title().contains(&options.only));
    let rows: Vec<Row> = chosen.map(Row::measure).collect();
    let is_whole = options.only.is_empty();
    let mut summaries = Vec::from_iter(is_whole.then(|| ("compute units", report::summary(&rows, sizes))));
    let mut tables = report::tables(&rows);
    for (title, report) in planner::REPORTS.into_iter().filter(|(title, _)| title.contains(&options.only)) {
        let (summary, table) = report()?;
        summaries.push((title, summary));
        tables += &table;
    }
    println!("{tables}\n## Summary\n");
    summaries.iter().for_each(|(_, summary)| println!("{summary}"));

    let units: BTreeMap<String, u64> = rows.iter().map(|row| (row.title.clone(), row.ours.own)).collect();
    if !options.update {
        return check_growth(&units);
    }
    if is_whole {
        fs::write(workspace().join(SNAPSHOT), serde_json::to_string_pretty(&units)? + "\n")?;
        fs::write(workspace().join(CHART), chart::svg(&rows))?;
    }
    summaries.iter().try_for_each(|(title, summary)| replace_summary(title, summary))
}

/// Between the page's markers for `title`.
fn replace_summary(title: &str, summary: &str) -> Result<()> {
    let (opening, closing) = (format!("<!-- bench: {title} -->\n"), "<!-- /bench -->");
    let page = fs::read_to_string(workspace().join(PAGE))?;
    let (head, rest) = page.split_once(&opening).with_context(|| format!("{PAGE} lacks {opening}"))?;
    let (_, tail) = rest.split_once(closing).context("no closing marker")?;
    Ok(fs::write(workspace().join(PAGE), [head, &opening, summary, closing, tail].concat())?)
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
