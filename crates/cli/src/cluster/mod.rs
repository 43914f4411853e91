//! Reading accounts and sending transactions.

pub mod dumps;
pub mod rpc;
pub mod send;

use anyhow::{ensure, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use zap_client::Account;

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
