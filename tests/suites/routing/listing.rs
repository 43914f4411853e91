//! The listing of pools.

use serde_json::json;
use zap::amm::lb_clmm;
use zap_client::plan::Warning;
use zap_client::pools::{self, PoolQuery};
use zap_tests::scenarios::Scenario;

use super::network::{crowd, Network};
use super::row;

#[test]
#[ignore = "needs the real binaries"]
fn the_pools_of_a_token_or_a_pair_are_listed_deepest_first() {
    let given = json!([
        {"pool": {"name": "stale", "tokens": ["b", "a"], "price": 1.25, "depth": 1_000, "feeBps": 100}},
        {"pool": {"name": "apart", "tokens": ["c", "a"], "depth": 10_000}},
        {"pool": {"name": "unrelated", "tokens": ["c", "b"]}},
    ]);
    let row = row("dammV1 deep", given, json!({}));
    let world = Scenario::new(&row).world;
    let mut query = PoolQuery::new(world.address("a"));
    let listing = pools::list(&world.chain, &query).unwrap();
    assert!(listing.warnings.is_empty() && listing.unreadable.is_empty() && listing.found == 4);
    let described = listing.pools.iter().map(|pool| {
        (pool.address, pool.kind, pool.fee_bps.unwrap(), pool.bin_step, pool.gap_bps().map(f64::round))
    });
    let expected = [
        (world.address("deep"), "DLMM", 5.0, Some(5), Some(0.0)),
        (world.address("pool"), "DAMM v1", 25.0, None, Some(0.0)),
        (world.address("apart"), "DAMM v2", 25.0, None, None),
        (world.address("stale"), "DAMM v2", 100.0, None, Some(2_500.0)),
    ];
    assert_eq!(Vec::from_iter(described), expected);
    // A constant product gives up a hundredth of its reserve for 2% of price.
    assert!((listing.pools[1].depth / 2_000e6 - 1.0).abs() < 0.02, "{:?}", listing.pools[1]);

    (query.other, query.limit) = (Some(world.address("b")), 2);
    let pair = pools::list(&world.chain, &query).unwrap();
    assert_eq!((pair.found, &pair.pools[..]), (3, &listing.pools[..2]));
}

#[test]
fn among_10000_pools_it_reads_few_in_full_and_names_a_refusal() {
    let row = row("dammV2 deep deepDammV2", json!([]), json!({}));
    let mut world = Scenario::new(&row).world;
    crowd(&mut world, "pool", 10_000);
    let mut network = Network::new(&world.chain);
    network.refused = Some(lb_clmm::ID);
    let listing = pools::list(&network, &PoolQuery::new(world.address("b"))).unwrap();
    assert_eq!((listing.found, listing.pools.len()), (10_002, 20));
    assert_eq!(listing.pools[0].address, world.address("deepDammV2"));
    assert!(matches!(listing.warnings[..], [Warning::SearchRefused { what: "DLMM pairs", .. }]));
    assert!(network.round_trips() <= 3 && network.whole_accounts.get() < 40, "{}", network.round_trips());
}
