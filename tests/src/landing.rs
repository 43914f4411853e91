//! Sends transactions as a cluster takes them: within its size limits, and with their own budgets.

use solana_message::{v1, VersionedMessage};
use solana_transaction::versioned::VersionedTransaction;
use zap_client::plan::{AddressLookupTableAccount, JourneyPlan, JourneyTransaction, MAX_TRANSACTION_BYTES};
use zap_client::Pubkey;

use crate::outcome::Outcome;
use crate::Chain;

const LOOKUP_TABLE_PROGRAM: Pubkey = Pubkey::from_str_const("AddressLookupTab1e1111111111111111111111111");

impl Chain {
    /// An active table of up to 256 addresses.
    pub fn create_lookup_table(&mut self, addresses: Vec<Pubkey>) -> AddressLookupTableAccount {
        // Initialized, never deactivated, last extended in slot 0, and frozen.
        let mut data = [&1_u32.to_le_bytes()[..], &u64::MAX.to_le_bytes(), &[0; 44]].concat();
        data.extend(addresses.iter().flat_map(|address| address.to_bytes()));
        let key = self.new_address();
        self.write(key, LOOKUP_TABLE_PROGRAM, data);
        AddressLookupTableAccount { key, addresses }
    }

    #[track_caller]
    pub fn send_planned(&mut self, transaction: &JourneyTransaction) -> Outcome {
        self.send_message(transaction.message(self.svm.latest_blockhash()).unwrap())
    }

    /// Sends every transaction of the plan, and returns the last one's outcome.
    #[track_caller]
    pub fn land(&mut self, plan: &JourneyPlan) -> Outcome {
        let (last, setup) = plan.transactions.split_last().unwrap();
        for transaction in setup {
            self.send_planned(transaction).ok();
        }
        self.send_planned(last)
    }

    /// Panics if a cluster would drop the message for its size.
    #[track_caller]
    pub fn send_message(&mut self, message: VersionedMessage) -> Outcome {
        let signers = usize::from(message.header().num_required_signatures);
        // Only the older formats count their signatures in a byte of its own.
        let (count, limit) = match message {
            VersionedMessage::V1(_) => (0, v1::MAX_TRANSACTION_SIZE),
            _ => (1, MAX_TRANSACTION_BYTES),
        };
        let size = count + signers * v1::SIGNATURE_SIZE + message.serialize().len();
        assert!(size <= limit, "a transaction of {size} bytes, where {limit} fit");
        let signatures = vec![Default::default(); signers];
        self.svm.send_transaction(VersionedTransaction { signatures, message }).into()
    }
}
