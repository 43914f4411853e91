//! Lands a transaction at most once.
//!
//! The same signed bytes can be sent any number of times, since a cluster runs them once. A transaction
//! is signed anew only when the old one provably cannot land.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{bail, Context, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use serde_json::{json, Value};
use solana_keypair::Keypair;
use solana_message::Hash;
use solana_signer::Signer;
use solana_transaction::versioned::VersionedTransaction;
use zap_client::failure::FailedTransaction;
use zap_client::plan::{JourneyTransaction, TransactionVersion};
use zap_client::Zap;

use super::landed::Landed;
use super::rpc::{Rpc, RpcError, WithContext, COMMITMENT};
use crate::problem::Problem;

/// The code of an error after which the transaction may or may not have landed.
pub const OUTCOME_UNKNOWN: &str = "OutcomeUnknown";
const SIGNINGS: usize = 3;
const INVALID_PARAMS: i64 = -32602;
const POLL: Duration = Duration::from_millis(500);
const MAX_COMPUTE_UNITS: u32 = 1_400_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Lifetime {
    blockhash: String,
    last_valid_block_height: u64,
}

/// A simulation's result, or a transaction's status.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Execution {
    err: Value,
    logs: Option<Vec<String>>,
    units_consumed: Option<u32>,
    confirmation_status: Option<String>,
    slot: u64,
}

pub struct Sender<'a> {
    pub rpc: &'a Rpc,
    pub zap: Zap,
}

impl Sender<'_> {
    /// The compute units that it uses, if the RPC says.
    pub fn simulate(&self, planned: &JourneyTransaction) -> Result<Option<u32>> {
        // A priority fee on the highest limit could take SOL that the journey needs.
        let mut unlimited = planned.clone();
        unlimited.compute_units = MAX_COMPUTE_UNITS;
        unlimited.compute_unit_price = 0;
        let message = unlimited.message(Hash::default())?;
        let signatures = vec![Default::default(); message.header().num_required_signatures.into()];
        let mut options = self.rpc.reading();
        options["replaceRecentBlockhash"] = json!(true);
        let params = json!([encode(&VersionedTransaction { signatures, message })?, options]);
        let execution = match self.rpc.call::<WithContext<Execution>>("simulateTransaction", params) {
            Err(error @ RpcError::Refused { code: Some(INVALID_PARAMS), .. }) if is_v1(planned) => {
                let advice = "It may not take version 1; pass --transaction-version 0";
                bail!(Problem::new("UnsupportedVersion", format!("{error}. {advice}")))
            }
            answer => answer?.value,
        };
        self.check(&unlimited, &execution).context("the simulation failed")?;
        Ok(execution.units_consumed)
    }

    /// Returns the confirmed signature. Of `keys`, only those that the transaction needs sign it.
    pub fn send(&self, planned: &JourneyTransaction, keys: &[&Keypair]) -> Result<String> {
        for _ in 0..SIGNINGS {
            let params = json!([{ "commitment": COMMITMENT }]);
            let lifetime = self.rpc.call::<WithContext<Lifetime>>("getLatestBlockhash", params)?.value;
            let blockhash =
                lifetime.blockhash.parse().map_err(|_| RpcError::Malformed("its blockhash".into()))?;
            let message = planned.message(blockhash)?;
            let required = &message.static_account_keys()[..message.header().num_required_signatures.into()];
            let signers: Vec<&Keypair> =
                keys.iter().copied().filter(|key| required.contains(&key.pubkey())).collect();
            let transaction = VersionedTransaction::try_new(message, &signers)?;
            let (signature, wire) = (transaction.signatures[0].to_string(), encode(&transaction)?);

            if self.offer(planned, &wire)? {
                eprintln!("Waiting for {signature}");
                let outcome = await_outcome(self.rpc, &wire, &signature, lifetime.last_valid_block_height);
                if let Some(status) = outcome.map_err(|error| unknown_outcome(&signature, &error))? {
                    return self.conclude(planned, signature, status);
                }
            }
            eprintln!("The blockhash expired and the transaction did not land. Signing it again.");
            sleep(POLL);
        }
        let advice = "try --with-compute-unit-price auto";
        bail!(Problem::new(
            "Expired",
            format!("the transaction expired {SIGNINGS} times and never landed; {advice}")
        ))
    }

    /// The first delivery. False if the RPC turned down the blockhash, and so passed nothing on.
    fn offer(&self, planned: &JourneyTransaction, wire: &str) -> Result<bool> {
        let params = json!([wire, { "encoding": "base64", "preflightCommitment": COMMITMENT }]);
        match self.rpc.call_once::<String>("sendTransaction", &params) {
            Err(error @ RpcError::Refused { code: Some(INVALID_PARAMS), .. }) => bail!(error),
            Err(RpcError::Refused { data, message, .. }) => {
                let preflight = Execution::deserialize(&data).unwrap_or_default();
                if preflight.err == "BlockhashNotFound" || message.contains("Blockhash not found") {
                    return Ok(false);
                }
                if preflight.err != "AlreadyProcessed" {
                    self.check(planned, &preflight).context("the RPC's preflight failed")?;
                }
            }
            // After any other failure, the RPC may have passed the transaction on.
            Ok(_) | Err(_) => {}
        }
        Ok(true)
    }

    fn conclude(
        &self,
        planned: &JourneyTransaction,
        signature: String,
        mut status: Execution,
    ) -> Result<String> {
        self.rpc.note_landing(status.slot);
        if !status.err.is_null() {
            status.logs = Landed::fetch(self.rpc, &signature).and_then(|landed| landed.log_messages);
        }
        self.check(planned, &status).with_context(|| format!("{signature} failed"))?;
        Ok(signature)
    }

    fn check(&self, planned: &JourneyTransaction, execution: &Execution) -> Result<()> {
        if execution.err.is_null() {
            return Ok(());
        }
        // Version 1 has its budget in its header.
        let failed = FailedTransaction {
            error: &execution.err,
            payer: planned.payer,
            instructions: &if is_v1(planned) { planned.instructions.clone() } else { planned.with_budget() },
            logs: execution.logs.as_deref().unwrap_or_default(),
        };
        bail!(self.zap.explain(self.rpc, &failed))
    }
}

