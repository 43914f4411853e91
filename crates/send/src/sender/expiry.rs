//! The proof that a transaction never landed and never will. It trusts no single answer.

use serde::{Deserialize, Serialize};
use serde_json::json;
use solana_message::Hash;
use solana_signature::Signature;
use zap_client::Pubkey;

use super::status::Status;
use crate::rpc::{AtSlot, Rpc, RpcError, COMMITMENT};

/// A blockhash lives this many blocks, and so at least this many slots.
const LIFETIME: u64 = 150;
/// How often each half of the proof must hold.
const SIGHTINGS: u8 = 2;

/// The chain just before a transaction is signed.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Baseline {
    latest: AtSlot<LatestBlockhash>,
    payer: String,
    balance: AtSlot<u64>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct LatestBlockhash {
    blockhash: String,
    last_valid_block_height: u64,
}

#[derive(Deserialize)]
struct Balance {
    lamports: u64,
}

#[derive(Deserialize)]
struct Listed {
    signature: String,
    #[serde(flatten)]
    status: Status,
}

pub(super) enum Finding {
    /// It had not landed by this slot, and cannot land after it.
    Expired {
        end: u64,
    },
    /// The payer's history has it, although its status is missing.
    Listed(Status),
    Unproven,
}

pub(super) struct ExpiryProof<'a> {
    rpc: &'a Rpc,
    baseline: &'a Baseline,
    signature: Signature,
    /// The latest slot at which a node called the blockhash invalid, and how often one has.
    end: u64,
    times_over: u8,
    times_absent: u8,
}

impl Baseline {
    pub fn read(rpc: &Rpc, payer: Pubkey) -> Result<Self, RpcError> {
        let balance = rpc.read("getMultipleAccounts", &json!([[payer.to_string()], rpc.reading()]))?;
        let options = rpc.caught_up(json!({ "commitment": COMMITMENT }));
        let latest: AtSlot<LatestBlockhash> = rpc.read("getLatestBlockhash", &json!([options]))?;
        Ok(Self { latest, payer: payer.to_string(), balance: balance.map(lamports) })
    }

    pub fn blockhash(&self) -> Result<Hash, RpcError> {
        self.latest.value.blockhash.parse().map_err(|_| RpcError::malformed("its blockhash"))
    }

    /// Slots tell a blockhash that is too old for a node from one that is too new. Heights allow for skipped
    /// slots, until so many have passed that the height must be wrong.
    fn is_outlived_by(&self, later: &AtSlot<LatestBlockhash>) -> bool {
        let Some(slot) = self.latest.slot() else { return false };
        let blocks =
            later.value.last_valid_block_height.saturating_sub(self.latest.value.last_valid_block_height);
        later.has_reached(slot.saturating_add(if blocks > LIFETIME { LIFETIME } else { 2 * LIFETIME }))
    }
}

impl<'a> ExpiryProof<'a> {
    pub fn new(rpc: &'a Rpc, baseline: &'a Baseline, signature: Signature) -> Self {
        Self { rpc, baseline, signature, end: 0, times_over: 0, times_absent: 0 }
    }

    pub fn lifetime_is_over(&self) -> bool {
        self.times_over >= SIGHTINGS
    }

    /// The slot after which it cannot land, once the lifetime is over.
    pub fn end(&self) -> Option<u64> {
        self.lifetime_is_over().then_some(self.end)
    }

    pub fn lifetime_may_be_over(&self) -> bool {
        self.times_over > 0
    }

    pub fn check_lifetime(&mut self) -> Result<(), RpcError> {
        let finalized = self.rpc.call_once("getLatestBlockhash", &json!([{ "commitment": "finalized" }]))?;
        let (true, Some(slot)) = (self.baseline.is_outlived_by(&finalized), finalized.slot()) else {
            return Ok(());
        };
        let options = json!({ "commitment": COMMITMENT, "minContextSlot": slot });
        let is_valid: AtSlot<bool> = self
            .rpc
            .call_once("isBlockhashValid", &json!([self.baseline.latest.value.blockhash, options]))?;
        if let Some(end) = is_valid.slot().filter(|end| *end >= slot) {
            self.times_over = if is_valid.value { 0 } else { self.times_over + 1 };
            self.end = self.end.max(end);
        }
        Ok(())
    }

    /// A node has it, if only on a fork.
    pub fn note_status(&mut self) {
        self.times_absent = 0;
    }

    /// Weighs a node's answer that it has no status at this slot, once the lifetime is over.
    pub fn check_absence(&mut self, absent_at: u64) -> Result<Finding, RpcError> {
        if absent_at < self.end {
            return Ok(Finding::Unproven);
        }
        let options = json!({ "encoding": "base64", "commitment": COMMITMENT, "minContextSlot": self.end });
        let params = json!([[self.baseline.payer], options]);
        let balance = self.rpc.call_once::<AtSlot<_>>("getMultipleAccounts", &params)?.map(lamports);
        if !balance.has_reached(self.end) {
            return Ok(Finding::Unproven);
        }
        // Whatever lands pays a fee, and a node needs no history to show that.
        if balance.value == self.baseline.balance.value {
            return Ok(self.count_absence());
        }
        self.explain_balance()
    }

    /// The payer's history must reach back to the first balance, and hold another cause for the change.
    fn explain_balance(&mut self) -> Result<Finding, RpcError> {
        let options = json!({ "commitment": COMMITMENT, "minContextSlot": self.end });
        let history: Vec<Listed> =
            self.rpc.call_once("getSignaturesForAddress", &json!([self.baseline.payer, options]))?;
        let is_later = |listed: &Listed| Some(listed.status.slot) > self.baseline.balance.slot();
        let explains = history.iter().any(is_later) && !history.iter().all(is_later);
        let ours = self.signature.to_string();
        Ok(match history.into_iter().find(|listed| listed.signature == ours) {
            Some(listed) => Finding::Listed(listed.status),
            None if explains => self.count_absence(),
            None => Finding::Unproven,
        })
    }

    fn count_absence(&mut self) -> Finding {
        self.times_absent += 1;
        if self.times_absent < SIGHTINGS {
            return Finding::Unproven;
        }
        Finding::Expired { end: self.end }
    }
}

fn lamports([account]: [Option<Balance>; 1]) -> u64 {
    account.map_or(0, |account| account.lamports)
}
