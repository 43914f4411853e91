//! Packs steps into as few transactions as will hold them.

use solana_message::AddressLookupTableAccount;

use super::journey::Journey;
use super::transaction::JourneyTransaction;
use crate::model::{compute, Compute, Step};
use crate::{Error, Result};

/// The runtime allows 64 instructions at all depths together, and two are the compute budget's.
const MAX_CALLS: u32 = 62;

/// Estimates are generous by about a quarter, so a core up to this may still run.
const HOPELESS_UNITS: u32 = compute::MAX_UNITS / 4 * 5;

/// Set-up may go in earlier transactions. The core is atomic.
#[derive(Default)]
pub(super) struct Draft {
    pub setup: Vec<Step>,
    pub core: Vec<Step>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl Draft {
    /// If there is no lighter plan, a core a little above the compute limit gets its try.
    pub fn pack(self, journey: &Journey, is_lightest: bool) -> Result<Vec<JourneyTransaction>> {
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
