//! Where a transaction keeps its balance records.
//!
//! A record lies at an address of its owner's, unless the transaction is short of bytes. It then moves to a
//! shared one, which the deployment's lookup table lists. That is second best only because transactions that
//! write to one account cannot run in parallel.

use solana_message::AddressLookupTableAccount;

use crate::chain::lookup_table::SHARED_RECORDS;
use crate::chain::Context;
use crate::model::{compute, Step};
use crate::{Instruction, Pubkey};

/// The records that one transaction opens.
#[derive(Default)]
pub(super) struct Records(Vec<Opening>);

struct Opening {
    token_account: Pubkey,
    budget: Option<u64>,
    instruction: Instruction,
}

impl Records {
    /// `budget` of what the account already holds counts as gain.
    pub fn open(&mut self, context: &Context, token_account: Pubkey, budget: Option<u64>) -> Step {
        let instruction = context.zap.record_transient(context.owner, token_account, None, budget);
        self.0.push(Opening { token_account, budget, instruction: instruction.clone() });
        Step::new(instruction, compute::RECORD)
    }

    /// `steps`, with their records at shared addresses. `None` if `table` does not list enough of those.
    pub fn shared(
        &self,
        Context { zap, owner, .. }: &Context,
        table: &AddressLookupTableAccount,
        steps: &[Step],
    ) -> Option<Vec<Step>> {
        let mut accounts = Vec::from_iter(self.0.iter().map(|opening| opening.token_account));
        accounts.sort_unstable();
        accounts.dedup();
        if accounts.is_empty() || accounts.len() > SHARED_RECORDS.into() {
            return None;
        }
        // Owners start at different records, so that few wait for one another.
        let indexes = (0..SHARED_RECORDS).cycle().skip(owner.to_bytes()[0].into());
        let mut steps = steps.to_vec();
        for (account, index) in accounts.into_iter().zip(indexes) {
            let (own, shared) = (zap.record(owner, &account), zap.shared_record(index));
            if !table.addresses.contains(&shared) {
                return None;
            }
            for Step { instruction, .. } in steps.iter_mut().filter(|step| step.lists(&own)) {
                if let Some(opening) = self.0.iter().find(|opening| opening.instruction == *instruction) {
                    *instruction = zap.record_transient(*owner, account, Some(index), opening.budget);
                }
                for meta in instruction.accounts.iter_mut().filter(|meta| meta.pubkey == own) {
                    meta.pubkey = shared;
                }
            }
        }
        Some(steps)
    }
}
