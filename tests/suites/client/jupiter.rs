//! What the planner asks Jupiter's API, and how it fences in a route.

use std::cell::RefCell;
use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::{json, Value};
use zap_client::jupiter::{JupiterApi, JupiterError, JupiterRoute, RouteQuery};
use zap_client::plan::{JourneyPlan, Venue, VenueId};
use zap_client::{AccountMeta, Pubkey};
use zap_tests::scenarios::{owner, Row, Scenario};
use zap_tests::ZAP;

use super::scenarios::row;

/// The row's API, with each answer edited.
struct Edited<'a, Edit> {
    scenario: &'a Scenario<'a>,
    edit: Edit,
    queries: RefCell<Vec<RouteQuery>>,
}

impl<Edit: Fn(&RouteQuery, &mut JupiterRoute)> JupiterApi for Edited<'_, Edit> {
    fn route(&self, query: &RouteQuery) -> Result<JupiterRoute, JupiterError> {
        self.queries.borrow_mut().push(query.clone());
        let mut unrestricted = query.clone();
        unrestricted.exclude_dexes.clear();
        let mut route = self.scenario.jupiter.as_ref().unwrap().route(&unrestricted)?;
        (self.edit)(query, &mut route);
        Ok(route)
    }
}

fn plan(
    scenario: &Scenario,
    edit: impl Fn(&RouteQuery, &mut JupiterRoute),
) -> (zap_client::Result<JourneyPlan>, Vec<RouteQuery>) {
    let (api, mut journey) = (Edited { scenario, edit, queries: RefCell::default() }, scenario.journey());
    journey.venues = vec![Venue::Jupiter(&api)];
    (ZAP.plan(&scenario.world.chain, &journey), api.queries.take())
}

pub fn custom(world: &str, given: Value, journey: Value) -> Row {
    Row::deserialize(json!({ "name": world, "world": world, "given": given, "journey": journey })).unwrap()
}

fn uses_jupiter(plan: &JourneyPlan) -> bool {
    plan.quote.swaps.iter().any(|swap| swap.venue == VenueId::Jupiter)
}

