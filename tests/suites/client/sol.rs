//! The SOL that a plan needs, and the compute limit that its priority fee is paid on.

use zap_client::plan::{JourneyPlan, TransactionVersion};
use zap_client::Error;
use zap_tests::chain::SOL;
use zap_tests::scenarios::{owner, Row, Scenario};
use zap_tests::ZAP;

use super::scenarios::row;

fn plan_with<'a>(row: &'a Row, lamports: u64) -> (Scenario<'a>, zap_client::Result<JourneyPlan>) {
    let mut scenario = Scenario::new(row);
    scenario.world.chain.set_lamports(owner(), lamports);
    let planned = scenario.plan();
    (scenario, planned)
}

#[test]
fn a_wallet_with_exactly_the_sol_that_a_refusal_asks_for_lands_and_can_spare_next_to_none() {
    for (file, name) in [
        ("journeys", "into dammV2 with token b"),
        ("journeys", "into dlmm with a quarter of the balance"),
        ("journeys", "into dlmm beside SOL"),
        ("journeys", "out of dammV2 in token a"),
        ("journeys", "compound dlmm"),
        ("moves", "a DLMM position moves to the same width around the price"),
    ] {
        let row = row(file, name);
        let Err(Error::InsufficientSol { needed, .. }) = plan_with(&row, 1).1 else { panic!("{name}") };
        assert_eq!(
            plan_with(&row, needed - 1).1.unwrap_err(),
            Error::InsufficientSol { held: needed - 1, needed }
        );

        let (mut scenario, plan) = plan_with(&row, needed);
        let (plan, mut poorer) = (plan.unwrap(), scenario.world.chain.clone());
        assert_eq!(scenario.land(&plan, &[]), None, "{name}");
        // A position that closes first may lend its rent to the records, which the planner does not count on.
        poorer.set_lamports(owner(), needed - needed.min(SOL / 400));
        let lands = plan.transactions.iter().all(|each| poorer.send_planned(each).error().is_none());
        assert!(!lands, "{name} takes far less than {needed}");
    }
}

#[test]
fn a_simulation_lowers_the_limit_and_the_quoted_fee_that_is_then_paid() {
    for version in [TransactionVersion::V0, TransactionVersion::V1] {
        let row = row("journeys", "out of dlmm in token a");
        let mut scenario = Scenario::new(&row);
        let mut journey = scenario.journey();
        (journey.version, journey.compute_unit_price) = (version, 1_000_000);
        let mut plan = ZAP.plan(&scenario.world.chain, &journey).unwrap();
        let [offline] = &plan.transactions[..] else { panic!("there is set-up") };
        let (used, headroom) = (
            scenario.world.chain.clone().land(&plan).meta.compute_units_consumed as u32,
            offline.headroom_units,
        );

        plan.fit_to(0, used);
        let limit = plan.transactions[0].compute_units;
        assert_eq!(limit, used + used / 32 + 3_000 + headroom);
        assert_eq!(plan.quote.sol.network_fees, 5_000 + u64::from(limit));
        assert_eq!(scenario.land(&plan, &[]), None);
    }
}

#[test]
fn no_price_is_set_unless_there_is_one() {
    let row = row("journeys", "out of dlmm in token a");
    let plan = Scenario::new(&row).plan().unwrap();
    assert_eq!(plan.transactions[0].with_budget().len(), plan.transactions[0].instructions.len() + 1);
}
