//! Parts under an agreement, when the world changes between them.

use zap_client::plan::{Agreement, Quote};
use zap_client::token::WRAPPED_SOL;
use zap_client::{Error, Pubkey};
use zap_tests::scenarios::{new_position, owner, Row, Scenario, Step};

use super::scenarios::row;

fn deposit() -> Row {
    row("parts", "b fills ±2% at a bin step of 1 as curve")
}

fn land_one(scenario: &mut Scenario) -> Quote {
    let plan = scenario.plan().unwrap();
    assert_eq!(scenario.land(&plan, &[]), None);
    plan.quote
}

fn balance(scenario: &Scenario, token: &str) -> u64 {
    scenario.world.chain.balance(&scenario.world.token(token).account_of(&owner()))
}

/// Up to the swap.
fn withdrawn(row: &Row) -> Scenario<'_> {
    let mut scenario = Scenario::new(row);
    while scenario.plan().unwrap().quote.withdrawn.is_some() {
        land_one(&mut scenario);
    }
    scenario
}

#[test]
fn a_run_that_is_cut_off_before_or_after_any_part_spends_once() {
    for row in [deposit(), row("moves", "half of 1,400 bins leaves in parts")] {
        let (mut smooth, mut cut_off) = (Scenario::new(&row), Scenario::new(&row));
        let parts = smooth.land_the_rest().len();
        for _ in 0..parts {
            // The part is saved, and only its set-up lands.
            let lost = cut_off.plan().unwrap();
            for setup in lost.transactions.split_last().unwrap().1 {
                cut_off.world.chain.send_planned(setup).ok();
            }
            cut_off.agreement = Agreement::from_bytes(&lost.agreement.unwrap().to_bytes());
            cut_off.world.chain.svm.expire_blockhash();
            land_one(&mut cut_off);
        }
        assert_eq!(cut_off.plan().unwrap_err(), Error::JourneyFinished, "{}", row.name);
        for token in ["a", "b"] {
            assert_eq!(balance(&cut_off, token), balance(&smooth, token), "{}", row.name);
        }
    }
}

#[test]
fn a_part_that_would_break_the_first_quote_stops_until_a_new_one_is_approved() {
    let mut row = row("moves", "half of 1,400 bins leaves in parts");
    let bids =
        serde_json::json!({"liquidity": {"name": "bids", "amounts": [0, 100_000], "bins": [-200, -140]}});
    row.given.push(serde_json::from_value(bids).unwrap());
    let mut scenario = withdrawn(&row);
    let held = balance(&scenario, "a");
    scenario.world.apply(&[Step::MoveBins("pool".into(), -150)]);
    let stop = scenario.plan().unwrap_err();
    assert!(matches!(stop, Error::QuoteBroken { bps: 10.., lamports: 0 }), "{stop:?}");
    assert_eq!(balance(&scenario, "a"), held);

    let mut recovered = scenario.clone();
    recovered.world.apply(&[Step::MoveBins("pool".into(), 150)]);
    assert_eq!(land_one(&mut recovered).parts_left, 0);

    scenario.agreement = scenario.agreement.map(Agreement::reopened);
    let quotes = scenario.land_the_rest();
    assert!(quotes[0].cost.bps < 500.0 && balance(&scenario, "a") == 777_000_000, "{quotes:?}");
}

#[test]
fn a_move_of_the_price_uses_up_the_slippage_of_later_parts() {
    let row = row("parts", "1,400 bins close into b with one swap");
    let whole = Scenario::new(&row).plan().unwrap().quote.whole.unwrap();
    let mut scenario = withdrawn(&row);
    let mint = scenario.world.address("b");
    let in_wallet = balance(&scenario, "b");
    scenario.world.apply(&[Step::MoveBins("pool".into(), -25)]);
    let last = scenario.plan().unwrap().quote;
    let least = |quote: &Quote| quote.minimum.iter().find(|least| least.mint == mint).unwrap().amount;
    assert!(in_wallet + least(&last) >= least(&whole), "{last:?}");
    assert!(last.cost_so_far_bps.unwrap() > whole.cost.bps + 10.0, "{last:?}");
}

#[test]
fn tokens_that_others_send_between_parts_are_not_spent() {
    let row = deposit();
    let mut scenario = Scenario::new(&row);
    land_one(&mut scenario);
    scenario.world.apply(&[Step::Fund("a".into(), 5_000.0), Step::Fund("b".into(), 5_000.0)]);
    scenario.land_the_rest();
    // A swap may pay up to the slippage more than its quote, and the wallet cannot show who sent that.
    assert!(balance(&scenario, "a") >= 5_774_000_000 && balance(&scenario, "b") >= 5_555_000_000);
}

