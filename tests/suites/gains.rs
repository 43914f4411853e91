//! `check_gain`, `record_budget` and `zap_out_part`.

use zap::arguments::Budget;
use zap::math::zap_out::Rate;
use zap::receipts::ZapOutReceipt;
use zap_client::Instruction;
use zap_tests::routes::{RouteKind, RouteSwap, ALL_ROUTES};
use zap_tests::tokens::gift;
use zap_tests::{Chain, ZAP};

const SAVINGS: u64 = 50_000_000;

fn setup(mut chain: Chain, kind: RouteKind) -> (Chain, RouteSwap) {
    let swap = kind.open(&mut chain, SAVINGS);
    (chain, swap)
}

fn part(swap: &RouteSwap, fraction: (u64, u64)) -> Instruction {
    ZAP.zap_out_part(swap.owner, swap.wallet(), &swap.instruction, fraction)
}

#[test]
fn a_gain_must_reach_its_minimum_and_the_record_is_closed() {
    let (mut chain, swap) = setup(Chain::default(), RouteKind::DammV2Swap);
    let (owner, account, lamports) = (swap.owner, swap.wallet().0, chain.lamports(&swap.owner));
    let journey = |minimum| {
        [
            ZAP.record_balance(owner, account),
            gift(&swap.tokens.a, &owner, 900),
            ZAP.check_gain(owner, account, minimum),
        ]
    };
    chain.send(&journey(901)).fails_with("GainBelowMinimum");
    assert_eq!(chain.balance(&account), SAVINGS);
    assert_eq!(chain.run(&journey(900)).returned::<u64>(), 900);
    assert_eq!((chain.get(&ZAP.record(&owner, &account)), chain.lamports(&owner)), (None, lamports));
    chain.send(&[ZAP.check_gain(owner, account, 0)]).fails_with("AccountNotInitialized");
}

#[test]
fn a_loss_fails_even_a_minimum_of_zero() {
    let (mut chain, swap) = setup(Chain::default(), RouteKind::DammV2Swap);
    let [record, check] =
        [ZAP.record_balance(swap.owner, swap.wallet().0), ZAP.check_gain(swap.owner, swap.wallet().0, 0)];
    chain.send(&[record.clone(), swap.instruction.clone(), check.clone()]).fails_with("GainBelowMinimum");
    assert_eq!(chain.run(&[record, check]).returned::<u64>(), 0);
}

#[test]
fn a_gain_counts_only_in_its_slot_and_its_account() {
    let (mut chain, swap) = setup(Chain::default(), RouteKind::DammV2Swap);
    let (source, destination) = swap.wallet();
    chain.run(&[ZAP.record_budget(swap.owner, source, 9_000), ZAP.record_balance(swap.owner, destination)]);
    let check = ZAP.check_gain(swap.owner, source, 1);
    for (mut call, record) in [(check.clone(), 0), (part(&swap, (1, 1)), 4)] {
        call.accounts[record].pubkey = ZAP.record(&swap.owner, &destination);
        chain.send(&[call]).fails_with("InvalidBalanceRecord");
    }
    chain.advance(1);
    for call in [check, part(&swap, (1, 1))] {
        chain.send(&[call]).fails_with("StaleBalanceRecord");
    }
}

#[test]
fn a_recorded_budget_adds_to_what_arrives_and_must_be_in_the_wallet() {
    let (mut chain, swap) = setup(Chain::default(), RouteKind::DammV2Swap);
    let budget = |amount| ZAP.record_budget(swap.owner, swap.wallet().0, amount);
    chain.send(&[budget(SAVINGS + 1)]).fails_with("InsufficientBalance");
    let sell = swap.checked(Budget::Gain { cap: u64::MAX }, Rate { amount_in: 1, amount_out: 1 });
    chain.run(&[budget(7_000), gift(&swap.tokens.a, &swap.owner, 900), sell.clone()]);
    assert_eq!(swap.holdings(&chain).a, SAVINGS - 7_000);
    chain.run(&[budget(SAVINGS - 7_000), sell]);
    assert_eq!(swap.holdings(&chain).a, 0);
}

fn assert_splits_under_one_minimum((mut chain, swap): (Chain, RouteSwap)) {
    let (owner, (source, destination)) = (swap.owner, swap.wallet());
    let opening = [
        ZAP.record_budget(owner, source, 9_000_001),
        ZAP.record_balance(owner, destination),
        part(&swap, (1, 3)),
    ];
    let mut first = chain.clone();
    let outcome = first.run(&opening);
    let receipt = ZapOutReceipt {
        offered: 3_000_000,
        spent: 3_000_000,
        received: swap.holdings(&first).b,
        left_over: 0,
    };
    assert_eq!((outcome.returned(), outcome.zap_out()), (receipt, receipt));

    // Each part is of what the earlier ones left.
    let journey = |minimum| {
        [&opening[..], &[part(&swap, (7, 7)), ZAP.check_gain(owner, destination, minimum)]].concat()
    };
    let total: u64 = chain.clone().run(&journey(0)).returned();
    chain.send(&journey(total + 1)).fails_with("GainBelowMinimum");
    chain.run(&journey(total));
    assert_eq!((swap.holdings(&chain).a, swap.holdings(&chain).b), (SAVINGS - 9_000_001, total));
    assert!(total > receipt.received * 29 / 10);
}

#[test]
fn a_gain_is_split_under_one_minimum_on_damm_v2_and_dlmm() {
    ALL_ROUTES[..3].iter().for_each(|kind| assert_splits_under_one_minimum(setup(Chain::default(), *kind)));
}

#[test]
#[ignore = "needs the real binaries"]
fn a_gain_is_split_under_one_minimum_on_jupiter_and_damm_v1() {
    ALL_ROUTES[3..].iter().for_each(|kind| assert_splits_under_one_minimum(setup(Chain::real(), *kind)));
}

#[test]
fn a_part_is_at_most_the_whole_and_may_be_nothing() {
    let (mut chain, swap) = setup(Chain::default(), RouteKind::DammV2Swap);
    chain.run(&[ZAP.record_budget(swap.owner, swap.wallet().0, 9_000)]);
    for fraction in [(4, 3), (0, 0)] {
        chain.send(&[part(&swap, fraction)]).fails_with("InvalidZapOutParameters");
    }
    let mut elsewhere = part(&swap, (1, 1));
    elsewhere.accounts[1].pubkey = swap.wallet().0;
    chain.send(&[elsewhere]).fails_with("RouteAccountMismatch");
    let outcome = chain.run(&[part(&swap, (1, 9_001))]);
    assert_eq!((outcome.zap_out(), outcome.calls()), (ZapOutReceipt::default(), 0));
}
