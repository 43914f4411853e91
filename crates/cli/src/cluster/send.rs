//! Lands a transaction at most once.
//!
//! The same signed bytes can be sent any number of times, since a cluster runs them once. A transaction
//! is signed anew only when the old one provably cannot land.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{bail, ensure, Context, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use serde_json::{json, Value};
use solana_keypair::Keypair;
use solana_message::Hash;
use solana_signer::Signer;
use solana_transaction::versioned::VersionedTransaction;
use zap_client::plan::PlannedTransaction;
use zap_client::{logs, Pubkey};

use super::rpc::{Rpc, RpcError, WithContext, COMMITMENT};

const SIGNINGS: usize = 3;
const INVALID_PARAMS: i64 = -32602;
const POLL: Duration = Duration::from_millis(500);
/// A price that moves before the transaction lands can add a deposit or a few bins.
const HEADROOM_UNITS: u32 = 50_000;
const MAX_COMPUTE_UNITS: u32 = 1_400_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Lifetime {
    blockhash: String,
    last_valid_block_height: u64,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Execution {
    err: Value,
    #[serde(alias = "logMessages")]
    logs: Option<Vec<String>>,
    units_consumed: Option<u32>,
    confirmation_status: Option<String>,
}

impl Execution {
    fn check(&self) -> Result<()> {
        let logs = self.logs.as_deref().unwrap_or_default();
        let lacks_sol = logs.iter().any(|line| line.contains("insufficient lamports"));
        match (&self.err, logs::error(logs)) {
            (Value::Null, _) => Ok(()),
            (_, Some((name, message))) => bail!("{name}: {message}"),
            (error, _) if lacks_sol || error == "AccountNotFound" => {
                bail!("the wallet has too little SOL for the fee and the rent")
            }
            (error, _) if error == "ProgramAccountNotFound" || error == "InvalidProgramForExecution" => {
                bail!("a program is not deployed on this cluster; check --program-id")
            }
            (error, _) => bail!("{error}. {}", logs.last().map_or("", String::as_str)),
        }
    }
}

/// The transaction with a compute limit from its simulation.
pub fn simulate(rpc: &Rpc, planned: &PlannedTransaction, payer: &Pubkey) -> Result<PlannedTransaction> {
    let unlimited = PlannedTransaction { compute_units: MAX_COMPUTE_UNITS, ..planned.clone() };
    let message = unlimited.message(payer, &[], Hash::default())?;
    let signatures = vec![Default::default(); message.header().num_required_signatures.into()];
    let config = json!({ "encoding": "base64", "replaceRecentBlockhash": true, "commitment": COMMITMENT });
    let params = json!([encode(&VersionedTransaction { signatures, message })?, config]);
    let execution = rpc.call::<WithContext<Execution>>("simulateTransaction", params)?.value;
    execution.check().context("the simulation failed")?;
    let with_headroom = |used: u32| used.saturating_add(used / 10 + HEADROOM_UNITS).min(MAX_COMPUTE_UNITS);
    Ok(PlannedTransaction {
        compute_units: execution.units_consumed.map_or(planned.compute_units, with_headroom),
        ..unlimited
    })
}

/// Returns the confirmed signature. Of `others`, only those that the transaction needs sign it.
pub fn send(rpc: &Rpc, planned: &PlannedTransaction, owner: &Keypair, others: &[Keypair]) -> Result<String> {
    for _ in 0..SIGNINGS {
        let lifetime = rpc
            .call::<WithContext<Lifetime>>("getLatestBlockhash", json!([{ "commitment": COMMITMENT }]))?
            .value;
        let message = planned.message(&owner.pubkey(), &[], lifetime.blockhash.parse()?)?;
        let required = &message.static_account_keys()[..message.header().num_required_signatures.into()];
        let signers: Vec<&Keypair> =
            others.iter().chain([owner]).filter(|key| required.contains(&key.pubkey())).collect();
        let transaction = VersionedTransaction::try_new(message, &signers)?;
        let (signature, wire) = (transaction.signatures[0].to_string(), encode(&transaction)?);

        if offer(rpc, &wire)? {
            eprintln!("Waiting for {signature}");
            let outcome = await_outcome(rpc, &wire, &signature, lifetime.last_valid_block_height);
            let unknown = || format!("{signature} may have landed; look it up before you run this again");
            if let Some(status) = outcome.with_context(unknown)? {
                let execution = Execution { logs: logs_of(rpc, &signature), ..status };
                return execution.check().with_context(|| format!("{signature} failed")).map(|()| signature);
            }
        }
        eprintln!("The blockhash expired and the transaction did not land. Signing it again.");
        sleep(POLL);
    }
    bail!("the transaction expired {SIGNINGS} times and never landed; try --with-compute-unit-price")
}

/// `None` if the RPC does not have them yet.
pub fn logs_of(rpc: &Rpc, signature: &str) -> Option<Vec<String>> {
    let config =
        json!({ "encoding": "base64", "commitment": COMMITMENT, "maxSupportedTransactionVersion": 0 });
    let transaction: Value = rpc.call("getTransaction", json!([signature, config])).ok()?;
    Execution::deserialize(&transaction["meta"]).ok()?.logs
}

/// The first delivery. False if the RPC turned down the blockhash, and so passed nothing on.
fn offer(rpc: &Rpc, wire: &str) -> Result<bool> {
    let params = json!([wire, { "encoding": "base64", "preflightCommitment": COMMITMENT }]);
    if let Err(RpcError::Refused { code, data, message }) =
        rpc.call_once::<String>("sendTransaction", &params)
    {
        ensure!(code != Some(INVALID_PARAMS), "the RPC refused the transaction: {message}");
        let preflight = Execution::deserialize(&data).unwrap_or_default();
        if preflight.err == "BlockhashNotFound" || message.contains("Blockhash not found") {
            return Ok(false);
        }
        if preflight.err != "AlreadyProcessed" {
            preflight.check().context("the RPC's preflight failed")?;
        }
    }
    // After any other failure, the RPC may have passed the transaction on.
    Ok(true)
}

/// `None` once the transaction can never land.
fn await_outcome(
    rpc: &Rpc,
    wire: &str,
    signature: &str,
    last_valid_height: u64,
) -> Result<Option<Execution>> {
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
    Ok(BASE64_STANDARD.encode(bincode::serialize(transaction)?))
}
