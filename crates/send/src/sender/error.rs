//! Why a journey stopped, and how far it had come.

use solana_signature::Signature;
use solana_signer::SignerError;
use zap_client::failure::Failure;
use zap_client::plan::{Agreement, Opened};

use super::SentPart;
use crate::RpcError;

/// A journey stopped. Unless the cause is [`Cause::OutcomeUnknown`], what this lists is all that succeeded.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct SendError {
    /// Why.
    pub cause: Cause,
    /// The parts that landed whole.
    pub parts: Vec<SentPart>,
    /// Of every transaction that succeeded, those of `parts` included.
    pub signatures: Vec<Signature>,
    /// Put it into the journey to plan the rest, once the last transaction's outcome is known.
    pub agreement: Option<Agreement>,
    /// What the set-up of the unfinished part opened. Planning the journey again pays no rent twice.
    pub opened: Vec<Opened>,
    /// What the transaction that stopped would have opened.
    pub opening: Vec<Opened>,
}

/// Why a transaction was not sent, or did not succeed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The planner refused. [`QuoteBroken`](zap_client::Error::QuoteBroken) is for a later part that would cost more
    /// than the first quote allowed.
    #[error(transparent)]
    Plan(#[from] zap_client::Error),
    /// The RPC failed, or turned the transaction down.
    #[error(transparent)]
    Rpc(#[from] RpcError),
    /// The RPC does not take version 1 transactions.
    #[error("{0}. It may not take version 1")]
    UnsupportedVersion(RpcError),
    /// A simulation or a preflight failed, so it cost nothing.
    #[error("the simulation failed: {0}")]
    WouldFail(Box<Failure>),
    /// It landed and failed, so it cost only its fee.
    #[error("{signature} failed: {failure}")]
    Failed {
        /// The transaction's.
        signature: Signature,
        /// The program's error.
        failure: Box<Failure>,
    },
    /// The compute limit would have to rise, and the priority fee with it.
    #[error("the transaction now needs more compute than the quoted fee pays for. Get a new quote")]
    ComputeAboveQuote,
    /// A signer is missing, or would not sign.
    #[error("the transaction was not signed: {0}")]
    NotSigned(SignerError),
    /// [`Observer::save`](super::Observer::save) failed, so the transaction was not sent.
    #[error("could not save the journey's progress: {0}")]
    NotSaved(std::io::Error),
    /// Every signature provably expired, so it is safe to try again.
    #[error("the transaction expired each time that it was signed, and never landed")]
    Expired,
    /// It may have landed, or may still. Sending the journey again could spend twice.
    #[error("{signature} may have landed; look it up before you try again: {reason}")]
    OutcomeUnknown {
        /// The one to look up.
        signature: Signature,
        /// Why the wait ended.
        reason: String,
    },
    /// Parts keep landing, and the journey gets no nearer its end.
    #[error("the journey's parts make no progress")]
    Stalled,
}

impl SendError {
    /// See [`Cause::code`].
    pub fn code(&self) -> String {
        self.cause.code()
    }
}

impl Cause {
    /// A name that never changes, and that the TypeScript client and the command share.
    pub fn code(&self) -> String {
        let code = match self {
            Self::Plan(error) => return error.code(),
            Self::Rpc(error) => error.code(),
            Self::UnsupportedVersion(_) => "UnsupportedVersion",
            Self::WouldFail(failure) | Self::Failed { failure, .. } => &failure.code,
            Self::ComputeAboveQuote => "ComputationalBudgetExceeded",
            Self::NotSigned(_) => "SignatureRejected",
            Self::NotSaved(_) => "NotSaved",
            Self::Expired => "Expired",
            Self::OutcomeUnknown { .. } => "OutcomeUnknown",
            Self::Stalled => "Stalled",
        };
        code.into()
    }
}
