//! The RPC as a source of accounts, within a provider's limits.

use std::thread;

use anyhow::{ensure, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap_client::{Account, AccountSource, Error, Pubkey, Search};

use super::rpc::{Rpc, WithContext};
use super::{EncodedAccount, KeyedAccount};

const ACCOUNTS_PER_CALL: usize = 100;
/// Enough for the pools between three tokens.
const SEARCHES_AT_ONCE: usize = 18;

type Found = Vec<(Pubkey, Account)>;

impl AccountSource for Rpc {
    fn accounts(&self, addresses: &[Pubkey]) -> zap_client::Result<Vec<Option<Account>>> {
        let mut accounts = Vec::new();
        for batch in addresses.chunks(ACCOUNTS_PER_CALL) {
            accounts.extend(self.fetch(batch).map_err(|error| Error::Source(error.to_string()))?);
        }
        Ok(accounts)
    }

    fn search(&self, program: &Pubkey, filters: &[(usize, &[u8])]) -> zap_client::Result<Found> {
        let filters = filters.iter().map(|(offset, bytes)| {
            json!({ "memcmp": { "offset": offset, "bytes": BASE64_STANDARD.encode(bytes), "encoding": "base64" } })
        });
        let mut options = self.reading();
        options["filters"] = filters.collect::<Value>();
        searched(self.call("getProgramAccounts", json!([program.to_string(), options])).map_err(Into::into))
    }

    fn search_each(&self, searches: &[Search]) -> zap_client::Result<Vec<Found>> {
        let mut answers = Vec::new();
        for batch in searches.chunks(SEARCHES_AT_ONCE) {
            answers.extend(thread::scope(|scope| {
                let sent =
                    batch.iter().map(|(program, filters)| scope.spawn(|| self.search(program, filters)));
                let joined = Vec::from_iter(sent).into_iter().map(|search| search.join().expect("no panic"));
                joined.collect::<zap_client::Result<Vec<Found>>>()
            })?);
        }
        Ok(answers)
    }

    fn token_accounts(&self, owner: &Pubkey, token_program: &Pubkey) -> zap_client::Result<Found> {
        let params = json!([owner.to_string(), { "programId": token_program.to_string() }, self.reading()]);
        let answer = self.call::<WithContext<_>>("getTokenAccountsByOwner", params);
        searched(answer.map(|answer| answer.value).map_err(Into::into))
    }
}

impl Rpc {
    fn fetch(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>> {
        let keys: Vec<String> = addresses.iter().map(Pubkey::to_string).collect();
        let found: WithContext<Vec<Option<EncodedAccount>>> =
            self.call("getMultipleAccounts", json!([keys, self.reading()]))?;
        ensure!(found.value.len() == keys.len(), "the RPC left accounts out of its answer");
        found.value.into_iter().map(|account| account.map(EncodedAccount::decode).transpose()).collect()
    }
}

/// Providers refuse a search in many ways, so any failure counts as a refusal.
fn searched(answer: Result<Vec<KeyedAccount>>) -> zap_client::Result<Found> {
    let found = answer.and_then(|accounts| accounts.into_iter().map(KeyedAccount::decode).collect());
    found.map_err(|error| Error::SearchRefused(error.to_string()))
}
