//! What another process needs to finish a journey in parts, and make no part twice.

use base64::prelude::{Engine, BASE64_STANDARD};
use serde::{Deserialize, Serialize};
use serde_json::{json, Value};
use solana_signature::Signature;
use zap_client::plan::Agreement;

use super::delivery::MAX_POLLS;
use super::expiry::{Baseline, ExpiryProof};
use super::status::Status;
use super::{Cause, Sender};

/// A journey in parts, just before one of its transactions leaves. It holds no secret.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub(super) signature: Signature,
    pub(super) baseline: Baseline,
    pub(super) agreement: Agreement,
}

#[derive(Deserialize, Serialize)]
struct Stored {
    signature: String,
    baseline: Baseline,
    agreement: String,
}

impl Checkpoint {
    /// Of the transaction that was about to leave.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// For storage.
    pub fn to_json(&self) -> Value {
        json!(Stored {
            signature: self.signature.to_string(),
            baseline: self.baseline.clone(),
            agreement: BASE64_STANDARD.encode(self.agreement.to_bytes()),
        })
    }

    /// `None` unless `json` comes from [`Self::to_json`].
    pub fn from_json(json: &Value) -> Option<Self> {
        let Stored { signature, baseline, agreement } = Stored::deserialize(json).ok()?;
        let agreement = Agreement::from_bytes(&BASE64_STANDARD.decode(agreement).ok()?)?;
        Some(Self { signature: signature.parse().ok()?, baseline, agreement })
    }
}

impl Sender<'_> {
    /// Waits until the checkpoint's transaction has landed or never can, and returns the agreement to plan the
    /// rest from. The planner then reads from the chain which of the two it was. It sends nothing.
    ///
    /// # Errors
    /// [`Cause::OutcomeUnknown`] if the RPC shows neither.
    ///
    /// ```no_run
    /// # use zap_client::plan::Journey;
    /// # use zap_send::{Checkpoint, Sender};
    /// # fn finish(sender: &Sender, mut journey: Journey, saved: &Checkpoint) -> anyhow::Result<()> {
    /// journey.agreement = Some(sender.resume(saved)?);
    /// sender.send_plan(&journey, sender.plan(&journey)?)?;
    /// # Ok(()) }
    /// ```
    pub fn resume(&self, checkpoint: &Checkpoint) -> Result<Agreement, Cause> {
        let Checkpoint { signature, baseline, agreement } = checkpoint;
        let mut proof = ExpiryProof::new(self.rpc, baseline, *signature);
        for _ in 0..MAX_POLLS {
            let status = Status::fetch(self.rpc, signature, true).ok().and_then(|answer| answer.value);
            let landing = status.filter(Status::is_confirmed).map(|status| status.slot);
            if let Some(slot) = landing.or_else(|| proof.check_lifetime().ok().and(proof.end())) {
                self.rpc.read_nothing_before(slot);
                return Ok(agreement.clone());
            }
            self.rpc.pause();
        }
        let reason = "the RPC neither confirms it nor shows that its lifetime is over".into();
        Err(Cause::OutcomeUnknown { signature: *signature, reason })
    }
}
