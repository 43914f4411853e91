//! `zap_out_checked`.

use zap::arguments::Budget;
use zap::math::zap_out::Rate;
use zap::math::{Pair, Side};
use zap::receipts::ZapOutReceipt;
use zap_tests::damm_v2::{PoolSpec, ONE};
use zap_tests::jupiter::Kind;
use zap_tests::routes::{swap2_data, RouteKind, RouteSwap, ALL_ROUTES, QUOTED_AMOUNT};
use zap_tests::tokens::gift;
use zap_tests::{Chain, ZAP};

use crate::zap_out::setup;

const ANY_RATE: Rate = Rate { amount_in: 1, amount_out: 0 };

fn exact(amount: u64) -> Budget {
    Budget::Exact { amount }
}

fn with_minimum(swap: &RouteSwap, minimum: u64) -> RouteSwap {
    let (mut swap, offset) = (swap.clone(), usize::from(swap.amount_offset) + 8);
    swap.instruction.data[offset..offset + 8].copy_from_slice(&minimum.to_le_bytes());
    swap
}

fn assert_scales_and_checks(kind: RouteKind) {
    let (chain, swap) = setup(kind);
    let paid = chain.clone().run(&[swap.checked(exact(QUOTED_AMOUNT), ANY_RATE)]).zap_out().received;
    for amount in [QUOTED_AMOUNT / 2, QUOTED_AMOUNT * 2] {
        // The route's own minimum, quoted for another amount, is met only if it is 1% below the rate.
        let mut after = chain.clone();
        let outcome = after.run(&[with_minimum(&swap, paid * 99 / 100).checked(exact(amount), ANY_RATE)]);
        assert!(
            !chain
                .clone()
                .send(&[with_minimum(&swap, paid * 101 / 100).checked(exact(amount), ANY_RATE)])
                .succeeded(),
            "{kind:?}"
        );

        let received = swap.holdings(&after).b;
        let receipt = ZapOutReceipt { offered: amount, spent: amount, received, left_over: 0 };
        assert_eq!((outcome.returned(), outcome.zap_out()), (receipt, receipt));
        assert_eq!(swap.holdings(&chain).a - swap.holdings(&after).a, amount);
        let at_rate = |amount_out| {
            chain.clone().send(&[swap.checked(exact(amount), Rate { amount_in: amount, amount_out })])
        };
        at_rate(received).ok();
        at_rate(received + 1).fails_with("OutputBelowMinimum");
    }
}

#[test]
fn the_minimum_scales_with_the_amount_on_damm_v2_and_dlmm() {
    ALL_ROUTES[..3].iter().copied().for_each(assert_scales_and_checks);
}

#[test]
#[ignore = "needs the real binaries"]
fn the_minimum_scales_with_the_amount_on_jupiter_and_damm_v1() {
    ALL_ROUTES[3..].iter().copied().for_each(assert_scales_and_checks);
}

#[test]
fn tokens_that_arrive_before_the_record_are_not_swapped() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap);
    let (record, gain) = (
        ZAP.record_balance(swap.owner, swap.wallet().0),
        swap.checked(Budget::Gain { cap: u64::MAX }, ANY_RATE),
    );
    chain.fund(&swap.owner, &swap.tokens.a, 123_456);
    let before = swap.holdings(&chain).a;
    assert_eq!(chain.run(&[record.clone(), gain.clone()]).zap_out(), ZapOutReceipt::default());
    assert_eq!(chain.run(&[record, gift(&swap.tokens.a, &swap.owner, 5_000), gain]).zap_out().spent, 5_000);
    assert_eq!(swap.holdings(&chain).a, before);
}

