//! The rules for landing once, against a stand-in cluster whose time passes only when it is asked for a status.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{json, Value};
use solana_message::Hash;
use solana_signature::Signature;
use zap_client::{AccountSource, Pubkey};

use super::delivery::{Delivery, Fate};
use super::expiry::Baseline;
use super::signed::Signed;
use crate::{Rpc, RpcError, Transport};

const FIRST_SLOT: u64 = 1_000;
const SLOTS_PER_POLL: u64 = 10;
const BALANCE: u64 = 1_000_000;

type Answer = Result<Value, RpcError>;

/// It replaces the cluster's own answer, or returns `None`.
type Fault = fn(&mut Chain, &str, &Value) -> Option<Answer>;

#[derive(Default)]
struct Chain {
    slot: u64,
    landed_at: Option<u64>,
    /// Another transaction of the payer's has landed.
    has_paid_elsewhere: bool,
    calls: Vec<(&'static str, Value)>,
}

struct StandIn {
    chain: Mutex<Chain>,
    fault: Fault,
}

impl Transport for StandIn {
    fn request(&self, method: &'static str, params: &Value) -> Answer {
        let mut chain = self.chain.lock().unwrap();
        chain.calls.push((method, params.clone()));
        chain.slot += if method == "getSignatureStatuses" { SLOTS_PER_POLL } else { 0 };
        (self.fault)(&mut chain, method, params).unwrap_or_else(|| Ok(chain.answer(method, params)))
    }
}

impl Chain {
    fn count(&self, method: &str) -> usize {
        self.calls.iter().filter(|(called, _)| *called == method).count()
    }

