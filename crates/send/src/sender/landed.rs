//! What a confirmed transaction did, from the balances that the cluster recorded.

use std::collections::BTreeMap;
use std::iter::Sum;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde::Deserialize;
use serde_json::json;
use solana_signature::Signature;
use zap_client::token::WRAPPED_SOL;
use zap_client::Pubkey;

use crate::rpc::{Rpc, COMMITMENT};

/// One node confirms a transaction before another can serve it.
const MAX_POLLS: u32 = 15;

#[derive(Deserialize)]
struct Transaction {
    meta: Landed,
}

/// The cluster's record of a transaction.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Landed {
    fee: u64,
    log_messages: Option<Vec<String>>,
    return_data: Option<ReturnData>,
    pre_balances: Vec<u64>,
    post_balances: Vec<u64>,
    pre_token_balances: Vec<TokenBalance>,
    post_token_balances: Vec<TokenBalance>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ReturnData {
    program_id: String,
    /// The bytes, and their encoding.
    data: [String; 2],
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct TokenBalance {
    mint: String,
    owner: Option<String>,
    ui_token_amount: TokenAmount,
}

#[derive(Clone, Debug, Deserialize)]
struct TokenAmount {
    amount: String,
}

/// What the owner gained. What left the wallet is negative.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// In base units, by mint. SOL as a token of the journey is under wrapped SOL's mint.
    pub tokens: BTreeMap<Pubkey, i128>,
    /// Of the wallet's SOL: the journey's own, rent and fees together.
    pub lamports: i128,
    /// Signatures and priority fees, in lamports.
    pub network_fees: u64,
}

impl Landed {
    /// `None` if the RPC does not serve it.
    pub(super) fn fetch(rpc: &Rpc, signature: &Signature) -> Option<Self> {
        let options =
            json!({ "encoding": "base64", "commitment": COMMITMENT, "maxSupportedTransactionVersion": 1 });
        let params = json!([signature.to_string(), options]);
        for _ in 0..MAX_POLLS {
            if let Some(Transaction { meta }) = rpc.call("getTransaction", &params).ok()? {
                return Some(meta);
            }
            rpc.pause();
        }
        None
    }

    /// A validator may have cut them short.
    pub fn logs(&self) -> &[String] {
        self.log_messages.as_deref().unwrap_or_default()
    }

    /// The transaction's return data, if `program` set it last.
    pub fn returned_by(&self, program: &Pubkey) -> Option<Vec<u8>> {
        let returned = self.return_data.as_ref().filter(|it| it.program_id == program.to_string())?;
        let [bytes, _] = &returned.data;
        BASE64_STANDARD.decode(bytes).ok()
    }
}

impl Sum for Changes {
    fn sum<I: Iterator<Item = Self>>(journeys: I) -> Self {
        let mut total = Self::default();
        for changes in journeys {
            total.lamports += changes.lamports;
            total.network_fees += changes.network_fees;
            changes
                .tokens
                .into_iter()
                .for_each(|(mint, change)| *total.tokens.entry(mint).or_default() += change);
        }
        total.tokens.retain(|_, change| *change != 0);
        total
    }
}

impl Changes {
    /// Zero for a mint that did not move.
    pub fn of(&self, mint: &Pubkey) -> i128 {
        self.tokens.get(mint).copied().unwrap_or(0)
    }

    pub(super) fn of_owner(landed: &Landed, owner: &Pubkey) -> Self {
        let of_payer = |balances: &[u64]| i128::from(balances.first().copied().unwrap_or(0));
        let lamports = of_payer(&landed.post_balances) - of_payer(&landed.pre_balances);
        let mut changes = Self { tokens: BTreeMap::new(), lamports, network_fees: landed.fee };
        changes.add_tokens(&landed.post_token_balances, owner, 1);
        changes.add_tokens(&landed.pre_token_balances, owner, -1);
        changes
    }

    /// The owner's SOL is wrapped and unwrapped on the way and mixes with rent, so it is counted from the
    /// other side: what the pools lost.
    fn add_tokens(&mut self, balances: &[TokenBalance], owner: &Pubkey, sign: i128) {
        let owner = Some(owner.to_string());
        for balance in balances {
            let amount = balance.ui_token_amount.amount.parse::<u64>().map(i128::from);
            let (Ok(mint), Ok(amount)) = (balance.mint.parse::<Pubkey>(), amount) else { continue };
            match (balance.owner == owner, mint == WRAPPED_SOL) {
                (true, false) => *self.tokens.entry(mint).or_default() += sign * amount,
                (false, true) => *self.tokens.entry(mint).or_default() -= sign * amount,
                _ => {}
            }
        }
    }
}
