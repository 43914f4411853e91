//! One result, as aligned text or as JSON.

use std::fmt::{self, Display};
use std::io::{stdout, Write};

use serde_json::{json, Map, Value};
use zap_client::math::Pair;
use zap_client::metadata::decimal;
use zap_client::plan::{Amount, Warning};
use zap_client::{Error, Pubkey};

use crate::names::Names;

const SOL_DECIMALS: u8 = 9;

#[derive(Clone, Default)]
pub struct Report {
    lines: Vec<String>,
    fields: Map<String, Value>,
}

/// A warning.
#[derive(Clone)]
pub struct Notice {
    code: String,
    pub message: String,
}

impl Notice {
    pub fn new(code: &str, message: impl Display) -> Self {
        Self { code: code.into(), message: message.to_string() }
    }

    /// What a listing of pools or positions could not search for, or read.
    pub fn of_gaps(kind: &str, unsearched: &[Warning], unread: &[(Pubkey, Error)]) -> Vec<Self> {
        let unsearched = unsearched.iter().map(|warning| Self::new(warning.code(), warning));
        let left_out = |(address, error): &(Pubkey, Error)| {
            Self::new(&error.code(), format!("{kind} {address} is left out: {error}"))
        };
        unsearched.chain(unread.iter().map(left_out)).collect()
    }

    pub fn print(&self) {
        eprintln!("warning: {}", self.message);
    }

    pub fn print_about(&self, position: &Pubkey) {
        eprintln!("warning: {position}: {}", self.message);
    }

    pub fn to_json(&self) -> Value {
        json!({ "code": self.code, "message": self.message })
    }
}

impl Report {
    /// The JSON key is the label in snake case.
    pub fn row(&mut self, label: &str, text: impl Display, value: Value) -> &mut Self {
        self.note(label, text).field(&key_of(label), value)
    }

    /// A string in JSON too, where a 64-bit number would lose digits.
    pub fn text(&mut self, label: &str, text: impl Display) -> &mut Self {
        self.row(label, &text, json!(text.to_string()))
    }

    pub fn number(&mut self, label: &str, number: impl Display + Into<Value>) -> &mut Self {
        self.row(label, number.to_string(), number.into())
    }

    /// From 0 to 1 in JSON.
    pub fn share(&mut self, label: &str, share: f64) -> &mut Self {
        self.row(label, format!("{:.4}%", share * 100.0), json!(share))
    }

    /// In base units in JSON.
    pub fn amount(&mut self, label: &str, amount: Amount, names: &Names) -> &mut Self {
        self.row(label, names.amount(&amount), json!(amount.amount.to_string()))
    }

    pub fn pair(&mut self, label: &str, amounts: Pair<u64>, mints: Pair<Pubkey>, names: &Names) -> &mut Self {
        self.row(label, names.both(amounts, mints), pair_json(amounts))
    }

    /// For people only, who get no row of zeros.
    pub fn amounts(&mut self, label: &str, amounts: &[Amount], names: &Names) -> &mut Self {
        if amounts.iter().any(|each| each.amount > 0) {
            self.note(label, names.amounts(amounts));
        }
        self
    }

    /// A row for people only.
    pub fn note(&mut self, label: &str, text: impl Display) -> &mut Self {
        self.line(format!("{label:<18}{text}"))
    }

    /// For people only.
    pub fn line(&mut self, line: impl Into<String>) -> &mut Self {
        self.lines.push(line.into());
        self
    }

    /// For programs only.
    pub fn field(&mut self, key: &str, value: Value) -> &mut Self {
        self.fields.insert(key.to_string(), value);
        self
    }

    /// For programs only: an address, or a number that JSON would round.
    pub fn string(&mut self, key: &str, text: impl Display) -> &mut Self {
        self.field(key, json!(text.to_string()))
    }

    pub fn without_lines(self) -> Self {
        Self { lines: Vec::new(), ..self }
    }

    /// Nests `other` under `key` in JSON.
    pub fn nest(&mut self, key: &str, other: Self) -> &mut Self {
        self.field(key, other.to_json()).lines.extend(other.lines);
        self
    }

    pub fn fields(&self) -> &Map<String, Value> {
        &self.fields
    }

    pub fn to_json(&self) -> Value {
        self.fields.clone().into()
    }

    pub fn print(&self, as_json: bool) {
        let text = if as_json { format!("{:#}", self.to_json()) } else { self.to_string() };
        // A reader that has gone, as `head` does, must not stop a journey between its parts.
        writeln!(stdout(), "{text}").ok();
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.lines.join("\n"))
    }
}

fn key_of(label: &str) -> String {
    label.to_lowercase().replace(' ', "_")
}

pub fn pair_json(amounts: impl Into<Pair<u64>>) -> Value {
    let Pair { a, b } = amounts.into();
    json!({ "a": a.to_string(), "b": b.to_string() })
}

pub fn amount_json(Amount { mint, amount }: &Amount) -> Value {
    json!({ "mint": mint.to_string(), "amount": amount.to_string() })
}

pub fn amounts_json(amounts: &[Amount]) -> Value {
    amounts.iter().map(amount_json).collect()
}

pub fn sol(lamports: impl Into<u128>) -> String {
    format!("{} SOL", decimal::format(lamports, SOL_DECIMALS))
}

pub fn signed_sol(lamports: i128) -> String {
    format!("{}{}", if lamports < 0 { '-' } else { '+' }, sol(lamports.unsigned_abs()))
}

/// Adding zero drops the sign of a negative one.
pub fn percent(bps: f64) -> String {
    format!("{:.2}%", bps.round() / 100.0 + 0.0)
}

pub fn six_digits(number: f64) -> String {
    let decimals = (5.0 - number.log10().floor()).clamp(0.0, 30.0) as usize;
    let text = format!("{number:.decimals$}");
    if decimals == 0 {
        return text;
    }
    text.trim_end_matches('0').trim_end_matches('.').into()
}
