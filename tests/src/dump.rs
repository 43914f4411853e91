//! A chain's accounts, for other banks to load.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::LazyLock;
use std::{fs, io};

use anchor_lang::solana_program::sysvar::SysvarId;
use base64::prelude::{Engine, BASE64_STANDARD};
use litesvm::LiteSVM;
use serde_json::json;
use solana_account::ReadableAccount;
use zap_client::token::WRAPPED_SOL;
use zap_client::{Account, Clock, Pubkey};

use crate::Chain;

const LOADERS: [Pubkey; 2] = [
    Pubkey::from_str_const("BPFLoader2111111111111111111111111111111111"),
    Pubkey::from_str_const("BPFLoaderUpgradeab1e11111111111111111111111"),
];

impl Chain {
    /// The clock, and every account but the programs and those that a new bank starts with.
    pub fn state(&self) -> BTreeMap<Pubkey, Account> {
        static BUILT_IN: LazyLock<HashSet<Pubkey>> =
            LazyLock::new(|| LiteSVM::new().accounts_db().inner.keys().copied().collect());
        let stored = self.svm.accounts_db().inner.iter().filter(|(address, account)| {
            let is_needed = [Clock::id(), WRAPPED_SOL].contains(address);
            is_needed || !(BUILT_IN.contains(address) || LOADERS.contains(account.owner()))
        });
        stored.filter_map(|(address, _)| Some((*address, self.get(address)?))).collect()
    }

    /// One file for each account, in the form of `solana account --output json`.
    pub fn dump_accounts(&self, directory: &Path) -> io::Result<()> {
        fs::create_dir_all(directory)?;
        for (address, account) in self.state() {
            let account = json!({
                "lamports": account.lamports,
                "data": [BASE64_STANDARD.encode(&account.data), "base64"],
                "owner": account.owner.to_string(),
                "executable": false,
                "rentEpoch": u64::MAX,
                "space": account.data.len(),
            });
            let dump = json!({ "pubkey": address.to_string(), "account": account });
            fs::write(directory.join(format!("{address}.json")), serde_json::to_string_pretty(&dump)?)?;
        }
        Ok(())
    }
}
