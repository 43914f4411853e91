//! The tokens that one output mentions, as a wallet shows them.

use std::ops::Index;

use anyhow::Result;
use serde_json::{json, Map, Value};
use zap_client::math::Pair;
use zap_client::metadata::TokenInfo;
use zap_client::plan::Amount;
use zap_client::pools::{Lock, LockKind};
use zap_client::{AccountSource, Pubkey};

pub struct Names(Vec<TokenInfo>);

impl Names {
    pub fn load(source: &dyn AccountSource, mints: impl IntoIterator<Item = Pubkey>) -> Result<Self> {
        let mut distinct: Vec<Pubkey> = Vec::new();
        for mint in mints {
            if !distinct.contains(&mint) {
                distinct.push(mint);
            }
        }
        Ok(Self(TokenInfo::load_all(source, &distinct)?))
    }

    pub fn get(&self, mint: &Pubkey) -> Option<&TokenInfo> {
        self.0.iter().find(|token| token.mint == *mint)
    }

    pub fn pair(&self, mints: Pair<Pubkey>) -> Pair<&TokenInfo> {
        mints.map(|mint| &self[&mint])
    }

    /// The symbol, unless another token here claims it too.
    pub fn symbol(&self, mint: &Pubkey) -> Option<&str> {
        let symbol = self[mint].symbol.as_deref()?;
        let claims =
            |token: &&TokenInfo| token.symbol.as_ref().is_some_and(|its| its.eq_ignore_ascii_case(symbol));
        (self.0.iter().filter(claims).count() == 1).then_some(symbol)
    }

    pub fn label(&self, mint: &Pubkey) -> String {
        self.symbol(mint).map_or_else(|| format!("{:.4}…", mint.to_string()), String::from)
    }

    pub fn amount(&self, Amount { mint, amount }: &Amount) -> String {
        format!("{} {}", self[mint].format(*amount), self.label(mint))
    }

    pub fn amounts(&self, amounts: &[Amount]) -> String {
        amounts.iter().map(|amount| self.amount(amount)).collect::<Vec<_>>().join(" + ")
    }

    pub fn both(&self, amounts: Pair<u64>, mints: Pair<Pubkey>) -> String {
        self.amounts(&[(mints.a, amounts.a).into(), (mints.b, amounts.b).into()])
    }

    pub fn lock(&self, lock: &Lock, mints: Pair<Pubkey>) -> String {
        let state = match lock.kind {
            LockKind::Permanent => "locked for good",
            LockKind::Vesting => "vesting",
            _ => "locked",
        };
        let until = lock.until.map(|point| format!(" until {point}")).unwrap_or_default();
        format!("{}, {state}{until}", self.both(lock.amounts, mints))
    }

    /// A symbol proves nothing, so a quote also gives each mint in full.
    pub fn legend(&self) -> impl Iterator<Item = String> + '_ {
        self.0.iter().map(|TokenInfo { mint, .. }| match self.symbol(mint) {
            Some(symbol) => format!("{mint} ({symbol})"),
            None => mint.to_string(),
        })
    }

    pub fn describe(&self, mint: &Pubkey) -> Value {
        let TokenInfo { decimals, multiplier, .. } = &self[mint];
        json!({ "mint": mint.to_string(), "decimals": decimals, "symbol": self.symbol(mint), "multiplier": multiplier })
    }

    pub fn to_json(&self) -> Value {
        self.0
            .iter()
            .map(|token| (token.mint.to_string(), self.describe(&token.mint)))
            .collect::<Map<_, _>>()
            .into()
    }
}

impl Index<&Pubkey> for Names {
    type Output = TokenInfo;

    fn index(&self, mint: &Pubkey) -> &TokenInfo {
        self.get(mint).expect("a mint that was loaded")
    }
}
