//! Packs steps into as few transactions as will hold them.

use super::transaction::MAX_COMPUTE_UNITS;
use super::{AddressLookupTableAccount, Journey, JourneyTransaction, Load, Step};
use crate::{Error, Result};

/// The runtime allows 64 instructions at all depths together, and two are the compute budget's.
const MAX_CALLS: u32 = 62;

/// Set-up may go in earlier transactions. The core is atomic.
#[derive(Default)]
pub(super) struct Draft {
    pub setup: Vec<Step>,
    pub core: Vec<Step>,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl Draft {
    /// Estimates are generous, so if there is no lighter plan, a core above the compute limit gets its try.
    pub fn pack(self, journey: &Journey, is_lightest: bool) -> Result<Vec<JourneyTransaction>> {
        let transaction = |steps: &[Step]| JourneyTransaction::new(journey, &self.lookup_tables, steps);
        let is_light = |steps: &[Step]| {
            let load = steps.iter().fold(Load::default(), |total, step| total + step.load + step.headroom);
            load.units <= MAX_COMPUTE_UNITS && load.calls <= MAX_CALLS
        };
        if !transaction(&self.core).fits() || !(is_lightest || is_light(&self.core)) {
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
