//! Reading accounts and sending transactions.

mod accounts;
pub mod dumps;
pub mod landed;
pub mod priority_fee;
pub mod rpc;
pub mod send;

use anyhow::{ensure, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use zap_client::{Account, Pubkey};

/// An account as RPCs and dumps write it.
#[derive(Deserialize)]
struct EncodedAccount {
    lamports: u64,
    owner: String,
    data: (String, String),
}

impl EncodedAccount {
    fn decode(self) -> Result<Account> {
        let (data, encoding) = self.data;
        ensure!(encoding == "base64", "the account's data is {encoding}, not base64");
        Ok(Account {
            lamports: self.lamports,
            owner: self.owner.parse()?,
            data: BASE64_STANDARD.decode(data)?,
        })
    }
}

/// A dump, or one result of a search.
#[derive(Deserialize)]
struct KeyedAccount {
    pubkey: String,
    account: EncodedAccount,
}

impl KeyedAccount {
    fn decode(self) -> Result<(Pubkey, Account)> {
        Ok((self.pubkey.parse()?, self.account.decode()?))
    }
}
