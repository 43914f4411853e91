//! `zap_out`.

use zap::amm::route::JUPITER_ID;
use zap::instructions::ZapOutParameters;
use zap::math::Pair;
use zap_client::AccountMeta;
use zap_tests::routes::{swap2_data, RouteKind, RouteSwap, ALL_ROUTES};
use zap_tests::{Chain, ZAP};

const BALANCE: u64 = 10_000_000;

pub fn setup(kind: RouteKind) -> (Chain, RouteSwap) {
    let mut chain = if ALL_ROUTES[..3].contains(&kind) { Chain::default() } else { Chain::real() };
    let swap = kind.open(&mut chain, BALANCE);
    (chain, swap)
}

fn assert_swaps_the_gain(kind: RouteKind) {
    let (mut chain, swap) = setup(kind);
    chain.run(&[
        swap.zap_out(ZAP, ZapOutParameters { pre_user_token_balance: 3_000_000, ..swap.whole_gain() })
    ]);
    let after = swap.holdings(&chain);
    assert!(after.a == 3_000_000 && after.b > 2 * 7_000_000, "{kind:?}: {after:?}");
}

#[test]
fn the_damm_v2_and_dlmm_routes_swap_the_gain() {
    ALL_ROUTES[..3].iter().copied().for_each(assert_swaps_the_gain);
}

#[test]
#[ignore = "needs the real binaries"]
fn the_jupiter_and_damm_v1_routes_swap_the_gain() {
    ALL_ROUTES[3..].iter().copied().for_each(assert_swaps_the_gain);
}

#[test]
fn the_amount_is_a_percentage_of_the_gain_up_to_the_cap() {
    let (chain, swap) = setup(RouteKind::DammV2Swap);
    let cases = [
        (33, 1, u64::MAX, 3_299_999),
        (100, 0, 2_000_000, 2_000_000),
        (100, BALANCE, u64::MAX, 0),
        (100, u64::MAX, u64::MAX, 0),
        (1, BALANCE - 99, u64::MAX, 0),
    ];
    for (percentage, pre_user_token_balance, max_swap_amount, expected) in cases {
        let mut chain = chain.clone();
        let outcome = chain.run(&[swap.zap_out(
            ZAP,
            ZapOutParameters { percentage, pre_user_token_balance, max_swap_amount, ..swap.whole_gain() },
        )]);
        assert_eq!(
            (BALANCE - swap.holdings(&chain).a, outcome.calls()),
            (expected, usize::from(expected > 0))
        );
    }
}

#[test]
fn bad_parameters_are_named_and_move_nothing() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap2);
    let sound = || swap.whole_gain();
    let mut refused = |params, error| chain.send(&[swap.zap_out(ZAP, params)]).fails_with(error);
    for percentage in [0, 101] {
        refused(ZapOutParameters { percentage, ..sound() }, "InvalidZapOutParameters");
    }
    for payload_data in [
        vec![],
        sound().payload_data[..3].to_vec(),
        sound().payload_data[..7].to_vec(),
        vec![9; 25],
        swap2_data(1, 1, 2),
    ] {
        refused(ZapOutParameters { payload_data, ..sound() }, "AmmIsNotSupported");
    }
    for offset_amount_in in [0, 7, 18, 25, u16::MAX] {
        refused(ZapOutParameters { offset_amount_in, ..sound() }, "InvalidOffset");
    }
    // This amount's top byte would land on the mode, and turn the swap into an exact-out.
    chain.fund(&swap.owner, &swap.tokens.a, 2 << 56);
    chain
        .send(&[swap.zap_out(ZAP, ZapOutParameters { offset_amount_in: 17, ..sound() })])
        .fails_with("InvalidOffset");
    assert_eq!(swap.holdings(&chain), Pair::new(BALANCE + (2 << 56), 0));
}

#[test]
fn a_known_discriminator_on_another_program_is_no_route() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap);
    for program in [JUPITER_ID, zap::amm::lb_clmm::ID, anchor_spl::token::ID, swap.owner] {
        let mut zap_out = swap.zap_out(ZAP, swap.whole_gain());
        zap_out.accounts[1].pubkey = program;
        chain.send(&[zap_out]).fails_with("AmmIsNotSupported");
    }
}

#[test]
fn a_route_of_64_distinct_accounts_fits_the_heap() {
    let (mut chain, mut swap) = setup(RouteKind::DammV2Swap);
    let distinct = |swap: &RouteSwap| {
        swap.instruction
            .accounts
            .iter()
            .map(|meta| meta.pubkey)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    // A transaction may lock 64 accounts, and Zap is one of them.
    while distinct(&swap) < 63 {
        swap.instruction.accounts.push(AccountMeta::new(chain.new_address(), false));
    }
    // Routes repeat accounts, too.
    swap.instruction.accounts.extend_from_within(..40);
    let checked = swap.checked(
        zap::arguments::Budget::Exact { amount: BALANCE },
        zap::math::zap_out::Rate { amount_in: 1, amount_out: 1 },
    );
    for zap_out in [swap.zap_out(ZAP, swap.whole_gain()), checked] {
        let mut chain = chain.clone();
        chain.send_as(swap.owner, &[zap_out]).ok();
        assert_eq!(swap.holdings(&chain).a, 0);
    }
}
