//! `plan_zap_in` and `plan_zap_out`: thin calls of the planner, with no limit on the cost.
//!
//! Their structs have only public fields, so none can be added. New options are on [`Journey`].

mod zap_in;
mod zap_out;

pub use zap_in::{DlmmRange, ZapInQuote, ZapInRequest};
pub use zap_out::{ZapOutQuote, ZapOutRequest};

use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_message::{v0, AddressLookupTableAccount, Hash, VersionedMessage};

use super::journey::Journey;
use super::transaction::{wire_size, JourneyTransaction};
use crate::route::jupiter::JupiterSwap;
use crate::route::Venue;
use crate::{Error, Instruction, Pubkey, Result};

#[derive(Clone, Debug)]
pub struct Plan<Quote> {
    /// Send them in order. All but the last only create accounts; the last moves every token.
    pub transactions: Vec<PlannedTransaction>,
    pub quote: Quote,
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
        Ok(wire_size(&self.message(payer, tables, Hash::default())?))
    }
}

impl<Quote> Plan<Quote> {
    fn new(transactions: Vec<JourneyTransaction>, quote: Quote) -> Self {
        let transactions =
            transactions.into_iter().map(|JourneyTransaction { instructions, compute_units, .. }| {
                PlannedTransaction { instructions, compute_units }
            });
        Self { transactions: transactions.collect(), quote }
    }
}

impl Journey<'_> {
    fn on_terms(
        self,
        slippage_bps: u16,
        jupiter: Option<&JupiterSwap>,
        lookup_tables: &[AddressLookupTableAccount],
    ) -> Self {
        let venues = jupiter.cloned().map(Venue::Route).into_iter().collect();
        // The caller compiles these plans, with the tables that it named.
        let (lookup_tables, uses_deployment_table) = (lookup_tables.to_vec(), false);
        Self { slippage_bps, max_cost_bps: None, venues, lookup_tables, uses_deployment_table, ..self }
    }
}
