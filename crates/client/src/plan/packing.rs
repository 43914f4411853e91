//! Packs steps into as few transactions as will hold them.

use solana_message::AddressLookupTableAccount;

use super::journey::Journey;
use super::records::Records;
use super::transaction::JourneyTransaction;
use crate::chain::{lookup_table, Context};
use crate::model::{compute, Compute, Step, TransactionVersion};
use crate::{Error, Result};

/// The runtime allows 64 instructions at all depths together, and two are the compute budget's.
const MAX_CALLS: u32 = 62;

/// Estimates are generous by about a quarter, so a core up to this may still run.
const HOPELESS_UNITS: u32 = compute::MAX_UNITS / 4 * 5;

/// A wallet may add a program of its own, and a few instructions that assert balances.
const GUARD_BYTES: usize = 160;

/// Set-up may go in earlier transactions. The core is atomic.
#[derive(Default)]
pub(super) struct Draft {
    pub setup: Vec<Step>,
    pub core: Vec<Step>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl Draft {
    /// Uses the deployment's lookup table. Shares the records where that saves a transaction, or makes room
    /// for the plan or for a wallet's guard instructions.
    pub fn pack(
        mut self,
        context: &Context,
        journey: &Journey,
        records: &Records,
        is_lightest: bool,
    ) -> Result<Vec<JourneyTransaction>> {
        let is_wanted = journey.uses_deployment_table && journey.version == TransactionVersion::V0;
        let table =
            is_wanted.then(|| lookup_table::load(context.source, &lookup_table::ADDRESS).ok()).flatten();
        self.lookup_tables.extend(table.clone());
        let own = self.transactions(journey, is_lightest);
        let roomy = own
            .as_ref()
            .ok()
            .filter(|own| own.last().and_then(JourneyTransaction::spare_bytes) >= Some(GUARD_BYTES));
        if roomy.is_some_and(|own| own.len() == 1) {
            return own;
        }
        let Some(core) = table.and_then(|table| records.shared(context, &table, &self.core)) else {
            return own;
        };
        match (Self { core, ..self }).transactions(journey, is_lightest) {
            Ok(shared) if roomy.is_none_or(|own| shared.len() < own.len()) => Ok(shared),
            _ => own,
        }
    }

    /// If there is no lighter plan, a core a little above the compute limit gets its try.
    fn transactions(&self, journey: &Journey, is_lightest: bool) -> Result<Vec<JourneyTransaction>> {
        let transaction = |steps: &[Step]| JourneyTransaction::new(journey, &self.lookup_tables, steps);
        let is_light = |steps: &[Step]| {
            let total: Compute = steps.iter().map(|step| step.compute.total()).sum();
            total.units <= compute::MAX_UNITS && total.calls <= MAX_CALLS
        };
        let may_run =
            self.core.iter().map(|step| step.compute.expected).sum::<Compute>().units <= HOPELESS_UNITS;
        if !transaction(&self.core).fits() || !((is_lightest && may_run) || is_light(&self.core)) {
            return Err(Error::TransactionTooLarge);
        }
        let mut latest_first = vec![self.core.clone()];
        for step in self.setup.iter().rev() {
            let (alone, next) = (vec![step.clone()], latest_first.pop().unwrap_or_default());
            let joined = [&alone[..], &next].concat();
            let fits = is_light(&joined) && transaction(&joined).fits();
            latest_first.extend(if fits { vec![joined] } else { vec![next, alone] });
        }
        Ok(latest_first.iter().rev().map(|steps| transaction(steps)).collect())
    }
}
