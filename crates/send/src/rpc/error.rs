//! The four ways in which a call fails.

use std::fmt::Display;
use std::time::Duration;

use serde_json::Value;
use zap_client::text::printable;

pub(crate) const INVALID_PARAMS: i64 = -32602;
const LONGEST_MESSAGE: usize = 300;
/// Rate limits as providers report them, a node that is unhealthy or behind, and an internal error.
const BUSY_CODES: [i64; 7] = [429, -32429, -32004, -32005, -32014, -32016, -32603];

/// Why a call failed. None quotes the URL, which often holds an API key.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RpcError {
    /// A rate limit, or a node that is unhealthy or behind. It may pass.
    #[error("the RPC is rate-limiting, overloaded or behind: {reason}")]
    Busy {
        /// In the RPC's words.
        reason: String,
        /// How long the RPC asks to be left alone.
        retry_after: Option<Duration>,
    },
    /// No answer came. The request may still have arrived.
    #[error("could not reach the RPC: {0}")]
    Unreachable(String),
    /// The RPC will not do this.
    #[error("the RPC refused: {reason}")]
    Refused {
        /// The JSON-RPC error's code, or else the HTTP status.
        code: Option<i64>,
        /// In the RPC's words.
        reason: String,
        /// The JSON-RPC error's data.
        data: Value,
    },
    /// Something other than a Solana RPC answered.
    #[error("the answer is not a Solana RPC's: {0}")]
    Malformed(String),
}

impl RpcError {
    /// A name that never changes, and that the TypeScript client and the command share.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Busy { .. } => "RpcBusy",
            Self::Unreachable(_) => "RpcUnreachable",
            Self::Refused { .. } => "RpcRefused",
            Self::Malformed(_) => "RpcMalformed",
        }
    }

    /// From the `error` of a JSON-RPC answer.
    pub fn from_json_rpc(error: &Value) -> Self {
        let code = error["code"].as_i64();
        let message = error["message"].as_str().or(error.as_str());
        let reason = printable(message.unwrap_or(&error.to_string()), LONGEST_MESSAGE);
        if code.is_some_and(|code| BUSY_CODES.contains(&code)) {
            return Self::busy(reason);
        }
        Self::Refused { code, reason, data: error["data"].clone() }
    }

    /// From an HTTP status that is no success, and the body that came with it.
    pub fn from_http(status: u16, body: &str, retry_after: Option<Duration>) -> Self {
        let json: Value = serde_json::from_str(body).unwrap_or_default();
        let said = json["error"]["message"].as_str().or(json["error"].as_str()).unwrap_or(body);
        let reason = printable(format!("HTTP {status} {said}").trim(), LONGEST_MESSAGE);
        match (status, Self::from_json_rpc(&json["error"])) {
            (408 | 429 | 500.., _) | (_, Self::Busy { .. }) => Self::Busy { reason, retry_after },
            (..=412 | 414.., Self::Refused { code: code @ Some(_), data, .. }) => {
                Self::Refused { code, reason, data }
            }
            _ => Self::Refused { code: Some(status.into()), reason, data: Value::Null },
        }
    }

    pub(crate) fn busy(reason: impl Display) -> Self {
        Self::Busy { reason: reason.to_string(), retry_after: None }
    }

    pub(crate) fn malformed(reason: impl Display) -> Self {
        Self::Malformed(printable(&reason.to_string(), LONGEST_MESSAGE))
    }

    pub(crate) fn has_code(&self, codes: &[i64]) -> bool {
        matches!(self, Self::Refused { code: Some(code), .. } if codes.contains(code))
    }
}
