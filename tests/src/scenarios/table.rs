//! Reads the table, and expands its loops.

use std::fs;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::Deserialize;
use serde_json::Value;

use super::expect::Expect;
use super::request::Request;
use super::step::Step;
use super::world;
use crate::backend;

pub const FILES: [&str; 11] = [
    "quotes",
    "wallets",
    "venues",
    "journeys",
    "moves",
    "extensions",
    "states",
    "liquidity",
    "limits",
    "costs",
    "parts",
];

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Row {
    pub name: String,
    /// Parts of worlds.json, separated by spaces.
    pub world: String,
    #[serde(default)]
    pub given: Vec<Step>,
    pub journey: Request,
    /// What happens just before the last transaction lands.
    #[serde(default)]
    pub between: Vec<Step>,
    #[serde(default)]
    pub expect: Expect,
    #[serde(default)]
    pub refuses_search: bool,
    pub jupiter_status: Option<u16>,
    /// Set it where the row turns on something that a stand-in lacks, and its steps do not show that.
    #[serde(default)]
    real: bool,
}

impl Row {
    pub fn needs_real_binaries(&self) -> bool {
        let any = |steps: &[Step]| steps.iter().any(Step::needs_real_binaries);
        self.real || self.world.split(' ').map(world::part).any(any) || any(&self.given) || any(&self.between)
    }
}

pub(super) fn path(file: &str) -> PathBuf {
    backend::workspace().join(format!("tests/scenarios/{file}.json"))
}

pub(super) fn read<T: DeserializeOwned>(file: &str) -> T {
    let text = fs::read_to_string(path(file)).unwrap_or_else(|error| panic!("{file}.json: {error}"));
    serde_json::from_str(&text).unwrap_or_else(|error| panic!("{file}.json: {error}"))
}

/// The rows of one of the [`FILES`].
pub fn table(file: &str) -> Vec<Row> {
    let parse =
        |row: Value| Row::deserialize(&row).unwrap_or_else(|error| panic!("{}: {error}", row["name"]));
    read::<Vec<Value>>(file).into_iter().flat_map(expand).map(parse).collect()
}

/// One row for each combination of the values in its `for`. A key such as "fee,cost" takes lists.
fn expand(mut row: Value) -> Vec<Value> {
    let Some(Value::Object(loops)) = row.as_object_mut().unwrap().remove("for") else { return vec![row] };
    loops.iter().fold(vec![row], |rows, (key, choices)| {
        let bind = |mut row: Value, choice: &Value| {
            for (index, name) in key.split(',').enumerate() {
                substitute(
                    &mut row,
                    &format!("${name}"),
                    if key.contains(',') { &choice[index] } else { choice },
                );
            }
            row
        };
        let choices = choices.as_array().unwrap();
        rows.iter().flat_map(|row| choices.iter().map(|choice| bind(row.clone(), choice))).collect()
    })
}

fn substitute(target: &mut Value, variable: &str, value: &Value) {
    let within = |text: &str| text.replace(variable, &value.as_str().map_or(value.to_string(), String::from));
    match target {
        Value::String(text) if text == variable => *target = value.clone(),
        Value::String(text) => *text = within(text),
        Value::Array(items) => items.iter_mut().for_each(|item| substitute(item, variable, value)),
        Value::Object(fields) => {
            fields.values_mut().for_each(|field| substitute(field, variable, value));
            *fields = std::mem::take(fields).into_iter().map(|(key, field)| (within(&key), field)).collect();
        }
        _ => {}
    }
}
