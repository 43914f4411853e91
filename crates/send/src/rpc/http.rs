//! JSON-RPC over HTTP.

use std::time::Duration;

use serde_json::{json, Value};
use ureq::Agent;

use super::{RpcError, Transport};

const TIMEOUT: Duration = Duration::from_secs(30);
/// A wallet's positions, 1,400 bins wide, can come in one answer.
const LONGEST_ANSWER_BYTES: u64 = 512 << 20;
/// Parts of a URL that are shorter than this are not keys.
const SHORTEST_KEY: usize = 12;

pub(super) struct Http {
    url: String,
    agent: Agent,
}

impl Http {
    pub fn new(url: String) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).timeout_global(Some(TIMEOUT));
        Self { url, agent: config.build().into() }
    }

    /// A refusal may quote the request's path or query, where providers put the API key.
    fn without_keys(&self, text: &str) -> String {
        let parts = self.url.split(['/', '?', '&', '=']).skip(3);
        let keys = parts.filter(|part| part.len() >= SHORTEST_KEY);
        keys.fold(text.to_string(), |text, key| text.replace(key, "…"))
    }
}

impl Transport for Http {
    fn request(&self, method: &'static str, params: &Value) -> Result<Value, RpcError> {
        let unreachable = |error: ureq::Error| RpcError::Unreachable(self.without_keys(&error.to_string()));
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        let mut response = self.agent.post(&self.url).send_json(request).map_err(unreachable)?;
        let body = response.body_mut().with_config().limit(LONGEST_ANSWER_BYTES).read_to_vec();
        let status = response.status();
        if !status.is_success() {
            let seconds = response.headers().get("retry-after").and_then(|it| it.to_str().ok()?.parse().ok());
            let body = self.without_keys(&String::from_utf8_lossy(&body.unwrap_or_default()));
            return Err(RpcError::from_http(status.as_u16(), &body, seconds.map(Duration::from_secs)));
        }
        let answer = serde_json::from_slice(&body.map_err(unreachable)?).ok().filter(Value::is_object);
        let mut answer = answer.ok_or_else(|| RpcError::malformed("it holds no JSON object"))?;
        if let Some(Value::String(message)) = answer.pointer_mut("/error/message") {
            *message = self.without_keys(message);
        }
        match &answer["error"] {
            Value::Null => Ok(answer["result"].take()),
            error => Err(RpcError::from_json_rpc(error)),
        }
    }
}
