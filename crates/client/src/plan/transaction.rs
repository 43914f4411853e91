//! One transaction of a plan, in either version.

use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_message::{v0, v1, AddressLookupTableAccount, Hash, VersionedMessage};

use super::journey::Journey;
use crate::model::{compute, Compute, Opened, Step, TransactionVersion};
use crate::{Error, Instruction, Pubkey, Result};

/// Of a version 0 transaction.
pub const MAX_TRANSACTION_BYTES: usize = 1_232;
/// Version 0's default. Version 1 has none.
const MAX_LOADED_BYTES: u32 = 64 << 20;
const SIGNATURE_BYTES: usize = 64;
const LAMPORTS_PER_SIGNATURE: u64 = 5_000;
const MICRO_LAMPORTS: u128 = 1_000_000;
/// A simulation's units vary by a few hundredths with the numbers that the programs meet.
const VARIATION_DIVISOR: u32 = 32;

/// What it takes to log an error, so that a failure has its own name.
const ERROR_UNITS: u32 = 3_000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JourneyTransaction {
    /// Without the compute budget, which [`Self::message`] adds.
    pub instructions: Vec<Instruction>,
    /// The limit. It is an upper estimate until [`Self::fit_to`] lowers it.
    pub compute_units: u32,
    /// What a price that moves within the slippage may add to a simulation's units.
    pub headroom_units: u32,
    pub compute_unit_price: u64,
    pub opens: Vec<Opened>,
    pub payer: Pubkey,
    pub version: TransactionVersion,
    pub lookup_tables: Vec<AddressLookupTableAccount>,
}

impl JourneyTransaction {
    pub(super) fn new(
        journey: &Journey,
        lookup_tables: &[AddressLookupTableAccount],
        steps: &[Step],
    ) -> Self {
        let units = steps.iter().map(|step| step.compute.total()).sum::<Compute>().units;
        let mut opens: Vec<Opened> = Vec::new();
        for opened in steps.iter().filter_map(|step| step.opens) {
            match opens.iter_mut().find(|known| known.address == opened.address) {
                Some(known) => known.rent += opened.rent,
                None => opens.push(opened),
            }
        }
        Self {
            instructions: steps.iter().map(|step| step.instruction.clone()).collect(),
            compute_units: units.min(compute::MAX_UNITS),
            headroom_units: steps.iter().map(|step| step.compute.headroom.units).sum(),
            compute_unit_price: journey.compute_unit_price,
            opens,
            payer: journey.owner,
            version: journey.version,
            lookup_tables: if journey.version == TransactionVersion::V0 {
                lookup_tables.to_vec()
            } else {
                Vec::new()
            },
        }
    }

    /// The instructions of a version 0 transaction, with the compute limit and any price first.
    pub fn with_budget(&self) -> Vec<Instruction> {
        let limit = ComputeBudgetInstruction::set_compute_unit_limit(self.compute_units);
        let price = (self.compute_unit_price > 0)
            .then(|| ComputeBudgetInstruction::set_compute_unit_price(self.compute_unit_price));
        [limit].into_iter().chain(price).chain(self.instructions.iter().cloned()).collect()
    }

    pub fn message(&self, blockhash: Hash) -> Result<VersionedMessage> {
        let message = match self.version {
            TransactionVersion::V0 => {
                v0::Message::try_compile(&self.payer, &self.with_budget(), &self.lookup_tables, blockhash)
                    .map(VersionedMessage::V0)
            }
            TransactionVersion::V1 => {
                let config = v1::TransactionConfig {
                    priority_fee: Some(self.priority_fee()).filter(|fee| *fee > 0),
                    compute_unit_limit: Some(self.compute_units),
                    loaded_accounts_data_size_limit: Some(MAX_LOADED_BYTES),
                    heap_size: None,
                };
                v1::Message::try_compile_with_config(&self.payer, &self.instructions, blockhash, config)
                    .map(VersionedMessage::V1)
            }
        };
        message.map_err(|_| Error::TransactionTooLarge)
    }

    /// Sets the compute limit from what a simulation used.
    pub fn fit_to(&mut self, simulated_units: u32) {
        let margin = simulated_units / VARIATION_DIVISOR + ERROR_UNITS + self.headroom_units;
        self.compute_units = simulated_units.saturating_add(margin).min(compute::MAX_UNITS);
    }

    /// In lamports.
    pub fn network_fee(&self) -> u64 {
        let listed = self.instructions.iter().flat_map(|instruction| &instruction.accounts);
        let mut signers: Vec<Pubkey> =
            listed.filter(|meta| meta.is_signer).map(|meta| meta.pubkey).chain([self.payer]).collect();
        signers.sort_unstable();
        signers.dedup();
        (signers.len() as u64 * LAMPORTS_PER_SIGNATURE).saturating_add(self.priority_fee())
    }

    /// It is paid on the limit, not on what is used.
    fn priority_fee(&self) -> u64 {
        let fee =
            (u128::from(self.compute_unit_price) * u128::from(self.compute_units)).div_ceil(MICRO_LAMPORTS);
        fee.try_into().unwrap_or(u64::MAX)
    }

    pub(super) fn fits(&self) -> bool {
        self.spare_bytes().is_some()
    }

    /// What a wallet may still add, after a priority fee. `None` if it has too many bytes or accounts.
    pub fn spare_bytes(&self) -> Option<usize> {
        let message = Self { compute_unit_price: 1, ..self.clone() }.message(Hash::default()).ok()?;
        let lookups = message.address_table_lookups().unwrap_or_default().iter();
        let looked_up: usize =
            lookups.map(|table| table.writable_indexes.len() + table.readonly_indexes.len()).sum();
        let max_bytes = match self.version {
            TransactionVersion::V0 => MAX_TRANSACTION_BYTES,
            TransactionVersion::V1 => v1::MAX_TRANSACTION_SIZE,
        };
        let accounts = message.static_account_keys().len() + looked_up;
        max_bytes.checked_sub(wire_size(&message)).filter(|_| accounts <= compute::MAX_ACCOUNTS)
    }
}

/// The most that one of a journey's transactions pays: two signatures, and the highest compute limit.
pub(super) fn most_fee(journey: &Journey) -> u64 {
    let priority =
        (u128::from(journey.compute_unit_price) * u128::from(compute::MAX_UNITS)).div_ceil(MICRO_LAMPORTS);
    u64::try_from(priority).unwrap_or(u64::MAX).saturating_add(2 * LAMPORTS_PER_SIGNATURE)
}

/// With its signatures and their count.
pub(super) fn wire_size(message: &VersionedMessage) -> usize {
    1 + SIGNATURE_BYTES * usize::from(message.header().num_required_signatures) + message.serialize().len()
}
