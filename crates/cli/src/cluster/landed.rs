//! What a confirmed transaction did, from the balances that the cluster recorded.

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::Duration;

use serde::Deserialize;
use serde_json::json;
use zap_client::token::WRAPPED_SOL;
use zap_client::Pubkey;

use super::rpc::{Rpc, COMMITMENT};

/// An RPC confirms a transaction a moment before it can serve it.
const PAUSES_MS: [u64; 4] = [0, 250, 750, 1_500];

#[derive(Deserialize)]
struct Transaction {
    meta: Landed,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Landed {
    pub fee: u64,
    pub log_messages: Option<Vec<String>>,
    pub return_data: Option<ReturnData>,
    pre_balances: Vec<u64>,
    post_balances: Vec<u64>,
    pre_token_balances: Vec<TokenBalance>,
    post_token_balances: Vec<TokenBalance>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ReturnData {
    pub program_id: String,
    /// With its encoding, base64.
    pub data: (String, String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TokenBalance {
    mint: String,
    owner: Option<String>,
    ui_token_amount: TokenAmount,
}

#[derive(Deserialize)]
struct TokenAmount {
    amount: String,
}

impl Landed {
    /// `None` if the RPC does not serve it.
    pub fn fetch(rpc: &Rpc, signature: &str) -> Option<Self> {
        let options =
            json!({ "encoding": "base64", "commitment": COMMITMENT, "maxSupportedTransactionVersion": 1 });
        for pause in PAUSES_MS {
            sleep(Duration::from_millis(pause));
            if let Some(Transaction { meta }) =
                rpc.call("getTransaction", json!([signature, options])).ok()?
            {
                return Some(meta);
            }
        }
        None
    }

    pub fn payer_lamports(&self) -> i128 {
        let of_payer = |balances: &[u64]| i128::from(balances.first().copied().unwrap_or(0));
        of_payer(&self.post_balances) - of_payer(&self.pre_balances)
    }

    /// What `owner` gained of each mint. Its SOL is wrapped and unwrapped on the way and mixes with rent,
    /// so that is counted from the other side: what the pools lost.
    pub fn token_changes(&self, owner: &Pubkey) -> BTreeMap<Pubkey, i128> {
        let (owner, mut changes) = (Some(owner.to_string()), BTreeMap::new());
        for (sign, balances) in [(-1, &self.pre_token_balances), (1, &self.post_token_balances)] {
            for balance in balances {
                let amount = balance.ui_token_amount.amount.parse::<u64>().map(i128::from);
                let (Ok(mint), Ok(amount)) = (balance.mint.parse::<Pubkey>(), amount) else { continue };
                match (balance.owner == owner, mint == WRAPPED_SOL) {
                    (true, false) => *changes.entry(mint).or_default() += sign * amount,
                    (false, true) => *changes.entry(mint).or_default() -= sign * amount,
                    _ => {}
                }
            }
        }
        changes
    }
}
