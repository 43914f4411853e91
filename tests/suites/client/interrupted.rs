//! Journeys that stop half-way, and are run again.

use zap_client::plan::{Journey, OpenedKind, Sink};
use zap_client::pools::Holding;
use zap_client::token::WRAPPED_SOL;
use zap_client::Pubkey;
use zap_tests::scenarios::{new_position, owner, Scenario, Step};
use zap_tests::ZAP;

use super::scenarios::row;

/// In base units of B, at the price of 1 that the pool starts with.
fn worth(scenario: &Scenario, position: &Pubkey) -> f64 {
    let holding = Holding::load(&scenario.world.chain, &owner(), position).unwrap();
    (holding.amounts.a + holding.amounts.b + holding.fees.a + holding.fees.b) as f64
}

/// Lands two parts, and only the set-up of the third. Time passes and the price moves. Then the journey
/// is planned anew, from the chain alone, until it ends.
fn interrupt_and_finish(scenario: &mut Scenario) {
    for _ in 0..2 {
        assert_eq!(scenario.land(&scenario.plan().unwrap(), &[]), None);
    }
    let third = scenario.plan().unwrap();
    for setup in third.transactions.split_last().unwrap().1 {
        scenario.world.chain.send_planned(setup).ok();
    }
    scenario.world.apply(&[Step::MoveBins("pool".into(), 7), Step::Wait(600)]);
    let ends = (0..40).any(|_| {
        let plan = scenario.plan().unwrap();
        assert_eq!(scenario.land(&plan, &[]), None);
        plan.quote.parts_left == 0
    });
    assert!(ends);
    assert_eq!(scenario.world.chain.get(&scenario.world.address("position")), None);
}

#[test]
fn a_close_of_1400_bins_goes_on_where_it_stopped() {
    let row = row("moves", "1,400 bins close in parts into b");
    let mut scenario = Scenario::new(&row);
    let (position, before) = (scenario.world.address("position"), scenario.world.chain.purse(&owner()));
    let (worth, rent) = (worth(&scenario, &position), scenario.world.chain.lamports(&position));
    interrupt_and_finish(&mut scenario);

    let gain = |mint: Pubkey| scenario.world.chain.purse(&owner()).gain_since(&before, &mint) as f64;
    assert_eq!(gain(scenario.world.address("a")), 0.0);
    assert!((gain(scenario.world.address("b")) / worth - 1.0).abs() < 0.002);
    assert!((gain(WRAPPED_SOL) / rent as f64 - 1.0).abs() < 0.001);
}

#[test]
fn a_move_of_1400_bins_goes_on_where_it_stopped() {
    for (name, width) in [("to the same width", 1_400), ("to a narrow range", 69)] {
        let row = row("moves", &format!("1,400 bins move in parts {name}"));
        let mut scenario = Scenario::new(&row);
        let before = worth(&scenario, &scenario.world.address("position"));
        interrupt_and_finish(&mut scenario);

        assert!((worth(&scenario, &new_position()) / before - 1.0).abs() < 0.002, "{name}");
        assert_eq!(scenario.world.chain.bins_of(&new_position()).count(), width, "{name}");
    }
}

#[test]
fn a_position_that_a_failed_zap_in_opened_is_named_and_can_be_filled_or_closed() {
    let row = row("limits", "the widest deposit fits the compute limit");
    let mut scenario = Scenario::new(&row);
    let plan = scenario.plan().unwrap();
    assert!(scenario.land(&plan, &[Step::MoveBins("pool".into(), 20)]).is_some());
    let opened = plan.transactions.split_last().unwrap().1.iter().flat_map(|setup| &setup.opens);
    let opened: Vec<_> = opened.filter(|opened| opened.kind == OpenedKind::Position).collect();
    assert!(!opened.is_empty() && opened.iter().all(|opened| opened.address == new_position()));
    let rent: u64 = opened.iter().map(|opened| opened.rent).sum();
    assert_eq!(scenario.world.chain.lamports(&new_position()), rent);

    let mut closing = scenario.clone();
    let journey = Journey::close(owner(), new_position(), Sink::BothTokens);
    let close = ZAP.plan(&closing.world.chain, &journey).unwrap();
    assert_eq!((close.quote.sol.returned_rent, closing.land(&close, &[])), (rent, None));

    assert_eq!(scenario.land(&scenario.plan().unwrap(), &[]), None);
    assert!(worth(&scenario, &new_position()) > 0.97e9);
}

#[test]
fn a_dlmm_position_can_be_closed_in_the_slot_that_opened_it() {
    let row = row("quotes", "a new DLMM position's rent is in the quote");
    let mut scenario = Scenario::new(&row);
    assert_eq!(scenario.land(&scenario.plan().unwrap(), &[]), None);
    let close = ZAP.plan(&scenario.world.chain, &Journey::close(owner(), new_position(), Sink::BothTokens));
    assert_eq!(scenario.land(&close.unwrap(), &[]), None);
}
