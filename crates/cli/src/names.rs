//! The tokens that one output mentions, as a wallet shows them.

use std::collections::HashSet;
use std::ops::Index;

use anyhow::{bail, Result};
use serde_json::{json, Map, Value};
use zap_client::math::Pair;
use zap_client::metadata::TokenInfo;
use zap_client::plan::Amount;
use zap_client::pools::{Holding, Lock, LockKind};
use zap_client::{AccountSource, Pubkey};

use crate::problem::Problem;
use crate::report::Report;

#[derive(Clone)]
pub struct Names(Vec<TokenInfo>);

impl Names {
    pub fn load(source: &dyn AccountSource, mints: impl IntoIterator<Item = Pubkey>) -> Result<Self> {
        Ok(Self(TokenInfo::load_all(source, &distinct(mints))?))
    }

    /// Leaves out a mint that cannot be read, so that it does not hide the others.
    pub fn load_leniently(
        source: &dyn AccountSource,
        mints: impl IntoIterator<Item = Pubkey>,
    ) -> Result<Self> {
        Ok(Self(TokenInfo::load_each(source, &distinct(mints))?.into_iter().flatten().collect()))
    }

    /// Their pools' tokens, and their rewards.
    pub fn of_holdings(source: &dyn AccountSource, holdings: &[Holding]) -> Result<Self> {
        let mentioned = holdings.iter().flat_map(|holding| {
            let Pair { a, b } = holding.tokens;
            [a.mint, b.mint].into_iter().chain(holding.rewards.iter().map(|reward| reward.mint))
        });
        Self::load_leniently(source, mentioned)
    }

    pub fn learn(&mut self, other: &Self) {
        let unknown = Vec::from_iter(other.0.iter().filter(|token| self.get(&token.mint).is_none()).cloned());
        self.0.extend(unknown);
    }

    /// Fails if `name` would mean one mint in one pool, and a look-alike in another.
    pub fn require_unambiguous(&self, name: &str) -> Result<()> {
        let claims =
            |token: &&TokenInfo| token.symbol.as_ref().is_some_and(|its| its.eq_ignore_ascii_case(name));
        let [one, other, ..] = Vec::from_iter(self.0.iter().filter(claims))[..] else { return Ok(()) };
        let message =
            format!("both {} and {} claim the symbol `{name}`. Write the mint", one.mint, other.mint);
        bail!(Problem::new("AmbiguousSymbol", message))
    }

    pub fn get(&self, mint: &Pubkey) -> Option<&TokenInfo> {
        self.0.iter().find(|token| token.mint == *mint)
    }

    pub fn pair(&self, mints: Pair<Pubkey>) -> Pair<&TokenInfo> {
        mints.map(|mint| &self[&mint])
    }

    /// The symbol, unless another token here claims it too.
    pub fn symbol(&self, mint: &Pubkey) -> Option<&str> {
        let symbol = self.get(mint)?.symbol.as_deref()?;
        let claims =
            |token: &&TokenInfo| token.symbol.as_ref().is_some_and(|its| its.eq_ignore_ascii_case(symbol));
        (self.0.iter().filter(claims).count() == 1).then_some(symbol)
    }

    pub fn label(&self, mint: &Pubkey) -> String {
        self.symbol(mint).map_or_else(|| format!("{:.4}…", mint.to_string()), String::from)
    }

    pub fn amount(&self, Amount { mint, amount }: &Amount) -> String {
        match self.get(mint) {
            Some(token) => format!("{} {}", token.format(*amount), self.label(mint)),
            None => format!("{amount} base units of {mint}"),
        }
    }

    /// Each token once, and none that comes to zero.
    pub fn amounts(&self, amounts: &[Amount]) -> String {
        joined(totals(amounts).iter().map(|amount| self.amount(amount)))
    }

    /// As [`Self::amounts`], cut to six digits for a table.
    pub fn roughly(&self, amounts: &[Amount]) -> String {
        joined(totals(amounts).iter().map(|amount| {
            let exact = self.amount(amount);
            let (number, token) = exact.split_once(' ').unwrap_or_default();
            format!("{} {token}", cut_to_six_digits(number))
        }))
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

    pub fn add_legend(&self, report: &mut Report) {
        for token in self.legend() {
            report.note("Token", token);
        }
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

/// One for each mint that has more than zero, in the order in which they first come.
pub fn totals(amounts: &[Amount]) -> Vec<Amount> {
    let of = |mint: Pubkey| amounts.iter().filter(move |each| each.mint == mint).map(|each| each.amount);
    let mints = distinct(amounts.iter().filter(|each| each.amount > 0).map(|each| each.mint));
    mints.into_iter().map(|mint| Amount { mint, amount: of(mint).fold(0, u64::saturating_add) }).collect()
}

fn distinct(mints: impl IntoIterator<Item = Pubkey>) -> Vec<Pubkey> {
    let mut seen = HashSet::new();
    mints.into_iter().filter(|mint| seen.insert(*mint)).collect()
}

fn joined(amounts: impl Iterator<Item = String>) -> String {
    amounts.reduce(|sum, next| format!("{sum} + {next}")).unwrap_or("nothing".into())
}

/// It drops only decimals and never rounds up, so the result can be typed back.
fn cut_to_six_digits(number: &str) -> &str {
    let Some(point) = number.find('.') else { return number };
    let first = number.find(|digit| matches!(digit, '1'..='9')).unwrap_or(0);
    let end = (first + 6 + usize::from(first < point)).clamp(point + 1, number.len());
    number[..end].trim_end_matches('0').trim_end_matches('.')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_decimals_are_cut() {
        let numbers = ["1200", "12345600.9", "199.99999", "0.000123456789", "100.000001", "1.5"];
        assert_eq!(
            numbers.map(cut_to_six_digits),
            ["1200", "12345600", "199.999", "0.000123456", "100", "1.5"]
        );
    }
}
