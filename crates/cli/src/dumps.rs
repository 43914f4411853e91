//! A directory of `solana account --output json` files.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use zap_client::{Account, Pubkey};
use zap_send::decode_keyed_account;

use crate::text_file;

pub type Dumps = HashMap<Pubkey, Account>;

/// Reads every `.json` file, whatever its name.
pub fn read(directory: &Path) -> Result<Dumps> {
    let mut dumps = Dumps::new();
    for entry in fs::read_dir(directory).with_context(|| format!("could not read {}", directory.display()))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            let (address, account) = parse(&text_file::read(&path)?).with_context(|| {
                format!("{} is not a `solana account --output json` dump", path.display())
            })?;
            dumps.insert(address, account);
        }
    }
    Ok(dumps)
}

fn parse(text: &str) -> Result<(Pubkey, Account)> {
    // As a value first, so that an error does not quote a keypair file that was left in the directory.
    let value: serde_json::Value = serde_json::from_str(text)?;
    anyhow::ensure!(value.is_object(), "it holds no JSON object");
    decode_keyed_account(&value).map_err(anyhow::Error::msg)
}
