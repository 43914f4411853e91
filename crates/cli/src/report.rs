//! One result, as aligned text or as JSON.

use std::fmt::{self, Display};

use serde_json::{json, Map, Value};
use zap_client::math::Pair;
use zap_client::token::{Token, WRAPPED_SOL};

use crate::amount;

#[derive(Default)]
pub struct Report {
    lines: Vec<String>,
    fields: Map<String, Value>,
}

impl Report {
    /// The JSON key is the label in snake case.
    pub fn row(&mut self, label: &str, text: impl Display, value: Value) -> &mut Self {
        self.lines.push(format!("{label:<20}{text}"));
        self.field(&label.to_lowercase().replace(' ', "_"), value)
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
    pub fn amount(&mut self, label: &str, base_units: u64, token: &Token) -> &mut Self {
        self.row(label, tokens(base_units, token), json!(base_units.to_string()))
    }

    pub fn amounts(&mut self, label: &str, amounts: impl Into<Pair<u64>>, of: Pair<Token>) -> &mut Self {
        let Pair { a, b } = amounts.into();
        let text = format!("{} + {}", tokens(a, &of.a), tokens(b, &of.b));
        self.row(label, text, json!({ "a": a.to_string(), "b": b.to_string() }))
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

    /// Nests `other` under `key` in JSON.
    pub fn nest(&mut self, key: &str, other: Self) -> &mut Self {
        self.lines.extend(other.lines);
        self.field(key, other.fields.into())
    }

    pub fn print(&self, as_json: bool) {
        if as_json {
            println!("{:#}", json!(self.fields));
        } else {
            println!("{self}");
        }
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.lines.join("\n"))
    }
}

fn tokens(base_units: u64, token: &Token) -> String {
    let name =
        if token.mint == WRAPPED_SOL { "SOL".into() } else { format!("{:.4}…", token.mint.to_string()) };
    format!("{} {name}", amount::format(base_units, token.decimals))
}