fn is_v1(planned: &JourneyTransaction) -> bool {
    planned.version == TransactionVersion::V1
}

fn unknown_outcome(signature: &str, error: &RpcError) -> Problem {
    let message = format!("{signature} may have landed; look it up before you run this again: {error}");
    let mut problem = Problem::new(OUTCOME_UNKNOWN, message);
    problem.detail("signature", json!(signature));
    problem
}

/// `None` once the transaction can never land.
fn await_outcome(
    rpc: &Rpc,
    wire: &str,
    signature: &str,
    last_valid_height: u64,
) -> Result<Option<Execution>, RpcError> {
    loop {
        // The height comes first: a transaction unseen after a final block past its lifetime is gone.
        let final_height: u64 = rpc.call("getBlockHeight", json!([{ "commitment": "finalized" }]))?;
        let has_expired = final_height > last_valid_height;
        let params = json!([[signature], { "searchTransactionHistory": has_expired }]);
        let [status] = rpc.call::<WithContext<[Option<Execution>; 1]>>("getSignatureStatuses", params)?.value;
        match status {
            Some(status) if status.confirmation_status.as_deref() != Some("processed") => {
                return Ok(Some(status))
            }
            None if has_expired => return Ok(None),
            Some(_) => {}
            None => {
                let params = json!([wire, { "encoding": "base64", "skipPreflight": true }]);
                // Only the status decides the outcome.
                rpc.call_once::<String>("sendTransaction", &params).ok();
            }
        }
        sleep(POLL);
    }
}

fn encode(transaction: &VersionedTransaction) -> Result<String> {
    Ok(BASE64_STANDARD.encode(wincode::serialize(transaction)?))
}