#[test]
fn a_swap_whose_output_has_left_the_wallet_is_not_made_again() {
    let row = deposit();
    let mut scenario = Scenario::new(&row);
    land_one(&mut scenario);
    let account: Pubkey = scenario.world.token("a").account_of(&owner());
    scenario.world.chain.edit_token_account(&account, |stored| stored.amount = 0.into());
    assert_eq!(scenario.plan().unwrap_err(), Error::WalletChanged);
}

#[test]
fn a_wide_deposit_finishes_while_the_price_wanders() {
    let row = deposit();
    let mut scenario = Scenario::new(&row);
    for bins in [7, -12, 3, 9, -4, -6, 2].into_iter().cycle() {
        let plan = scenario.plan().unwrap();
        assert_eq!(scenario.land(&plan, &[Step::MoveBins("pool".into(), bins)]), None);
        if plan.quote.parts_left == 0 {
            break;
        }
    }
    let left = balance(&scenario, "a") - 777_000_000 + balance(&scenario, "b") - 555_000_000;
    assert!(left < 1_000_000, "{left}");
}

#[test]
fn the_sol_that_a_refusal_asks_for_lasts_through_every_part() {
    for name in [
        "b fills ±2% at a bin step of 1 as curve",
        "SOL fills ±5% and is unwrapped at the end, as token B",
        "1,400 bins close into b with one swap",
        "a balanced position of 421 bins moves to dammV2 and swaps only its surplus",
    ] {
        let row = row("parts", name);
        let mut scenario = Scenario::new(&row);
        let spent = scenario.plan().unwrap().quote.whole.unwrap().spent;
        let amount: u64 =
            spent.iter().filter(|spent| spent.mint == WRAPPED_SOL).map(|spent| spent.amount).sum();
        scenario.world.chain.set_lamports(owner(), amount + 1);
        let Err(Error::InsufficientSol { needed, .. }) = scenario.plan() else { panic!("{name}") };
        scenario.world.chain.set_lamports(owner(), needed);
        let quotes = scenario.land_the_rest();
        let is_warned = quotes[0].warnings.iter().any(|warning| warning.code() == "LowSol");
        assert_eq!(is_warned, quotes[0].withdrawn.is_none(), "{name}");
    }
}

#[test]
fn a_last_swap_that_unwrapped_its_sol_is_known_to_have_landed() {
    let row = row("parts", "1,400 bins close into b with one swap");
    let mut scenario = Scenario::new(&row);
    scenario.land_the_rest();
    assert_eq!(scenario.plan().unwrap_err(), Error::JourneyFinished);
}

#[test]
fn a_swap_with_no_minimum_is_not_taken_to_have_landed() {
    let mut row = deposit();
    row.journey =
        serde_json::from_value(serde_json::json!({"bins": {"percent": [-2, 2]}, "slippageBps": 10_000}))
            .unwrap();
    let mut scenario = Scenario::new(&row);
    let lost = scenario.plan().unwrap();
    scenario.agreement = lost.agreement;
    assert_eq!(scenario.plan().unwrap().quote.swaps, lost.quote.swaps);
}

#[test]
fn a_move_that_is_run_again_after_its_set_up_takes_the_range_that_was_asked_for() {
    let row = super::jupiter::custom(
        "dammV2 position",
        serde_json::json!([{"pool": {"name": "target", "amm": "dlmm"}}]),
        serde_json::json!({"do": "move", "pool": "target", "bins": {"relative": [-120, 120]}, "version": 1, "separateParts": true}),
    );
    let mut scenario = Scenario::new(&row);
    let first = scenario.plan().unwrap();
    for setup in first.transactions.split_last().unwrap().1 {
        scenario.world.chain.send_planned(setup).ok();
    }
    let opened = scenario.world.chain.bins_of(&new_position());
    scenario.world.apply(&[Step::MoveBins("target".into(), 20), Step::MovePrice("pool".into(), 200)]);
    land_one(&mut scenario);
    let (bins, active) = (
        scenario.world.chain.bins_of(&new_position()),
        scenario.world.chain.dlmm(&scenario.world.address("target")).state.active.0,
    );
    assert!(bins != opened && bins == (active - 120..=active + 120), "{bins:?}");
}
