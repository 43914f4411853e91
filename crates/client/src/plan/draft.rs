//! Packs instructions into as few transactions as will hold them.

use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_message::{v0, AddressLookupTableAccount, Hash, VersionedMessage};

use crate::{Error, Instruction, Pubkey, Result};

pub const MAX_TRANSACTION_BYTES: usize = 1_232;
const MAX_COMPUTE_UNITS: u32 = 1_400_000;
const SIGNATURE_BYTES: usize = 64;
/// Room for a wallet to add a priority fee.
const PRICE_INSTRUCTION_BYTES: usize = 12;

/// Generous compute units for each kind of step. An offline plan cannot simulate.
pub(super) mod units {
    pub const SMALL: u32 = 5_000;
    pub const CREATE_ACCOUNT: u32 = 45_000;
    pub const RECORD: u32 = 30_000;
    pub const DAMM_V2_POSITION: u32 = 110_000;
    pub const DAMM_V2_CALL: u32 = 70_000;
    pub const DAMM_V1_CALL: u32 = 260_000;
    pub const DLMM_CALL: u32 = 50_000;
    pub const BIN_ARRAY: u32 = 330_000;
    pub const BIN_SWAPPED: u32 = 9_000;
    pub const BIN_DEPOSITED: u32 = 4_100;
    pub const BIN_WITHDRAWN: u32 = 6_000;
    pub const HOOKED_TRANSFER: u32 = 60_000;
    pub const JUPITER: u32 = 400_000;
}

#[derive(Clone, Debug, Default)]
pub struct PlannedTransaction {
    /// Without the compute limit, which [`Self::with_limit`] puts first.
    pub instructions: Vec<Instruction>,
    /// An upper estimate. Lower it to what a simulation used, if you can run one.
    pub compute_units: u32,
}

impl PlannedTransaction {
    pub fn with_limit(&self) -> Vec<Instruction> {
        let limit = ComputeBudgetInstruction::set_compute_unit_limit(self.compute_units);
        [&[limit], &self.instructions[..]].concat()
    }

    pub fn message(
        &self,
        payer: &Pubkey,
        tables: &[AddressLookupTableAccount],
        blockhash: Hash,
    ) -> Result<VersionedMessage> {
        let message = v0::Message::try_compile(payer, &self.with_limit(), tables, blockhash);
        message.map(VersionedMessage::V0).map_err(|_| Error::TransactionTooLarge)
    }

    /// On the wire, with its signatures.
    pub fn size(&self, payer: &Pubkey, tables: &[AddressLookupTableAccount]) -> Result<usize> {
        let message = self.message(payer, tables, Hash::default())?;
        Ok(1 + SIGNATURE_BYTES * usize::from(message.header().num_required_signatures)
            + message.serialize().len())
    }
}

/// Set-up may go in earlier transactions. The core is atomic.
#[derive(Default)]
pub(super) struct Draft {
    setup: Vec<(Instruction, u32)>,
    core: PlannedTransaction,
}

impl Draft {
    pub fn prepare(&mut self, instruction: Instruction, units: u32) {
        self.setup.push((instruction, units));
    }

    pub fn push(&mut self, instruction: Instruction, units: u32) {
        self.core.instructions.push(instruction);
        self.core.compute_units = self.core.compute_units.saturating_add(units);
    }

    /// Whether a core instruction lists `account`.
    pub fn lists(&self, account: &Pubkey) -> bool {
        self.core
            .instructions
            .iter()
            .flat_map(|instruction| &instruction.accounts)
            .any(|meta| meta.pubkey == *account)
    }

    pub fn pack(
        mut self,
        payer: &Pubkey,
        tables: &[AddressLookupTableAccount],
    ) -> Result<Vec<PlannedTransaction>> {
        let fits = |transaction: &PlannedTransaction| {
            let size = transaction.size(payer, tables).map(|size| size + PRICE_INSTRUCTION_BYTES);
            transaction.compute_units <= MAX_COMPUTE_UNITS
                && size.is_ok_and(|size| size <= MAX_TRANSACTION_BYTES)
        };
        // The estimates are generous, so a core above the limit still gets its try.
        self.core.compute_units = self.core.compute_units.min(MAX_COMPUTE_UNITS);
        if !fits(&self.core) {
            return Err(Error::TransactionTooLarge);
        }
        let mut latest_first = vec![self.core];
        for (instruction, compute_units) in self.setup.into_iter().rev() {
            let alone = PlannedTransaction { instructions: vec![instruction], compute_units };
            let next = latest_first.pop().unwrap_or_default();
            let joined = PlannedTransaction {
                instructions: [&alone.instructions[..], &next.instructions].concat(),
                compute_units: compute_units + next.compute_units,
            };
            latest_first.extend(if fits(&joined) { vec![joined] } else { vec![next, alone] });
        }
        latest_first.reverse();
        Ok(latest_first)
    }
}
