//! `getProgramAccounts`, which many RPCs refuse and some take minutes over.

use std::sync::mpsc::{channel, Receiver};
use std::thread;
use std::time::Instant;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap_client::{Account, Pubkey};

use super::accounts::KeyedAccount;
use super::{Rpc, RpcError};

/// Enough for the pools between three tokens.
const SEARCHES_AT_ONCE: usize = 18;

pub(super) type Found = Vec<(Pubkey, Account)>;

impl Rpc {
    pub(super) fn search_params(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> Value {
        let filters = filters.iter().map(|(offset, bytes)| {
            json!({ "memcmp": { "offset": offset, "bytes": BASE64_STANDARD.encode(bytes), "encoding": "base64" } })
        });
        let mut options = self.reading();
        options["filters"] = filters.collect::<Value>();
        if !options["minContextSlot"].is_null() {
            options["withContext"] = json!(true);
        }
        json!([program.to_string(), options])
    }

    pub(super) fn search_program(&self, params: &Value) -> Result<Found, RpcError> {
        let found: Vec<KeyedAccount> = match params[1]["withContext"].as_bool() {
            Some(true) => self.read("getProgramAccounts", params)?.value,
            _ => self.call("getProgramAccounts", params)?,
        };
        found.into_iter().map(KeyedAccount::decode).collect()
    }

    /// One answer for each search, all within the search timeout.
    pub(super) fn search_together(&self, searches: Vec<Value>) -> Result<Vec<Found>, RpcError> {
        let deadline = Instant::now() + self.search_timeout;
        let too_slow = || RpcError::busy(format!("the search took over {:?}", self.search_timeout));
        let mut answers = Vec::new();
        for batch in searches.chunks(SEARCHES_AT_ONCE) {
            for answer in Vec::from_iter(batch.iter().map(|params| self.start_search(params, deadline))) {
                let time_left = deadline.saturating_duration_since(Instant::now());
                answers.push(answer.recv_timeout(time_left).map_err(|_| too_slow())??);
            }
        }
        Ok(answers)
    }

    /// On a thread that nobody joins, since a transport cannot be told to give up.
    fn start_search(&self, params: &Value, deadline: Instant) -> Receiver<Result<Found, RpcError>> {
        let (sender, receiver) = channel();
        let rpc = Self { deadline: Some(deadline), on_retry: None, ..self.clone() };
        let params = params.clone();
        thread::spawn(move || sender.send(rpc.search_program(&params)).ok());
        receiver
    }
}
