//! What is said when a journey stops: what has landed, and how to go on.

use serde_json::{json, Value};
use zap_client::plan::{Opened, OpenedKind, Source};
use zap_client::Pubkey;
use zap_send::{Cause, SendError, Sent, SentPart};

use super::Request;
use crate::problem::{from_sender, Problem};
use crate::report::sol;

/// The sender's error, or the command's own between two parts.
pub struct Stop {
    error: anyhow::Error,
    parts: Vec<SentPart>,
    signatures: Vec<String>,
    opened: Vec<Opened>,
    /// What the last transaction opened if it landed, when that is unknown.
    in_doubt: Option<Vec<Opened>>,
}

impl Stop {
    pub fn after(sent: Sent, error: anyhow::Error) -> Self {
        let signatures = sent.signatures().iter().map(ToString::to_string).collect();
        Self { error, signatures, parts: sent.parts, opened: Vec::new(), in_doubt: None }
    }
}

impl From<SendError> for Stop {
    fn from(SendError { cause, parts, signatures, opened, opening, .. }: SendError) -> Self {
        let in_doubt = matches!(cause, Cause::OutcomeUnknown { .. }).then_some(opening);
        let signatures = signatures.iter().map(ToString::to_string).collect();
        Self { error: from_sender(cause), parts, signatures, opened, in_doubt }
    }
}

pub fn explain(
    Stop { error, parts, signatures, opened, in_doubt }: Stop,
    request: &Request,
) -> anyhow::Error {
    let is_stale = matches!(error.downcast_ref(), Some(Cause::WouldFail(_) | Cause::ComputeAboveQuote));
    let mut problem = Problem::of(error);
    problem.has_landed = !signatures.is_empty() || in_doubt.is_some();
    if !problem.has_landed {
        problem.is_stale_plan = is_stale;
        return problem.into();
    }
    let (filled, empty) = (parts.first().and_then(SentPart::position), position_among(&opened));
    let doubtful = in_doubt.as_deref().and_then(position_among);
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
    let go_on = if in_doubt.is_some() { "If it did not land" } else { "To go on" };
    problem.add(match (empty, &request.source) {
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
    problem.detail("signatures", json!(signatures));
    problem.detail("parts_done", json!(parts.len()));
    problem.into()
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
