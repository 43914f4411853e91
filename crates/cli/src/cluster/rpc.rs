//! A JSON-RPC client that waits out rate limits.

use std::cell::RefCell;
use std::collections::HashMap;
use std::thread::sleep;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::Deserialize;
use serde_json::{json, Value};
use ureq::Agent;
use zap_client::{Account, AccountSource, Error, Pubkey};

use super::EncodedAccount;

pub const COMMITMENT: &str = "confirmed";
const RETRIES: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const TIMEOUT: Duration = Duration::from_secs(30);
/// A rate limit, as some providers report it, and a node that has fallen behind.
const BUSY_CODES: [i64; 3] = [429, -32429, -32005];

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

#[derive(Deserialize)]
pub struct WithContext<T> {
    pub value: T,
}

pub struct Rpc {
    url: String,
    agent: Agent,
    /// One plan sees each account once, so its quote and its limits agree.
    seen: RefCell<HashMap<Pubkey, Option<Account>>>,
}

impl Rpc {
    pub fn new(url: String) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).timeout_global(Some(TIMEOUT));
        Self { url, agent: config.build().into(), seen: RefCell::default() }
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
        let body = response.body_mut().read_json::<Value>();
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
                message: error["message"].as_str().map_or_else(|| error.to_string(), str::to_string),
                data: error["data"].clone(),
            }),
        }
    }

    fn fetch(&self, addresses: &[Pubkey]) -> anyhow::Result<()> {
        let keys: Vec<String> = addresses.iter().map(Pubkey::to_string).collect();
        let params = json!([keys, { "encoding": "base64", "commitment": COMMITMENT }]);
        let found: WithContext<Vec<Option<EncodedAccount>>> = self.call("getMultipleAccounts", params)?;
        for (address, account) in addresses.iter().zip(found.value) {
            self.seen.borrow_mut().insert(*address, account.map(EncodedAccount::decode).transpose()?);
        }
        Ok(())
    }
}

impl AccountSource for Rpc {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        let unseen: Vec<Pubkey> =
            addresses.iter().filter(|key| !self.seen.borrow().contains_key(key)).copied().collect();
        if !unseen.is_empty() {
            self.fetch(&unseen).map_err(|error| Error::Source(error.to_string()))?;
        }
        Ok(addresses.iter().map(|address| self.seen.borrow().get(address).cloned().flatten()).collect())
    }
}
