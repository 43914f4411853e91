//! What has landed so far, for the result or for the error that cuts a journey short.

use serde_json::{json, Value};
use zap_client::plan::{Opened, OpenedKind, Source};
use zap_client::Pubkey;

use super::outcome::Outcome;
use super::Request;
use crate::cluster::send::OUTCOME_UNKNOWN;
use crate::problem::Problem;
use crate::report::{sol, Report};

#[derive(Default)]
pub struct Progress {
    /// Of the part in hand, as is `opened`.
    pub signatures: Vec<String>,
    pub opened: Vec<Opened>,
    /// What the transaction that was sent last would open.
    pub opening: Vec<Opened>,
    done: Vec<Part>,
}

struct Part {
    report: Report,
    signatures: Vec<String>,
    outcome: Outcome,
}

impl Progress {
    pub fn parts(&self) -> usize {
        self.done.len()
    }

    pub fn complete_part(&mut self, mut report: Report, outcome: Outcome, as_json: bool) {
        let signatures = std::mem::take(&mut self.signatures);
        self.opened.clear();
        if !as_json {
            report = Report::default();
        }
        report.field("sent", json!(true)).row("Signatures", signatures.join(" "), json!(signatures));
        report.nest("result", outcome.report.clone());
        if !as_json {
            report.print(false);
        }
        self.done.push(Part { report, signatures, outcome });
    }

    /// People have seen each part. Programs get one object: the first quote, and the sum of the results.
    pub fn print_whole(&self, as_json: bool) {
        let Some(mut whole) = self.done.first().filter(|_| as_json).map(|part| part.report.clone()) else {
            return;
        };
        if self.parts() > 1 {
            whole.field("signatures", json!(self.all_signatures()));
            whole.field("result", Outcome::sum(self.done.iter().map(|part| &part.outcome)));
            whole.field("parts", self.done.iter().map(|part| part.report.to_json()).collect());
        }
        whole.print(as_json);
    }

    pub fn interrupted(&self, error: anyhow::Error, request: &Request) -> anyhow::Error {
        let is_unknown = error.downcast_ref().is_some_and(|it: &Problem| it.code == OUTCOME_UNKNOWN);
        let signatures = self.all_signatures();
        if signatures.is_empty() && !is_unknown {
            return error;
        }
        let mut problem = Problem::of(error, false);
        if let Some(position) = position_among(&self.opening).filter(|_| is_unknown) {
            problem.add(format!("If it landed, it opened position {position}"));
            problem.detail("position", json!(position.to_string()));
        }
        if self.parts() > 0 {
            problem.add(format!("Parts that have landed, and stay: {}", self.parts()));
        }
        if let Some(Value::String(position)) =
            self.done.first().map(|part| part.report.to_json()["position"].take())
        {
            problem.add(format!("They went into position {position}"));
            problem.detail("position", json!(position));
        }
        if !self.opened.is_empty() {
            let listed: Vec<String> = self.opened.iter().map(describe).collect();
            problem.add(format!("The set-up landed, and opened {}", listed.join(", ")));
        }
        let position = position_among(&self.opened);
        let go_on = if is_unknown { "If it did not land" } else { "To go on" };
        problem.add(match (position, &request.source) {
            (Some(position), Source::Wallet(_)) => {
                format!("{go_on}, run this again with `--position {position}`")
            }
            _ => format!("{go_on}, run the same command again"),
        });
        if let Some(position) = position {
            problem.add(format!("To get the position's rent back instead, run `zap close {position} both`"));
            problem.detail("position", json!(position.to_string()));
        }
        problem.detail("opened", self.opened.iter().map(to_json).collect());
        problem.detail("signatures", json!(signatures));
        problem.detail("parts_done", json!(self.parts()));
        problem.into()
    }

    fn all_signatures(&self) -> Vec<&String> {
        self.done.iter().flat_map(|part| &part.signatures).chain(&self.signatures).collect()
    }
}

fn position_among(opened: &[Opened]) -> Option<Pubkey> {
    opened.iter().find(|opened| opened.kind == OpenedKind::Position).map(|opened| opened.address)
}

fn describe(opened: &Opened) -> String {
    let kind = match opened.kind {
        OpenedKind::Position => "position",
        OpenedKind::TokenAccount => "token account",
        OpenedKind::BinArray => "bin array",
        OpenedKind::BitmapExtension => "bitmap extension",
        _ => "account",
    };
    format!("{kind} {} ({})", opened.address, sol(opened.rent))
}

fn to_json(opened: &Opened) -> Value {
    let (address, kind) = (opened.address.to_string(), format!("{:?}", opened.kind));
    json!({ "address": address, "kind": kind, "rent": opened.rent.to_string() })
}
