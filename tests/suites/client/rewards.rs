//! What the client reads of a position, against what the real binaries then pay.

use zap_client::pools::Holding;
use zap_client::token::WRAPPED_SOL;
use zap_tests::scenarios::{owner, Scenario, Step, World};

use super::scenarios::row;

fn holding(world: &World) -> Holding {
    Holding::load(&world.chain, &owner(), &world.address("position")).unwrap()
}

#[test]
#[ignore = "needs the real binaries"]
fn a_holding_states_to_the_unit_what_closing_pays() {
    for amm in ["dammV2", "dlmm"] {
        let row = row("journeys", &format!("close {amm} into both"));
        let mut scenario = Scenario::new(&row);
        // Rewards that accrue in the active bin, and that a swap spreads over the bins that it crosses.
        let (pool, reward) = (|| "pool".to_string(), "reward".to_string());
        scenario.world.apply(&[
            Step::Farm(pool(), reward, 777_777.0),
            Step::Wait(1_234),
            Step::MovePrice(pool(), 70),
            Step::Wait(4_321),
            Step::MovePrice(pool(), -120),
            Step::Wait(99),
            Step::Fund("reward".into(), 0.0),
        ]);
        let (held, before) = (holding(&scenario.world), scenario.world.chain.purse(&owner()));
        let plan = scenario.plan().unwrap();
        scenario.world.chain.land(&plan).ok();

        let gain = |mint| scenario.world.chain.purse(&owner()).gain_since(&before, &mint) as u64;
        assert_eq!(
            Some(held.tokens.map(|token| gain(token.mint))),
            held.amounts.checked_add(held.fees),
            "{amm}"
        );
        assert_eq!(gain(WRAPPED_SOL) + plan.quote.sol.network_fees, held.rent, "{amm}");
        let [reward] = held.rewards[..] else { panic!("{:?}", held.rewards) };
        assert!(reward.amount > 1_000_000 && gain(reward.mint) == reward.amount, "{amm}: {reward:?}");
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn accumulators_that_have_wrapped_read_as_they_did_before() {
    let mut world = World::named("dammV2 position earned farmed");
    let before = holding(&world);
    world.apply(&[Step::WrapAccumulators("position".into())]);
    let after = holding(&world);
    assert!(before.fees.a > 0 && before.rewards[0].amount > 0);
    assert_eq!((after.fees, after.rewards), (before.fees, before.rewards));
}
