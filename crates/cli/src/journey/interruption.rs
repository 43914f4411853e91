//! What is said when a journey stops: what has landed, and how to go on.

use serde_json::{json, Value};
use zap_client::plan::{Opened, OpenedKind, Source};
use zap_client::Pubkey;
use zap_send::{Cause, SendError, SentPart};

use super::{Planner, Request};
use crate::problem::{from_sender, Problem};
use crate::report::sol;

impl Planner<'_> {
    pub(super) fn explain(&self, error: SendError, request: &Request, is_journalled: bool) -> Problem {
        let SendError { cause, parts, signatures, opened, opening, .. } = error;
        let is_stale = matches!(cause, Cause::WouldFail(_) | Cause::ComputeAboveQuote);
        let is_in_doubt = matches!(cause, Cause::OutcomeUnknown { .. });
        let mut problem = Problem::of(from_sender(cause));
        problem.has_landed = !signatures.is_empty() || is_in_doubt || self.unfinished().is_some();
        if !problem.has_landed {
            problem.is_stale_plan = is_stale;
            return problem;
        }
        let (filled, empty) = (parts.iter().find_map(SentPart::position), position_among(&opened));
        let doubtful = position_among(&opening).filter(|_| is_in_doubt);
        if let Some(position) = doubtful {
            problem.add(format!("If it landed, it opened position {position}"));
        }
        if !parts.is_empty() {
            problem.add(format!("Parts that have landed, and stay: {}", parts.len()));
        }
        if let Some(position) = filled {
            problem.add(format!("They went into position {position}"));
        }
        if !opened.is_empty() {
            let listed: Vec<String> = opened.iter().map(describe).collect();
            problem.add(format!("The set-up landed, and opened {}", listed.join(", ")));
        }
        let go_on = if is_in_doubt { "If it did not land" } else { "To go on" };
        problem.add(match (empty, &request.source) {
            _ if is_journalled => {
                format!("To go on, run the same command again, which repeats no part: `{}`", self.task)
            }
            (Some(position), Source::Wallet(_)) => {
                format!("{go_on}, run this again with `--position {position}`")
            }
            _ => format!("{go_on}, run the same command again"),
        });
        if let Some(position) = empty.filter(|_| filled.is_none()) {
            problem.add(format!("To get the position's rent back instead, run `zap close {position} both`"));
        }
        if let Some(position) = empty.or(filled).or(doubtful) {
            problem.detail("position", json!(position.to_string()));
        }
        problem.detail("opened", opened.iter().map(to_json).collect());
        problem.detail("signatures", signatures.iter().map(ToString::to_string).collect());
        problem.detail("parts_done", json!(parts.len()));
        problem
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
