//! Simulates one transaction, and lands it at most once.

use serde::Deserialize;
use serde_json::{json, Value};
use solana_message::Hash;
use solana_signature::Signature;
use zap_client::failure::{FailedTransaction, Failure};
use zap_client::plan::{Agreement, JourneyPlan, JourneyTransaction, TransactionVersion};

use super::delivery::{Delivery, Fate};
use super::expiry::Baseline;
use super::signed::{unsigned, Signed};
use super::status::Status;
use super::{Cause, Checkpoint, Landed, Observer, Progress, Sender};
use crate::rpc::{RpcError, INVALID_PARAMS};

const SIGNINGS: usize = 3;
const MAX_COMPUTE_UNITS: u32 = 1_400_000;

/// The result of a simulation or a preflight.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Simulation {
    err: Value,
    logs: Option<Vec<String>>,
    units_consumed: Option<u32>,
}

impl Sender<'_> {
    /// Sets a transaction's compute limit from its simulation, to at most `ceiling`, and the SOL that its
    /// routes may take.
    pub(super) fn fit(&self, plan: &mut JourneyPlan, index: usize, ceiling: u32) -> Result<(), Cause> {
        let simulation = self.run_unsigned(&plan.transactions[index])?;
        if index + 1 == plan.transactions.len() {
            self.zap.fit_route_rent(plan, &simulation.logs.unwrap_or_default());
        }
        let Some(used) = simulation.units_consumed else { return Ok(()) };
        if used > ceiling {
            return Err(Cause::ComputeAboveQuote);
        }
        plan.fit_to(index, used);
        let limit = &mut plan.transactions[index].compute_units;
        *limit = ceiling.min(*limit);
        Ok(())
    }

    fn run_unsigned(&self, planned: &JourneyTransaction) -> Result<Simulation, Cause> {
        // A priority fee on the highest limit could take SOL that the journey needs.
        let mut unlimited = planned.clone();
        unlimited.compute_units = MAX_COMPUTE_UNITS;
        unlimited.compute_unit_price = 0;
        let mut options = self.rpc.reading();
        options["replaceRecentBlockhash"] = json!(true);
        let params = json!([unsigned(&unlimited.message(Hash::default())?), options]);
        let answer = self.rpc.read::<Simulation>("simulateTransaction", &params);
        let simulation = answer.map_err(|error| self.explain_refusal(&unlimited, error))?.value;
        if simulation.err.is_null() {
            return Ok(simulation);
        }
        Err(Cause::WouldFail(self.explain(&unlimited, &simulation.err, simulation.logs)))
    }

    /// Returns the confirmed signature.
    pub(super) fn land(
        &self,
        planned: &JourneyTransaction,
        agreement: Option<&Agreement>,
        observer: &mut dyn Observer,
    ) -> Result<Signature, Cause> {
        for _ in 0..SIGNINGS {
            let baseline = Baseline::read(self.rpc, planned.payer)?;
            let message = planned.message(baseline.blockhash()?)?;
            let signed = Signed::new(&message, &self.signers).map_err(Cause::NotSigned)?;
            let signature = signed.signature;
            if let Some(agreement) = agreement.cloned() {
                let checkpoint = Checkpoint { signature, baseline: baseline.clone(), agreement };
                observer.save(&checkpoint).map_err(Cause::NotSaved)?;
            }
            observer.on_progress(Progress::Sending(signature));
            match Delivery::new(self.rpc, &signed, &baseline).await_fate() {
                Fate::Confirmed(status) => return self.conclude(planned, signature, &status),
                Fate::Refused(error) => return Err(self.explain_refusal(planned, error)),
                Fate::Unknown { reason } => return Err(Cause::OutcomeUnknown { signature, reason }),
                Fate::Expired => observer.on_progress(Progress::Expired(signature)),
            }
        }
        Err(Cause::Expired)
    }

    fn conclude(
        &self,
        planned: &JourneyTransaction,
        signature: Signature,
        status: &Status,
    ) -> Result<Signature, Cause> {
        self.rpc.read_nothing_before(status.slot);
        if status.err.is_null() {
            return Ok(signature);
        }
        let logs = Landed::fetch(self.rpc, &signature).map(|landed| landed.logs().to_vec());
        Err(Cause::Failed { signature, failure: self.explain(planned, &status.err, logs) })
    }

    fn explain_refusal(&self, planned: &JourneyTransaction, error: RpcError) -> Cause {
        let RpcError::Refused { data, .. } = &error else { return error.into() };
        let preflight = Simulation::deserialize(data).unwrap_or_default();
        let is_v1 = planned.version == TransactionVersion::V1;
        if is_v1 && error.has_code(&[INVALID_PARAMS]) {
            Cause::UnsupportedVersion(error)
        } else if preflight.err.is_null() {
            error.into()
        } else {
            Cause::WouldFail(self.explain(planned, &preflight.err, preflight.logs))
        }
    }

    fn explain(
        &self,
        planned: &JourneyTransaction,
        error: &Value,
        logs: Option<Vec<String>>,
    ) -> Box<Failure> {
        // Version 1 has its budget in its header.
        let is_v1 = planned.version == TransactionVersion::V1;
        let failed = FailedTransaction {
            error,
            payer: planned.payer,
            instructions: &if is_v1 { planned.instructions.clone() } else { planned.with_budget() },
            logs: &logs.unwrap_or_default(),
        };
        Box::new(self.zap.explain(self.rpc, &failed))
    }
}
