//! A route that opens an account with the owner's SOL, on a stand-in for Jupiter.

use serde_json::json;
use zap::amm::route::JUPITER_ID;
use zap_client::jupiter::{JupiterApi, JupiterError, JupiterRoute, RouteQuery};
use zap_client::plan::{JourneyPlan, Venue, Warning};
use zap_client::Pubkey;
use zap_tests::jupiter::charging;
use zap_tests::jupiter_api::LocalJupiter;
use zap_tests::scenarios::{owner, Row, Scenario};
use zap_tests::ZAP;

const OPENED: Pubkey = Pubkey::new_from_array([0x33; 32]);
/// What two exchanges are reported to take.
const CHARGES: [u64; 2] = [13_000_000, 1_300_000];

struct Charging<'a>(&'a LocalJupiter, u64);

impl JupiterApi for Charging<'_> {
    fn route(&self, query: &RouteQuery) -> Result<JupiterRoute, JupiterError> {
        let mut route = self.0.route(query)?;
        route.instruction = charging(route.instruction, OPENED, self.1);
        Ok(route)
    }
}

fn row(kind: &str) -> Row {
    let given = json!([{"jupiter": ["deepDammV2"]}]);
    super::row("dammV2 funded position deepDammV2", given, json!({"do": kind}))
}

fn plan(scenario: &mut Scenario, lamports: u64) -> JourneyPlan {
    scenario.world.chain.load(JUPITER_ID, "charging_route");
    let (api, mut journey) = (Charging(scenario.jupiter.as_ref().unwrap(), lamports), scenario.journey());
    journey.venues = vec![Venue::Jupiter(&api)];
    ZAP.plan(&scenario.world.chain, &journey).unwrap()
}

#[test]
fn the_quote_allows_for_it_and_after_a_simulation_is_exact() {
    for (kind, lamports) in ["in", "close"].into_iter().zip(CHARGES) {
        let row = row(kind);
        let mut scenario = Scenario::new(&row);
        let mut plan = plan(&mut scenario, lamports);
        let allowed = plan.quote.sol.unrefundable_rent;
        assert!((lamports..20_000_000).contains(&allowed), "{allowed}");
        assert_eq!(plan.quote.warnings, [Warning::RouteOpensAccounts { lamports: allowed }]);

        let simulated = scenario.world.chain.clone().land(&plan).ok();
        ZAP.fit_route_rent(&mut plan, &[]);
        assert_eq!(plan.quote.sol.unrefundable_rent, allowed, "cut logs prove nothing");
        ZAP.fit_route_rent(&mut plan, &simulated.meta.logs);
        assert_eq!(plan.quote.sol.unrefundable_rent, lamports);
        assert_eq!(plan.quote.warnings, [Warning::RouteOpensAccounts { lamports }]);
        assert_eq!(scenario.land(&plan, &[]), None);
        assert_eq!(scenario.world.chain.lamports(&OPENED), lamports);
    }
}

#[test]
fn a_route_that_takes_more_than_the_quote_moves_nothing() {
    let row = row("close");
    for (exists, lamports) in [(false, 1_000_000_000), (true, 1)] {
        let mut scenario = Scenario::new(&row);
        if exists {
            scenario.world.chain.write(OPENED, JUPITER_ID, vec![0; 8]);
        }
        let plan = plan(&mut scenario, lamports);
        assert_eq!(plan.quote.sol.unrefundable_rent == 0, exists);
        let (chain, sent) = (&mut scenario.world.chain, &plan.transactions[0]);
        let (before, outcome) = (chain.lamports(&owner()), chain.send_planned(sent));
        assert_eq!(chain.explain(sent, &outcome).code, "LamportsExceeded");
        assert_eq!(before - chain.lamports(&owner()), plan.quote.sol.network_fees);
    }
}
