//! A JSON-RPC client that waits out rate limits.

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::sleep;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::Deserialize;
use serde_json::{json, Value};
use ureq::Agent;
use zap_client::text::printable;

pub const COMMITMENT: &str = "confirmed";
const RETRIES: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const TIMEOUT: Duration = Duration::from_secs(30);
/// A wallet's positions, 1,400 bins wide, can come in one answer.
const LONGEST_ANSWER_BYTES: u64 = 512 << 20;
const LONGEST_MESSAGE: usize = 300;
/// A rate limit, as some providers report it, and a node that has fallen behind.
const BUSY_CODES: [i64; 4] = [429, -32429, -32005, -32016];

/// None of these quote the URL, which often holds an API key.
#[derive(Debug, thiserror::Error)]
pub enum RpcError {
    #[error("the RPC is rate-limiting or overloaded; wait, or pass another --url")]
    Busy { retry_after: Option<Duration> },
    #[error("could not reach the RPC: {0}")]
    Unreachable(String),
    #[error("the RPC refused: {message}")]
    Refused { code: Option<i64>, message: String, data: Value },
    #[error("the answer is not a Solana RPC's: {0}")]
    Malformed(String),
}

impl RpcError {
    pub fn code(&self) -> &'static str {
        match self {
            Self::Busy { .. } => "RpcBusy",
            Self::Unreachable(_) => "RpcUnreachable",
            Self::Refused { .. } => "RpcRefused",
            Self::Malformed(_) => "RpcMalformed",
        }
    }
}

#[derive(Deserialize)]
pub struct WithContext<T> {
    pub value: T,
}

pub struct Rpc {
    url: String,
    agent: Agent,
    /// One URL can be many nodes, and one of them may not have seen our last transaction yet.
    landed_slot: AtomicU64,
}

impl Rpc {
    pub fn new(url: String) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).timeout_global(Some(TIMEOUT));
        Self { url, agent: config.build().into(), landed_slot: AtomicU64::new(0) }
    }

    pub fn note_landing(&self, slot: u64) {
        self.landed_slot.fetch_max(slot, Ordering::Relaxed);
    }

    /// The options of a read that sees all that has been sent.
    pub fn reading(&self) -> Value {
        let mut options = json!({ "encoding": "base64", "commitment": COMMITMENT });
        if let slot @ 1.. = self.landed_slot.load(Ordering::Relaxed) {
            options["minContextSlot"] = json!(slot);
        }
        options
    }

    /// For requests that are safe to repeat.
    pub fn call<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T, RpcError> {
        for attempt in 0..RETRIES {
            let backoff = FIRST_PAUSE * 2u32.pow(attempt);
            match self.call_once(method, &params) {
                Err(RpcError::Busy { retry_after }) => {
                    eprintln!("The RPC is busy. Trying again.");
                    sleep(retry_after.unwrap_or(backoff).min(LONGEST_PAUSE));
                }
                Err(RpcError::Unreachable(_)) if attempt < 2 => sleep(backoff),
                outcome => return outcome,
            }
        }
        self.call_once(method, &params)
    }

    pub fn call_once<T: DeserializeOwned>(&self, method: &str, params: &Value) -> Result<T, RpcError> {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        let response = self.agent.post(&self.url).send_json(request);
        let mut response = response.map_err(|error| RpcError::Unreachable(error.to_string()))?;
        let status = response.status();
        if status == 429 || status.is_server_error() {
            let seconds =
                response.headers().get("retry-after").and_then(|value| value.to_str().ok()?.parse().ok());
            return Err(RpcError::Busy { retry_after: seconds.map(Duration::from_secs) });
        }
        let body = response.body_mut().with_config().limit(LONGEST_ANSWER_BYTES).read_json::<Value>();
        let mut body =
            body.ok().filter(Value::is_object).ok_or(RpcError::Malformed(format!("HTTP {status}")))?;
        match &body["error"] {
            Value::Null => {
                T::deserialize(body["result"].take()).map_err(|error| RpcError::Malformed(error.to_string()))
            }
            error if error["code"].as_i64().is_some_and(|code| BUSY_CODES.contains(&code)) => {
                Err(RpcError::Busy { retry_after: None })
            }
            error => Err(RpcError::Refused {
                code: error["code"].as_i64(),
                message: printable(error["message"].as_str().unwrap_or(&error.to_string()), LONGEST_MESSAGE),
                data: error["data"].clone(),
            }),
        }
    }
}
