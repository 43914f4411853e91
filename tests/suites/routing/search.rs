//! What a search asks of its account source.

use serde_json::json;
use zap::amm::{cp_amm, lb_clmm};
use zap_client::plan::{JourneyPlan, VenueId, Warning};
use zap_client::Cached;
use zap_tests::scenarios::Scenario;
use zap_tests::ZAP;

use super::network::{crowd, Network};
use super::row;

fn swaps_on(plan: &JourneyPlan, scenario: &Scenario, name: &str) -> bool {
    plan.quote.swaps.iter().any(|swap| swap.venue == VenueId::Pool(scenario.world.address(name)))
}

fn assert_round_trips(world: &str, venue: &str, crowded: usize, expected: [(&str, usize); 2]) {
    for (kind, round_trips) in expected {
        let given = json!([{"pool": {"name": "thin", "amm": "dlmm", "depth": 100, "feeBps": 200}}]);
        let row =
            row(&format!("{world} funded position {venue}"), given, json!({"do": kind, "via": ["search"]}));
        let mut scenario = Scenario::new(&row);
        crowd(&mut scenario.world, "thin", crowded);
        let network = Network::new(&scenario.world.chain);
        let plan = ZAP.plan(&network, &scenario.journey()).unwrap();
        assert!(swaps_on(&plan, &scenario, venue) && plan.quote.warnings.is_empty(), "{:?}", plan.quote);
        assert_eq!(network.round_trips(), round_trips, "{kind} {world} {venue} among {crowded}");
    }
}

#[test]
fn it_adds_one_round_trip_and_another_to_rank_many_pools() {
    for world in ["dammV2", "dlmm"] {
        assert_round_trips(world, "deep", 0, [("in", 3), ("close", 4)]);
        assert_round_trips(world, "deepDammV2", 10, [("in", 4), ("close", 5)]);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_damm_v1_venue_adds_one_more() {
    assert_round_trips("dlmm", "deepDammV1", 0, [("in", 4), ("close", 5)]);
}

#[test]
#[ignore = "needs the real binaries"]
fn a_move_waits_no_longer_than_a_close() {
    for (from, to, most) in
        [("dammV2", "dlmm", 4), ("dlmm", "dlmm", 4), ("dammV1", "dlmm", 5), ("dlmm", "dammV1", 4)]
    {
        let given = json!([{"pool": {"name": "target", "amm": to, "tokens": ["c", "b"]}}]);
        let journey = json!({"do": "move", "pool": "target", "via": ["search"], "version": 1});
        let row = row(&format!("{from} position deep"), given, journey);
        let scenario = Scenario::new(&row);
        let network = Network::new(&scenario.world.chain);
        // The command plans twice, to compare the versions.
        let cached = Cached::new(&network);
        (0..2).for_each(|_| drop(ZAP.plan(&cached, &scenario.journey()).unwrap()));
        assert!(network.round_trips() <= most, "{from} to {to}: {}", network.round_trips());
    }
}

#[test]
fn among_2000_pools_it_reads_a_few_bytes_of_each() {
    let given = json!([
        {"pool": {"name": "thinDlmm", "amm": "dlmm", "depth": 100}},
        {"pool": {"name": "thinDammV2", "depth": 100}},
    ]);
    let row = row("dammV2 funded deep", given, json!({"do": "in", "via": ["search"]}));
    let mut scenario = Scenario::new(&row);
    crowd(&mut scenario.world, "thinDlmm", 200);
    crowd(&mut scenario.world, "thinDammV2", 1_800);
    let network = Network::new(&scenario.world.chain);
    assert!(swaps_on(&ZAP.plan(&network, &scenario.journey()).unwrap(), &scenario, "deep"));
    assert_eq!(network.round_trips(), 4);
    assert!(network.sliced_bytes.get() < 2_000 * 120 && network.whole_accounts.get() < 100);
}

#[test]
fn one_amms_refusal_loses_only_its_pools_and_is_remembered() {
    for (refused, used) in [(cp_amm::ID, "deep"), (lb_clmm::ID, "deepDammV2")] {
        let row = row("dammV2 funded deep deepDammV2", json!([]), json!({"do": "in", "via": ["search"]}));
        let scenario = Scenario::new(&row);
        let mut network = Network::new(&scenario.world.chain);
        network.refused = Some(refused);
        let cached = Cached::new(&network);
        let plan = ZAP.plan(&cached, &scenario.journey()).unwrap();
        assert!(swaps_on(&plan, &scenario, used));
        assert!(matches!(plan.quote.warnings[..], [Warning::SearchRefused { .. }]));

        let asked = (network.round_trips(), network.searches.borrow().len());
        assert_eq!(ZAP.plan(&cached, &scenario.journey()).unwrap().quote, plan.quote);
        assert_eq!((network.round_trips(), network.searches.borrow().len()), asked);
    }
}
