//! Journeys after the cluster's rent has fallen. Their pools and positions were opened at the old rate.

use zap_tests::scenarios::{table, Row, Scenario};

use super::scenarios::run_each;

/// The suite takes every seventh row. `ZAP_EVERY_ROW=1` takes all.
const STRIDE: usize = 7;

#[test]
#[ignore = "needs the real binaries"]
fn the_quote_holds_to_the_lamport_at_a_lower_rent() {
    let stride = if std::env::var_os("ZAP_EVERY_ROW").is_some() { 1 } else { STRIDE };
    let rows: Vec<Row> = ["journeys", "moves"].into_iter().flat_map(table).step_by(stride).collect();
    run_each(&rows, |row| {
        let usual = Scenario::new(row);
        let Ok(dearer) = usual.plan() else { return };
        for lamports_per_byte in [5_080, 696] {
            let mut scenario = usual.clone();
            scenario.world.chain.set_rent(lamports_per_byte);
            let mut plan = scenario.plan().unwrap();
            let [now, before] =
                [&plan, &dearer].map(|plan| plan.quote.sol.paid() - plan.quote.sol.network_fees);
            assert!(now < before || before == 0, "{now} lamports of rent, from {before}");
            assert_eq!(scenario.land(&plan, &[]), None);
            while plan.quote.parts_left > 0 {
                plan = scenario.plan().unwrap();
                assert_eq!(scenario.land(&plan, &[]), None);
            }
        }
    });
}