#[test]
fn the_measured_accounts_must_be_the_signers_and_the_routes() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap);
    let stranger = chain.new_holder(swap.tokens, Pair::new(1 << 30, 0));
    let ((source, destination), theirs) =
        (swap.wallet(), swap.tokens.map(|token| token.account_of(&stranger)));
    let mut refused = |measured, error| {
        chain
            .send(&[ZAP.zap_out_checked(swap.owner, measured, &swap.instruction, exact(0), ANY_RATE)])
            .fails_with(error)
    };
    refused((theirs.a, destination), "TokenAccountNotOwned");
    refused((destination, source), "RouteAccountMismatch");
    refused((source, theirs.b), "RouteAccountMismatch");
    refused((source, source), "RouteAccountMismatch");
    refused((source, swap.owner), "InvalidTokenAccount");
}

#[test]
fn bad_budgets_rates_and_payloads_are_named() {
    let (mut chain, swap) = setup(RouteKind::DammV2Swap2);
    chain.send(&[swap.checked(exact(u32::MAX.into()), ANY_RATE)]).fails_with("InsufficientBalance");
    chain
        .send(&[swap.checked(exact(9), Rate { amount_in: 0, amount_out: 1 })])
        .fails_with("InvalidZapOutParameters");
    chain
        .send(&[swap.checked(exact(9), Rate { amount_in: 1, amount_out: u64::MAX })])
        .fails_with("OutputBelowMinimum");
    let payloads = [
        (swap2_data(0, 5, 0), "InvalidZapOutParameters"),
        (swap2_data(1, u64::MAX, 0), "MathOverflow"),
        (swap2_data(1, 1, 2), "AmmIsNotSupported"),
        (swap2_data(1, 1, 0)[..20].to_vec(), "InvalidOffset"),
    ];
    for (data, error) in payloads {
        let mut swap = swap.clone();
        swap.instruction.data = data;
        chain.send(&[swap.checked(exact(9), ANY_RATE)]).fails_with(error);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn trailing_bytes_cannot_make_jupiter_spend_more() {
    let (mut chain, mut swap) = setup(RouteKind::Jupiter(Kind::Route));
    swap.instruction.data.extend([0; 19]);
    chain.send(&[swap.checked(exact(QUOTED_AMOUNT - 1), ANY_RATE)]).fails_with("BudgetExceeded");
}

#[test]
#[ignore = "needs the real binaries"]
fn jupiters_optional_destination_is_the_one_measured() {
    for (kind, index) in [(Kind::Route, 4), (Kind::RouteV2, 7)] {
        let (mut chain, mut swap) = setup(RouteKind::Jupiter(kind));
        let recipient = swap.tokens.b.account_of(&chain.new_holder(swap.tokens, Pair::ZERO));
        swap.instruction.accounts[index] = zap_client::AccountMeta::new(recipient, false);
        chain.send(&[swap.checked(exact(9_000), ANY_RATE)]).fails_with("RouteAccountMismatch");
        let paying = ZAP.zap_out_checked(
            swap.owner,
            (swap.wallet().0, recipient),
            &swap.instruction,
            exact(9_000),
            Rate { amount_in: 1, amount_out: 3 },
        );
        assert_eq!(chain.run(&[paying]).zap_out().received, chain.balance(&recipient));
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_partial_fill_is_held_to_the_rate_on_what_it_took() {
    let mut chain = Chain::real();
    let founder = chain.open_damm_v2(&PoolSpec { range: (ONE * 199 / 100, 3 * ONE), ..PoolSpec::default() });
    let (pool, offered) = (chain.damm_v2(&founder.pool), 1_000_000_000_000);
    let mut swap = pool.swap(founder.owner, Side::A, 0, 0);
    swap.data = swap2_data(0, 0, 1);
    let wallet = pool.wallet(&founder.owner);
    let receipt = chain
        .run(&[ZAP.zap_out_checked(
            founder.owner,
            (wallet.a, wallet.b),
            &swap,
            exact(offered),
            Rate { amount_in: 10, amount_out: 39 },
        )])
        .zap_out();
    assert!(receipt.spent < offered / 100 && receipt.spent + receipt.left_over == offered);
}
