//! A transaction as bytes for an RPC.

use base64::prelude::{Engine, BASE64_STANDARD};
use solana_message::VersionedMessage;
use solana_signature::Signature;
use solana_signer::{Signer, SignerError};
use zap_client::Pubkey;

pub(super) struct Signed {
    pub signature: Signature,
    /// In base64.
    pub wire: String,
}

impl Signed {
    /// Of `signers`, only those that the message needs sign it.
    pub fn new(message: &VersionedMessage, signers: &[&dyn Signer]) -> Result<Self, SignerError> {
        let bytes = message.serialize();
        let sign = |key: &Pubkey| {
            let signer = signers.iter().find(|signer| signer.try_pubkey().is_ok_and(|its| its == *key));
            signer.ok_or_else(|| SignerError::Custom(format!("{key} must sign")))?.try_sign_message(&bytes)
        };
        let signatures: Vec<Signature> = signers_of(message).iter().map(sign).collect::<Result<_, _>>()?;
        Ok(Self { signature: signatures[0], wire: encode(message, &signatures) })
    }
}

/// With blank signatures, for a simulation.
pub(super) fn unsigned(message: &VersionedMessage) -> String {
    encode(message, &vec![Signature::default(); signers_of(message).len()])
}

fn signers_of(message: &VersionedMessage) -> &[Pubkey] {
    &message.static_account_keys()[..message.header().num_required_signatures.into()]
}

/// `solana-transaction` would do this only through `wincode`, whose version changes within its minor releases.
fn encode(message: &VersionedMessage, signatures: &[Signature]) -> String {
    let signatures: Vec<u8> = signatures.iter().flat_map(|signature| *signature.as_array()).collect();
    let count = vec![message.header().num_required_signatures];
    BASE64_STANDARD.encode(match message {
        VersionedMessage::V1(_) => [message.serialize(), signatures].concat(),
        _ => [count, signatures, message.serialize()].concat(),
    })
}
