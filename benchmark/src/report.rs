//! Measures scenarios and lays the results out as Markdown.

use std::fmt::Write;

use zap::math::Pair;
use zap_client::Zap;
use zap_tests::backend::METEORA_ZAP_ID;
use zap_tests::{grouped, Chain, ZAP};

use crate::scenarios::{Group, Scenario, GROUPS};

pub struct Measurement {
    pub own: u64,
    total: u64,
    left: Option<Pair<u64>>,
}

pub enum Peer {
    Completed(Measurement),
    Failed(String),
    HasNoEquivalent,
}

pub struct Row {
    pub title: String,
    pub group: Group,
    pub name: String,
    pub ours: Measurement,
    peer: Peer,
}

impl Row {
    pub fn measure(scenario: Scenario) -> Self {
        let run = |zap: Zap| -> Peer {
            let mut chain = Chain::real().without_log_limit();
            let Some(trial) = (scenario.prepare)(&mut chain, zap) else { return Peer::HasNoEquivalent };
            let outcome = chain.send(&trial.instructions);
            match outcome.error() {
                Some(_) if outcome.crashed() => Peer::Failed("out of compute".into()),
                Some(name) => Peer::Failed(name.into()),
                None => Peer::Completed(Measurement {
                    own: outcome.own_units(&zap.program_id),
                    total: outcome.meta.compute_units_consumed,
                    left: trial.wallet.map(|wallet| wallet.map(|account| chain.balance(&account))),
                }),
            }
        };
        let ours = match run(ZAP) {
            Peer::Completed(measurement) => measurement,
            Peer::Failed(reason) => panic!("{} failed: {reason}", scenario.title()),
            Peer::HasNoEquivalent => panic!("{} has nothing to run", scenario.title()),
        };
        let peer = run(Zap { program_id: METEORA_ZAP_ID });
        Self { title: scenario.title(), group: scenario.group, name: scenario.name, ours, peer }
    }

    pub fn peer_units(&self) -> Option<u64> {
        let Peer::Completed(peer) = &self.peer else { return None };
        Some(peer.own)
    }

    fn ratio(&self) -> Option<f64> {
        self.peer_units().map(|peer| self.ours.own as f64 / peer as f64)
    }
}

/// Our and Meteora's geometric means, over the rows of `group` that both complete.
pub fn means(rows: &[Row], group: Group) -> Option<(f64, f64)> {
    let both: Vec<(u64, u64)> = rows
        .iter()
        .filter(|row| row.group == group)
        .filter_map(|row| Some((row.ours.own, row.peer_units()?)))
        .collect();
    let mean = |pick: fn(&(u64, u64)) -> u64| {
        (both.iter().map(|units| (pick(units) as f64).ln()).sum::<f64>() / both.len() as f64).exp()
    };
    (!both.is_empty()).then(|| (mean(|units| units.0), mean(|units| units.1)))
}

pub fn summary(rows: &[Row], (our_size, peer_size): (u64, u64)) -> String {
    let mut text = String::from("| Own compute units | Zap, mean | Zap, most | Meteora, mean | Ratio of means | Worst ratio |\n|---|--:|--:|--:|--:|--:|\n");
    for group in GROUPS {
        let Some((ours, peer)) = means(rows, group) else { continue };
        let members = || rows.iter().filter(|row| row.group == group);
        let most = members().map(|row| row.ours.own).max().unwrap_or(0);
        let worst = members().filter_map(Row::ratio).fold(0.0, f64::max);
        let units = [ours.round() as u64, most, peer.round() as u64].map(grouped).join(" | ");
        writeln!(text, "| {group} | {units} | {:.2} | {worst:.2} |", ours / peer).unwrap();
    }
    text += &crate::crossing::summary(rows);
    writeln!(text, "\nThe binary is {} bytes. Meteora's is {}.", grouped(our_size), grouped(peer_size))
        .unwrap();
    text
}

pub fn tables(rows: &[Row]) -> String {
    let mut text = String::new();
    for group in GROUPS.into_iter().filter(|group| rows.iter().any(|row| row.group == *group)) {
        writeln!(text, "\n## {group}\n").unwrap();
        text += "| Scenario | Own | Meteora's | Ratio | Total | Meteora's | Left, A / B | Meteora's |\n|---|--:|--:|--:|--:|--:|--:|--:|\n";
        rows.iter().filter(|row| row.group == group).for_each(|row| text += &line(row));
    }
    text
}

fn line(row: &Row) -> String {
    let cells = |measured: &Measurement| {
        let left = measured.left.map(|left| format!("{} / {}", grouped(left.a), grouped(left.b)));
        [grouped(measured.own), grouped(measured.total), left.unwrap_or_default()]
    };
    let [own, total, left] = cells(&row.ours);
    let [peer_own, peer_total, peer_left] = match &row.peer {
        Peer::Completed(measured) => cells(measured),
        Peer::Failed(reason) => [format!("fails: {reason}"), String::new(), String::new()],
        Peer::HasNoEquivalent => ["none".into(), String::new(), String::new()],
    };
    let ratio = row.ratio().map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
    format!(
        "| {} | {own} | {peer_own} | {ratio} | {total} | {peer_total} | {left} | {peer_left} |\n",
        row.name
    )
}
