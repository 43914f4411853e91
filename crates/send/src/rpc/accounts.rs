//! The RPC as a source of accounts, within a provider's limits.

use std::ops::Range;
use std::sync::atomic::Ordering;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use serde_json::{json, Value};
use zap_client::{Account, AccountSource, Error, Pubkey, SliceSearch, Slices};

use super::search::Found;
use super::{AtSlot, Rpc, RpcError, INVALID_PARAMS};

pub(super) const LARGEST_BATCH: usize = 100;
/// The accounts in one call. Each refusal moves on to a smaller size.
const BATCH_SIZES: [usize; 7] = [LARGEST_BATCH, 50, 25, 10, 5, 2, 1];
/// HTTP's, QuickNode's and a validator's answers to too many accounts.
const TOO_MANY: [i64; 3] = [413, -32615, INVALID_PARAMS];

#[derive(Deserialize)]
struct EncodedAccount {
    lamports: u64,
    owner: String,
    /// The bytes, and their encoding.
    data: [String; 2],
}

#[derive(Deserialize)]
pub(super) struct KeyedAccount {
    pubkey: String,
    account: EncodedAccount,
}

impl AccountSource for Rpc {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        self.read_in_batches(addresses, None).map_err(|error| {
            let reason = error.to_string();
            *self.learned.failed_read.lock().expect("no holder panics") = Some(error);
            Error::Source(reason)
        })
    }

    fn slices(&self, addresses: &[Pubkey], slice: Range<usize>) -> zap_client::Result<Vec<Option<Vec<u8>>>> {
        self.read_slices(addresses, &slice).map_err(refused)
    }

    fn search(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> zap_client::Result<Found> {
        self.search_program(program, filters, None).map_err(refused)
    }

    fn start_searches(&self, searches: &[SliceSearch]) {
        self.start_early(searches);
    }

    fn search_slices(&self, searches: &[SliceSearch]) -> Vec<zap_client::Result<Slices>> {
        self.finish_searches(searches).into_iter().map(|found| found.map_err(refused)).collect()
    }

    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> zap_client::Result<Found> {
        let params = json!([owner.to_string(), { "programId": token_program.to_string() }, self.reading()]);
        let answer = self.read::<Vec<KeyedAccount>>("getTokenAccountsByOwner", &params);
        answer.and_then(|found| found.value.into_iter().map(KeyedAccount::decode).collect()).map_err(refused)
    }
}

impl Rpc {
    /// The failure, with its code, that a planner's [`Error::Source`] has only as text.
    pub fn cause_of(&self, error: &Error) -> Option<RpcError> {
        let Error::Source(reason) = error else { return None };
        let last = self.learned.failed_read.lock().expect("no holder panics").clone();
        last.filter(|failure| failure.to_string() == *reason)
    }

    pub(super) fn reading_slice(&self, slice: Option<&Range<usize>>) -> Value {
        let mut options = self.reading();
        if let Some(slice) = slice {
            options["dataSlice"] = json!({ "offset": slice.start, "length": slice.len() });
        }
        options
    }

    pub(super) fn read_in_batches(
        &self,
        addresses: &[Pubkey],
        slice: Option<&Range<usize>>,
    ) -> Result<Vec<Option<Account>>, RpcError> {
        let mut accounts = Vec::with_capacity(addresses.len());
        while let unread @ [_, ..] = &addresses[accounts.len()..] {
            let refusals = &self.learned.batches_refused;
            let batch = &unread[..unread.len().min(BATCH_SIZES[refusals.load(Ordering::Relaxed)])];
            let smaller = BATCH_SIZES.iter().position(|size| *size < batch.len());
            match (self.read_batch(batch, slice), smaller) {
                (Err(error), Some(smaller)) if error.has_code(&TOO_MANY) => {
                    refusals.fetch_max(smaller, Ordering::Relaxed);
                }
                (found, _) => accounts.extend(found?),
            }
        }
        Ok(accounts)
    }

    fn read_batch(
        &self,
        addresses: &[Pubkey],
        slice: Option<&Range<usize>>,
    ) -> Result<Vec<Option<Account>>, RpcError> {
        let keys: Vec<String> = addresses.iter().map(Pubkey::to_string).collect();
        let found: AtSlot<Vec<Option<EncodedAccount>>> =
            self.read("getMultipleAccounts", &json!([keys, self.reading_slice(slice)]))?;
        if found.value.len() != keys.len() {
            return Err(RpcError::malformed("it leaves accounts out"));
        }
        found.value.into_iter().map(|account| account.map(EncodedAccount::decode).transpose()).collect()
    }
}

/// Providers refuse a search in many ways, so any failure counts as a refusal.
fn refused(error: RpcError) -> Error {
    Error::SearchRefused(error.to_string())
}

/// An account and its address, as a search and `solana account --output json` write them.
///
/// # Errors
/// Says what is wrong with `json`.
pub fn decode_keyed_account(json: &Value) -> Result<(Pubkey, Account), String> {
    let keyed = KeyedAccount::deserialize(json).map_err(|error| error.to_string())?;
    keyed.decode().map_err(|error| match error {
        RpcError::Malformed(reason) => reason,
        error => error.to_string(),
    })
}

impl EncodedAccount {
    fn decode(self) -> Result<Account, RpcError> {
        let [data, encoding] = self.data;
        if encoding != "base64" {
            return Err(RpcError::malformed(format!("the account's data is {encoding}, not base64")));
        }
        Ok(Account {
            lamports: self.lamports,
            owner: self.owner.parse().map_err(RpcError::malformed)?,
            data: BASE64_STANDARD.decode(data).map_err(RpcError::malformed)?,
        })
    }
}

impl KeyedAccount {
    pub fn decode(self) -> Result<(Pubkey, Account), RpcError> {
        Ok((self.pubkey.parse().map_err(RpcError::malformed)?, self.account.decode()?))
    }
}