#[test]
#[ignore = "needs the real binaries"]
fn it_is_asked_for_the_whole_swap_then_for_a_little_each_way_then_the_chosen_amount() {
    for (price, token, amount) in
        [(0.04, "a", 500_000), (0.04, "b", 20_000), (150.0, "a", 130), (150.0, "b", 20_000)]
    {
        let row =
            row("venues", &format!("Jupiter takes the swap of {token} into a pool at a price of {price}"));
        let (plan, queries) = plan(&Scenario::new(&row), |_, _| {});
        let (asked, half) = (Vec::from_iter(queries.iter().map(|query| query.amount)), amount * 500_000);
        assert!(
            asked[0].abs_diff(half) <= half / 1_000_000 && asked[1] <= asked[0] / 100 && asked.len() == 4,
            "{asked:?}"
        );
        assert_eq!(queries[2].input_mint, queries[1].output_mint);
        assert!(plan.unwrap().quote.swaps[0].input.amount.abs_diff(asked[3]) <= asked[3] / 100, "{asked:?}");
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn it_is_asked_for_all_that_both_tokens_can_be_gathered_into() {
    for (price, token, whole) in
        [(0.04, "a", 50_000), (0.04, "b", 2_000), (150.0, "a", 14), (150.0, "b", 2_050)]
    {
        let name =
            format!("Jupiter takes both tokens of a pool at a price of {price} out, by way of {token}");
        let row = row("venues", &name);
        let scenario = Scenario::new(&row);
        let queries = plan(&scenario, |_, _| {}).1;
        let first = queries.iter().find(|query| query.input_mint == scenario.world.address(token)).unwrap();
        assert!(first.amount.abs_diff(whole * 1_000_000) < first.amount / 30, "{name}: {}", first.amount);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_through_the_journeys_pool_is_asked_for_again_without_that_amm() {
    for (amm, label) in [("dammV2", "Meteora DAMM v2"), ("dlmm", "Meteora DLMM"), ("dammV1", "Meteora")] {
        let row = row("venues", &format!("Jupiter takes the swap out of {amm}"));
        let scenario = Scenario::new(&row);
        let through_pool = |route: &mut JupiterRoute| {
            route.instruction.accounts.push(AccountMeta::new(scenario.world.address("pool"), false))
        };
        let (heeded, queries) = plan(&scenario, |query, route| {
            if query.exclude_dexes.is_empty() {
                through_pool(route)
            }
        });
        assert!(uses_jupiter(&heeded.unwrap()) && queries[1].exclude_dexes == [label], "{queries:?}");

        let (ignored, queries) = plan(&scenario, |_, route| through_pool(route));
        // The other two ask for the pair's price.
        assert!(!uses_jupiter(&ignored.unwrap()) && queries.len() == 4, "{queries:?}");
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_with_too_many_bytes_is_asked_for_again_in_fewer_accounts() {
    for (name, token) in [("only it can serve", "c"), ("the pool could serve", "b")] {
        let row = custom(
            "dammV2 funded",
            json!([
                {"pool": {"name": "routed", "tokens": [token, "a"], "depth": 50_000_000, "feeBps": 5}},
                {"jupiter": ["routed"]},
                {"fund": ["c", 1_000]},
            ]),
            json!({"do": "in", "funds": {token: 1_000}, "via": ["jupiter"]}),
        );
        let mut scenario = Scenario::new(&row);
        // As many accounts as are allowed, and none of the further ones in a lookup table.
        let (plan, queries) = plan(&scenario, |query, route| {
            let accounts = &mut route.instruction.accounts;
            let distinct = accounts.iter().map(|meta| meta.pubkey).collect::<BTreeSet<_>>().len();
            let further = if query.max_accounts > 30 { 36 - distinct } else { 0 };
            accounts.extend((0..further).map(|_| AccountMeta::new_readonly(Pubkey::new_unique(), false)));
        });
        let plan = plan.unwrap();
        let fewest = queries.iter().map(|query| query.max_accounts).min();
        assert!(queries[0].max_accounts > 45 && fewest == Some(24), "{name}");
        assert!(uses_jupiter(&plan) && scenario.land(&plan, &[]).is_none(), "{name}");
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn it_is_asked_for_all_the_accounts_that_fit() {
    for (amm, kind) in ["dammV2", "dlmm", "dammV1"].into_iter().flat_map(|amm| [(amm, "in"), (amm, "close")])
    {
        let journey = json!({"do": kind, "funds": {"b": 20_000}, "via": ["jupiter"], "version": 1});
        let row = custom(&format!("{amm} funded position jupiter"), json!([]), journey);
        // A route as long as is allowed, which shares no further account with the journey.
        let (plan, queries) = plan(&Scenario::new(&row), |query, route| {
            let accounts = &mut route.instruction.accounts;
            let distinct = accounts.iter().map(|meta| meta.pubkey).collect::<BTreeSet<_>>().len();
            let further = distinct..query.max_accounts.into();
            accounts.extend(further.map(|_| AccountMeta::new_readonly(Pubkey::new_unique(), false)));
        });
        let allowed = Vec::from_iter(queries.iter().map(|query| query.max_accounts));
        let least = if amm == "dammV1" { 44 } else { 47 };
        assert!(
            uses_jupiter(&plan.unwrap()) && allowed.iter().all(|most| *most >= least),
            "{amm} {allowed:?}"
        );
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_that_lists_another_funded_account_cannot_take_from_it() {
    let given = json!([{"fund": ["d", 5]}]);
    let row =
        custom("dammV2 position jupiter", given, json!({"do": "out", "via": ["jupiter"], "version": 1}));
    let scenario = Scenario::new(&row);
    let savings = scenario.world.token("d");
    let account = savings.account_of(&owner());
    let mut plan =
        plan(&scenario, |_, route| route.instruction.accounts.push(AccountMeta::new(account, false)))
            .0
            .unwrap();
    assert!(uses_jupiter(&plan) && scenario.clone().land(&plan, &[]).is_none());

    // The real binary takes nothing from it, so a burn beside the route stands in for one that would.
    let instructions = &mut plan.transactions.last_mut().unwrap().instructions;
    let lists_jupiter = |each: &zap_client::Instruction| {
        each.accounts.iter().any(|meta| meta.pubkey == zap::amm::route::JUPITER_ID)
    };
    let route = instructions.iter().position(lists_jupiter).unwrap();
    let burn = anchor_spl::token::spl_token::instruction::burn(
        &savings.program,
        &account,
        &savings.mint,
        &owner(),
        &[],
        1,
    );
    instructions.insert(route, burn.unwrap());
    scenario.world.chain.clone().land(&plan).fails_with("GainBelowMinimum");
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_that_lists_an_account_which_the_journey_measures_is_refused() {
    let row = custom(
        "dammV2 savings jupiter",
        json!([]),
        json!({"do": "in", "funds": {"c": 1_000}, "via": ["jupiter"], "version": 1}),
    );
    let scenario = Scenario::new(&row);
    let accounts =
        ["a", "b"].map(|name| AccountMeta::new(scenario.world.token(name).account_of(&owner()), false));
    let plan = plan(&scenario, |_, route| route.instruction.accounts.extend(accounts.clone())).0.unwrap();
    // With one token bought and the other only watched, the program's own swap does the rest.
    assert_eq!(plan.quote.swaps.iter().filter(|swap| swap.venue == VenueId::Jupiter).count(), 1);
    assert_eq!(scenario.clone().land(&plan, &[]), None);
}
