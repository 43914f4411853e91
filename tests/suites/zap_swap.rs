//! `zap_swap`.

use zap::amm::route::JUPITER_ID;
use zap::events::RouteCharged;
use zap::instructions::SwapAmount;
use zap::math::zap_out::{fraction, Rate};
use zap::math::Pair;
use zap_client::{logs, Instruction};
use zap_tests::jupiter::{charging, Kind};
use zap_tests::routes::{RouteKind, RouteSwap, ALL_ROUTES, QUOTED_AMOUNT};
use zap_tests::tokens::gift;
use zap_tests::{Chain, ZAP};

use crate::zap_out::setup;

const EXACT: SwapAmount = SwapAmount::Exact { amount: QUOTED_AMOUNT };

fn wrapped(swap: &RouteSwap, amount: SwapAmount, max_lamports: u64) -> Instruction {
    ZAP.zap_swap(swap.owner, swap.wallet().0, &swap.instruction, amount, max_lamports)
}

fn assert_swaps_each_amount(kind: RouteKind) {
    let (chain, mut swap) = setup(kind);
    if matches!(kind, RouteKind::DammV2Swap | RouteKind::DlmmSwap2 | RouteKind::DammV1Swap) {
        swap.instruction.data[16..24].fill(0);
        assert_eq!(wrapped(&swap, SwapAmount::Gain, 0).data.len(), 3, "{kind:?} needs no payload");
    }
    let third = SwapAmount::PartOfGain { fraction: fraction(1, 3).unwrap() };
    for (amount, spent) in [(EXACT, QUOTED_AMOUNT), (SwapAmount::Gain, 900_001), (third, 300_000)] {
        let record = ZAP.record_transient(swap.owner, swap.wallet().0, None, None);
        let income = gift(&swap.tokens.a, &swap.owner, 900_001);
        let receipt = chain.clone().run(&[record, income, wrapped(&swap, amount, 0)]).zap_out();
        let budget = zap::arguments::Budget::Exact { amount: spent };
        let checked = chain.clone().run(&[swap.checked(budget, Rate { amount_in: 1, amount_out: 0 })]);
        assert_eq!((receipt.spent, receipt), (spent, checked.zap_out()), "{kind:?} {amount:?}");
    }
}

#[test]
fn it_swaps_an_amount_a_gain_or_a_part_on_damm_v2_and_dlmm() {
    ALL_ROUTES[..3].iter().copied().for_each(assert_swaps_each_amount);
}

#[test]
#[ignore = "needs the real binaries"]
fn it_swaps_an_amount_a_gain_or_a_part_on_jupiter_and_damm_v1() {
    ALL_ROUTES[3..].iter().copied().for_each(assert_swaps_each_amount);
}

#[test]
fn a_gain_needs_a_record_and_an_exact_amount_takes_none() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap);
    chain.run(&[ZAP.record_balance(swap.owner, swap.wallet().0)]);
    let [exact, gain] = [EXACT, SwapAmount::Gain].map(|amount| wrapped(&swap, amount, 0));
    for (data, accounts) in [(&exact, &gain), (&gain, &exact)] {
        let mixed = Instruction { data: data.data.clone(), ..accounts.clone() };
        chain.send(&[mixed]).fails_with("InvalidBalanceRecord");
    }
}

#[test]
fn the_route_must_pay_the_owner() {
    let (mut chain, mut swap) = setup(RouteKind::DammV2Swap);
    let stranger = chain.new_holder(swap.tokens, Pair::ZERO);
    swap.instruction.accounts[3].pubkey = swap.tokens.b.account_of(&stranger);
    chain.send(&[wrapped(&swap, EXACT, 0)]).fails_with("TokenAccountNotOwned");
    swap.instruction.accounts.truncate(3);
    chain.send(&[wrapped(&swap, EXACT, 0)]).fails_with("RouteAccountMismatch");
}

#[test]
fn the_route_takes_no_more_sol_than_the_bound() {
    const RENT: u64 = 13_000_000;
    let mut chain = Chain::default();
    chain.load(JUPITER_ID, "charging_route");
    let (swap, opened) =
        (RouteKind::Jupiter(Kind::RouteV2).open(&mut chain, QUOTED_AMOUNT), chain.new_address());
    let taking = |lamports: u64, bound: u64| {
        let instruction = charging(swap.instruction.clone(), opened, lamports);
        [wrapped(&RouteSwap { instruction, ..swap.clone() }, EXACT, bound)]
    };
    for (lamports, bound) in [(RENT, 0), (RENT, RENT - 1), (u64::MAX, RENT)] {
        chain.send(&taking(lamports, bound)).fails_with("LamportsExceeded");
    }
    let (before, outcome) = (chain.lamports(&swap.owner), chain.run(&taking(RENT, RENT)));
    let charges = logs::events::<RouteCharged>(&zap::ID, &outcome.meta.logs);
    assert_eq!((charges[0].lamports, before - chain.lamports(&swap.owner)), (RENT, RENT));
}
