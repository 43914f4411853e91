//! `zap_in_damm_v2_checked`.

use zap::amm::cp_amm::accounts::Pool as PoolAccount;
use zap::instructions::ZapInDammV2Parameters;
use zap::math::{Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};
use zap_tests::damm_v2::{unbounded, PoolSpec, ONE};
use zap_tests::{exactly, ZAP};

use crate::damm_v2_in::setup;

const BUDGET: Pair<u64> = Pair::new(10_000_000_000, 0);

#[test]
fn the_receipt_is_returned_and_logged_and_true() {
    let (mut chain, user) = setup(PoolSpec::default(), Pair::new(BUDGET.a + 5, 6));
    let outcome = chain.run(&[user.checked(&chain, unbounded(exactly(BUDGET)))]);
    let receipt: ZapInReceipt = outcome.returned();
    assert_eq!(receipt, outcome.zap_in());
    assert_eq!(receipt.liquidity, user.liquidity(&chain));
    assert_eq!(user.holdings(&chain), Pair::new(receipt.left_over.a + 5, receipt.left_over.b + 6));
    assert_eq!(receipt.price, PoolPrice::DammV2 { sqrt_price: chain.damm_v2(&user.pool).account.sqrt_price });
}

#[test]
fn each_limit_holds_to_the_unit() {
    let (chain, user) = setup(PoolSpec::default(), BUDGET);
    let send = |params| chain.clone().send(&[user.checked(&chain, params)]);
    let quote = send(unbounded(exactly(BUDGET))).ok().zap_in();
    let PoolPrice::DammV2 { sqrt_price } = quote.price else { panic!() };
    let tight = ZapInDammV2Parameters {
        min_sqrt_price: sqrt_price,
        max_sqrt_price: 2 * ONE,
        min_liquidity: quote.liquidity,
        ..unbounded(exactly(BUDGET))
    };
    send(tight.clone()).ok();
    send(ZapInDammV2Parameters { min_liquidity: quote.liquidity + 1, ..tight })
        .fails_with("LiquidityBelowMinimum");
    send(ZapInDammV2Parameters { min_sqrt_price: sqrt_price + 1, ..tight }).fails_with("ExceededSlippage");
    send(ZapInDammV2Parameters { max_sqrt_price: 2 * ONE - 1, ..tight }).fails_with("ExceededSlippage");
}

#[test]
fn it_fails_with_the_reason_where_the_ledger_zap_would_skip() {
    type Edit = fn(&mut PoolAccount);
    let obstacles: [(Edit, &str); 5] = [
        (|pool| pool.activation_point = u64::MAX, "PoolNotActive"),
        (|pool| pool.pool_fees.base_fee.base_fee_info.data[8] = 5, "UnsupportedFeeMode"),
        (|pool| pool.fee_version = 2, "UnsupportedFeeMode"),
        (|pool| pool.collect_fee_mode = 3, "UnsupportedFeeMode"),
        (|pool| pool.liquidity = 0, "InsufficientLiquidity"),
    ];
    for (edit, error) in obstacles {
        let (mut chain, user) = setup(PoolSpec::default(), BUDGET);
        let zap_in = user.checked(&chain, unbounded(exactly(BUDGET)));
        chain.edit(&user.pool, edit);
        chain.send(&[zap_in]).fails_with(error);
    }
    let (mut chain, user) = setup(PoolSpec::default(), BUDGET);
    for (budget, error) in [
        (Pair::ZERO, "NothingToDeposit"),
        (Pair::new(1, 0), "NothingToDeposit"),
        (Pair::new(0, 1), "InsufficientBalance"),
    ] {
        chain.send(&[user.checked(&chain, unbounded(exactly(budget)))]).fails_with(error);
    }
}

#[test]
fn a_balanced_deposit_needs_no_active_pool() {
    let budget = Pair::new(1_000_000, 4_000_000);
    let (mut chain, user) = setup(PoolSpec { age: -50, ..PoolSpec::default() }, budget);
    chain.run(&[user.checked(&chain, unbounded(exactly(budget)))]);
    assert!(user.liquidity(&chain) > 1_999_999 * ONE);
}

#[test]
fn a_referrer_gets_a_fifth_of_the_protocols_fee_at_no_cost_to_the_user() {
    let (mut chain, user) = setup(PoolSpec::default(), BUDGET);
    let pool = chain.damm_v2(&user.pool);
    let referral = pool.wallet(&chain.new_holder(pool.tokens, Pair::ZERO))[Side::B];
    let receipt = chain
        .run(&[ZAP.zap_in_damm_v2_checked(
            &pool,
            user.owner,
            user.keys,
            unbounded(exactly(BUDGET)),
            Some(referral),
        )])
        .zap_in();
    assert_eq!(receipt, pool.quote_zap_in(BUDGET).unwrap());
    let (paid, kept) = (chain.balance(&referral), chain.damm_v2(&user.pool).account.protocol_b_fee);
    assert!(paid > 0 && paid == (paid + kept) / 5);
}
