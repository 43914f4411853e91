//! Version 0 transactions, and the deployment's lookup table.

use serde_json::json;
use zap_client::lookup_table::{self, SHARED_RECORDS};
use zap_client::plan::{JourneyPlan, TransactionVersion};
use zap_tests::scenarios::{table, Scenario};
use zap_tests::ZAP;

use super::row;

fn shares_records(plan: &JourneyPlan) -> bool {
    let shared = Vec::from_iter((0..SHARED_RECORDS).map(|index| ZAP.shared_record(index)));
    let mut listed = plan.transactions.last().unwrap().instructions.iter().flat_map(|call| &call.accounts);
    listed.any(|meta| shared.contains(&meta.pubkey))
}

#[test]
#[ignore = "needs the real binaries"]
fn it_costs_what_version_1_does() {
    let mut rows = table("limits");
    rows.retain(|row| row.name.starts_with("version 0 holds"));
    assert!(rows.len() > 100);
    for row in &rows {
        let scenario = Scenario::new(row);
        let [old, new] = [TransactionVersion::V0, TransactionVersion::V1].map(|version| {
            let mut journey = scenario.journey();
            journey.version = version;
            ZAP.plan(&scenario.world.chain, &journey).unwrap()
        });
        assert!(old.quote.cost.bps - new.quote.cost.bps < 0.015, "{}: {:?}", row.name, old.quote.cost);
        assert!(!shares_records(&new), "{}", row.name);
    }
}

#[test]
fn records_are_shared_only_to_make_room() {
    for (via, is_shared) in [(json!([]), false), (json!(["deep"]), true)] {
        let row = row("dammV2 position deep", json!([]), json!({"do": "close", "via": via}));
        let plan = Scenario::new(&row).plan().unwrap();
        assert_eq!(shares_records(&plan), is_shared);
        assert!(plan.transactions[0].spare_bytes() >= Some(160), "no room for a wallet's guards");
    }
}

#[test]
fn a_table_that_is_missing_closing_or_short_stops_nothing() {
    let row = row("dammV2 position deepDammV2", json!([]), json!({"do": "close", "via": ["deepDammV2"]}));
    let whole = lookup_table::account();
    let (mut closing, mut short) = (whole.clone(), whole.clone());
    closing.data[4] = 0;
    short.data.truncate(whole.data.len() - 32 * usize::from(SHARED_RECORDS));
    for (table, is_used) in [(None, false), (Some(closing), false), (Some(short), true)] {
        let mut scenario = Scenario::new(&row);
        scenario.world.chain.put(lookup_table::ADDRESS, table);
        let plan = scenario.plan().unwrap();
        assert_eq!(!plan.transactions[0].lookup_tables.is_empty(), is_used);
        assert!(plan.quote.warnings.is_empty() && !shares_records(&plan));
        assert_eq!(scenario.land(&plan, &[]), None);
    }
}