    fn answer(&mut self, method: &str, params: &Value) -> Value {
        let status = |slot: u64, signature: String| json!({ "slot": slot, "signature": signature, "confirmationStatus": "confirmed" });
        let ours = self.landed_at.map(|slot| status(slot, Signature::default().to_string()));
        let value = match method {
            "sendTransaction" => {
                self.landed_at.get_or_insert(self.slot + 1);
                return json!("a signature");
            }
            "getSignaturesForAddress" => {
                let other = self.has_paid_elsewhere.then(|| status(FIRST_SLOT + 5, "another".into()));
                return ours.into_iter().chain(other).chain([status(1, "the first".into())]).collect();
            }
            "getSignatureStatuses" => json!([ours]),
            "getLatestBlockhash" => {
                json!({ "blockhash": Hash::default().to_string(), "lastValidBlockHeight": self.slot + 150 })
            }
            "isBlockhashValid" => json!(self.slot <= FIRST_SLOT + 150),
            _ => {
                let lamports = BALANCE - u64::from(ours.is_some()) - u64::from(self.has_paid_elsewhere);
                let account = json!({ "lamports": lamports, "owner": Pubkey::default().to_string(), "data": ["", "base64"] });
                json!(vec![account; params[0].as_array().unwrap().len()])
            }
        };
        at(self.slot, value)
    }
}

fn at(slot: u64, value: Value) -> Value {
    json!({ "context": { "slot": slot }, "value": value })
}

fn connect(fault: Fault) -> (Rpc, Arc<StandIn>) {
    let cluster =
        Arc::new(StandIn { chain: Mutex::new(Chain { slot: FIRST_SLOT, ..Chain::default() }), fault });
    (Rpc::with_transport(cluster.clone()).with_poll(Duration::ZERO), cluster)
}

fn fate_under(fault: Fault) -> Fate {
    let (rpc, _) = connect(fault);
    let baseline = Baseline::read(&rpc, Pubkey::default()).unwrap();
    let signed = Signed { signature: Signature::default(), wire: String::new() };
    Delivery::new(&rpc, &signed, &baseline).await_fate()
}

fn dropping(_: &mut Chain, method: &str, _: &Value) -> Option<Answer> {
    (method == "sendTransaction").then(|| Ok(json!("a signature")))
}

fn forbidden() -> Answer {
    Err(RpcError::from_http(403, r#"{"error":"This key is read-only"}"#, None))
}

#[test]
fn a_dropped_transaction_expires() {
    assert!(matches!(fate_under(dropping), Fate::Expired));
}

#[test]
fn it_expires_too_while_the_payer_sends_others() {
    let fate = fate_under(|chain, method, params| {
        chain.has_paid_elsewhere |= method == "sendTransaction";
        dropping(chain, method, params)
    });
    assert!(matches!(fate, Fate::Expired));
}

#[test]
fn statuses_from_a_node_that_lags_prove_nothing() {
    let fate = fate_under(|_, method, _| {
        (method == "getSignatureStatuses").then(|| Ok(at(FIRST_SLOT, json!([null]))))
    });
    assert!(matches!(fate, Fate::Unknown { .. }));
}

#[test]
fn the_payers_history_shows_a_landing_that_has_no_status() {
    let fate = fate_under(|chain, method, _| {
        (method == "getSignatureStatuses").then(|| Ok(at(chain.slot, json!([null]))))
    });
    assert!(matches!(fate, Fate::Confirmed(_)));
}

#[test]
fn a_balance_that_no_history_explains_proves_nothing() {
    let fate = fate_under(|chain, method, _| match method {
        "getSignatureStatuses" => Some(Ok(at(chain.slot, json!([null])))),
        "getSignaturesForAddress" => Some(Ok(json!([]))),
        _ => None,
    });
    assert!(matches!(fate, Fate::Unknown { .. }));
}

#[test]
fn a_wrong_height_does_not_end_the_lifetime() {
    let fate = fate_under(|chain, method, params| match method {
        "getLatestBlockhash" if params[0]["commitment"] == "finalized" => {
            Some(Ok(at(chain.slot, json!({ "blockhash": "", "lastValidBlockHeight": u32::MAX }))))
        }
        "isBlockhashValid" => Some(Ok(at(chain.slot, json!(false)))),
        _ if chain.slot < FIRST_SLOT + 130 => dropping(chain, method, params),
        _ => None,
    });
    assert!(matches!(fate, Fate::Confirmed(_)));
}

#[test]
fn an_unknown_blockhash_and_an_unhealthy_node_are_waited_out() {
    let fate = fate_under(|chain, method, _| {
        let error = match (method, chain.count(method)) {
            ("sendTransaction", ..=5) => json!({ "code": -32002, "data": { "err": "BlockhashNotFound" } }),
            ("sendTransaction", 6) => json!({ "code": -32005, "message": "Node is unhealthy" }),
            _ => return None,
        };
        Some(Err(RpcError::from_json_rpc(&error)))
    });
    assert!(matches!(fate, Fate::Confirmed(_)));
}

#[test]
fn a_refusal_keeps_the_rpcs_reason() {
    let fate = fate_under(|_, method, _| (method == "sendTransaction").then(forbidden));
    assert!(matches!(fate, Fate::Refused(error) if error.to_string().contains("403 This key is read-only")));
}

#[test]
fn a_refusal_proves_nothing_while_no_node_gives_a_status() {
    let fate = fate_under(|_, method, _| match method {
        "sendTransaction" => Some(forbidden()),
        "getSignatureStatuses" => Some(Err(RpcError::busy("not now"))),
        _ => None,
    });
    assert!(matches!(fate, Fate::Unknown { .. }));
}

#[test]
fn reads_shrink_to_a_cap_on_accounts_and_stay_there() {
    let (rpc, cluster) = connect(|_, _, params| {
        let refusal = r#"{"error":{"code":-32615,"message":"limited to a 5 range"}}"#;
        (params[0].as_array()?.len() > 5).then(|| Err(RpcError::from_http(413, refusal, None)))
    });
    for _ in 0..2 {
        assert_eq!(rpc.accounts(&[Pubkey::default(); 12]).unwrap().len(), 12);
    }
    let calls = &cluster.chain.lock().unwrap().calls;
    let sizes = Vec::from_iter(calls.iter().map(|(_, params)| params[0].as_array().unwrap().len()));
    assert_eq!(sizes, [12, 10, 5, 5, 2, 5, 5, 2]);
}

#[test]
fn a_read_from_before_a_landing_is_passed_over_and_has_a_code() {
    let (rpc, cluster) = connect(|_, _, _| None);
    rpc.read_nothing_before(FIRST_SLOT + 1);
    let error = rpc.account(&Pubkey::default()).unwrap_err();
    assert_eq!(rpc.cause_of(&error).unwrap().code(), "RpcBusy");
    let calls = &cluster.chain.lock().unwrap().calls;
    assert!(
        calls.len() == 8 && calls.iter().all(|(_, params)| params[1]["minContextSlot"] == FIRST_SLOT + 1)
    );
}

#[test]
fn the_priority_fee_counts_only_slots_that_had_a_price() {
    let (rpc, _) = connect(|_, _, _| {
        let prices = [0; 146].into_iter().chain([20_000, 30_000, 40_000, 9_000_000]);
        Some(Ok(prices.map(|price| json!({ "prioritizationFee": price })).collect()))
    });
    assert_eq!(
        [500_000, 700].map(|cap| rpc.compute_unit_price(&Pubkey::default(), cap).unwrap()),
        [40_000, 700]
    );
}
