//! A route that the caller brings.

use serde_json::json;
use zap::math::Side;
use zap_client::plan::{JupiterSwap, Venue};
use zap_tests::jupiter::{self, Kind};
use zap_tests::scenarios::{owner, Scenario};
use zap_tests::ZAP;

use super::row;

#[test]
fn one_that_spends_another_token_than_it_says_is_refused() {
    let row = row("dammV2 savings deepDammV2 third", json!([]), json!({"do": "in", "funds": {"c": 100}}));
    let mut scenario = Scenario::new(&row);
    for (pool, error) in [("cb", None), ("deepDammV2", Some("RouteAccountMismatch"))] {
        let world = &mut scenario.world;
        let (kind, pool, input) = (Kind::RouteV2, world.address(pool), Side::A);
        let swap = jupiter::JupiterSwap {
            kind,
            pool,
            owner: owner(),
            input,
            amount_in: 1_000,
            quoted_out: 999,
            slippage_bps: 50,
        };
        let (instruction, input_mint, output_mint) =
            (swap.instruction(&mut world.chain), world.address("c"), world.address("b"));
        let mut journey = scenario.journey();
        journey.venues.push(Venue::Route(JupiterSwap { instruction, input_mint, output_mint }));
        assert_eq!(
            ZAP.plan(&scenario.world.chain, &journey).err().map(|error| error.code()).as_deref(),
            error
        );
    }
}
