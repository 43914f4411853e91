//! Sends the same signed bytes until their fate is known. A cluster runs them at most once.

use serde_json::json;

use super::expiry::{Baseline, ExpiryProof, Finding};
use super::signed::Signed;
use super::status::Status;
use crate::rpc::{Rpc, RpcError, COMMITMENT};

/// Three minutes by default, which is over twice a blockhash's life.
pub(super) const MAX_POLLS: u32 = 450;
/// For an RPC that gives no status, or no proof once the lifetime is over.
const MAX_FRUITLESS_POLLS: u32 = 50;
const POLLS_BETWEEN_RESENDS: u32 = 5;
const LOOKS_AFTER_REFUSAL: u32 = 3;
/// A node drops its statuses after 300 slots, and looking further back is slow.
const POLLS_WITHOUT_HISTORY: u32 = 100;

pub(super) enum Fate {
    Confirmed(Status),
    Refused(RpcError),
    Expired,
    Unknown { reason: String },
}

enum Reception {
    Unsent,
    /// The only send was turned down.
    Refused(RpcError),
    /// No node has said that it took the transaction, but one may have.
    Unclear {
        refusal: Option<RpcError>,
    },
    Accepted,
}

pub(super) struct Delivery<'a> {
    rpc: &'a Rpc,
    signed: &'a Signed,
    proof: ExpiryProof<'a>,
    reception: Reception,
    polls: u32,
    polls_answered: u32,
    failures_in_a_row: u32,
    polls_since_lifetime: u32,
}

impl<'a> Delivery<'a> {
    pub fn new(rpc: &'a Rpc, signed: &'a Signed, baseline: &'a Baseline) -> Self {
        Self {
            rpc,
            signed,
            proof: ExpiryProof::new(rpc, baseline, signed.signature),
            reception: Reception::Unsent,
            polls: 0,
            polls_answered: 0,
            failures_in_a_row: 0,
            polls_since_lifetime: 0,
        }
    }

    pub fn await_fate(mut self) -> Fate {
        while self.polls < MAX_POLLS && self.polls_since_lifetime < MAX_FRUITLESS_POLLS {
            self.send();
            if let Some(fate) = self.poll() {
                return fate;
            }
            self.polls += 1;
            self.polls_since_lifetime += u32::from(self.proof.lifetime_is_over());
            self.rpc.pause();
        }
        Fate::Unknown { reason: "the RPC neither confirms it nor proves that it expired".into() }
    }

    fn is_resend_due(&self) -> bool {
        (self.polls + 1).is_multiple_of(POLLS_BETWEEN_RESENDS)
    }

    fn send(&mut self) {
        match self.reception {
            _ if self.proof.lifetime_is_over() => {}
            Reception::Unsent | Reception::Unclear { .. } => self.send_with_preflight(),
            Reception::Accepted if self.is_resend_due() => {
                let params = json!([self.signed.wire, { "encoding": "base64", "skipPreflight": true }]);
                // Only the status decides the outcome.
                self.rpc.call_once::<String>("sendTransaction", &params).ok();
            }
            Reception::Accepted | Reception::Refused(_) => {}
        }
    }

    fn send_with_preflight(&mut self) {
        let options = self.rpc.caught_up(json!({ "encoding": "base64", "preflightCommitment": COMMITMENT }));
        let answer = self.rpc.call_once::<String>("sendTransaction", &json!([self.signed.wire, options]));
        self.reception = match (answer, &self.reception) {
            (Ok(_), _) => Reception::Accepted,
            (Err(error), _) if says(&error, "AlreadyProcessed", "already been processed") => {
                Reception::Accepted
            }
            (Err(error), Reception::Unsent) if is_refusal(&error) => Reception::Refused(error),
            (Err(error), _) if is_refusal(&error) => Reception::Unclear { refusal: Some(error) },
            (Err(_), Reception::Unsent) => Reception::Unclear { refusal: None },
            (Err(_), _) => return,
        };
    }

    fn poll(&mut self) -> Option<Fate> {
        let with_history = self.proof.lifetime_is_over() || self.polls >= POLLS_WITHOUT_HISTORY;
        let answer = match Status::fetch(self.rpc, &self.signed.signature, with_history) {
            Ok(answer) => answer,
            Err(error) => return self.note_failure(&error),
        };
        self.failures_in_a_row = 0;
        self.polls_answered += 1;
        let slot = answer.slot();
        match (answer.value, &self.reception) {
            (Some(status), _) => self.note_status(status),
            (None, Reception::Refused(error)) => {
                (self.polls_answered >= LOOKS_AFTER_REFUSAL).then(|| Fate::Refused(error.clone()))
            }
            (None, _) => self.try_proof(slot),
        }
    }

    fn note_failure(&mut self, error: &RpcError) -> Option<Fate> {
        self.failures_in_a_row += 1;
        (self.failures_in_a_row >= MAX_FRUITLESS_POLLS).then(|| Fate::Unknown { reason: error.to_string() })
    }

    fn note_status(&mut self, status: Status) -> Option<Fate> {
        self.reception = Reception::Accepted;
        self.proof.note_status();
        status.is_confirmed().then_some(Fate::Confirmed(status))
    }

    /// A call that fails proves nothing, and the next poll tries again.
    fn try_proof(&mut self, absent_at: Option<u64>) -> Option<Fate> {
        if !self.proof.lifetime_is_over() {
            if self.is_resend_due() || self.proof.lifetime_may_be_over() {
                self.proof.check_lifetime().ok();
            }
            return None;
        }
        match self.proof.check_absence(absent_at?).ok()? {
            Finding::Unproven => None,
            Finding::Listed(status) => self.note_status(status),
            Finding::Expired { end } => {
                self.rpc.read_nothing_before(end);
                Some(match &self.reception {
                    Reception::Unclear { refusal: Some(refusal) } => Fate::Refused(refusal.clone()),
                    _ => Fate::Expired,
                })
            }
        }
    }
}

/// A node that lacks the blockhash is only behind the one that gave it.
fn is_refusal(error: &RpcError) -> bool {
    matches!(error, RpcError::Refused { .. }) && !says(error, "BlockhashNotFound", "Blockhash not found")
}

/// Some RPCs pass on only a preflight's message.
fn says(error: &RpcError, name: &str, message: &str) -> bool {
    matches!(error, RpcError::Refused { reason, data, .. } if data["err"] == name || reason.contains(message))
}
