//! The Rust planner's search, split and packing.

mod given_route;
mod listing;
mod network;
mod route_rent;
mod search;
mod split;
mod version_0;

use serde::Deserialize;
use serde_json::{json, Value};
use zap_tests::scenarios::Row;

fn row(world: &str, given: Value, journey: Value) -> Row {
    Row::deserialize(json!({ "name": world, "world": world, "given": given, "journey": journey })).unwrap()
}
