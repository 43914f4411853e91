//! What a node knows of a transaction.

use serde::Deserialize;
use serde_json::{json, Value};
use solana_signature::Signature;

use crate::rpc::{AtSlot, Rpc, RpcError};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Status {
    pub slot: u64,
    #[serde(default)]
    pub err: Value,
    confirmation_status: Option<String>,
}

impl Status {
    /// `with_history` looks beyond the node's last 300 slots.
    pub fn fetch(
        rpc: &Rpc,
        signature: &Signature,
        with_history: bool,
    ) -> Result<AtSlot<Option<Self>>, RpcError> {
        let params = json!([[signature.to_string()], { "searchTransactionHistory": with_history }]);
        let answer: AtSlot<[Option<Self>; 1]> = match rpc.call_once("getSignatureStatuses", &params) {
            // A node without history refuses to search it.
            Err(RpcError::Refused { .. }) if with_history => return Self::fetch(rpc, signature, false),
            answer => answer?,
        };
        Ok(answer.map(|[status]| status))
    }

    /// A fork can still undo one that is only `processed`.
    pub fn is_confirmed(&self) -> bool {
        matches!(self.confirmation_status.as_deref(), Some("confirmed" | "finalized"))
    }
}
