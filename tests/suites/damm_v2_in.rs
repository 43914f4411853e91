//! `zap_in_damm_v2`.

use anchor_spl::token_2022::spl_token_2022::extension::transfer_fee::instruction::set_transfer_fee;
use anchor_spl::token_2022::spl_token_2022::instruction::approve;
use zap::amm::cp_amm::accounts::Pool as PoolAccount;
use zap::math::damm_v2::{sqrt_price_change_bps, BaseFee};
use zap::math::{Liquidity, Pair, Rounding, Side, SqrtPrice};
use zap::receipts::{SkipReason, ZapInReceipt};
use zap::state::UserLedger;
use zap_tests::chain::ADMIN;
use zap_tests::damm_v2::{base_fee_modes, set_ledger, PoolSpec, Provider, ONE, RATE_LIMITER};
use zap_tests::random::{pick, seeded};
use zap_tests::tokens::MintKind;
use zap_tests::{cases, Chain, ZAP};

const BILLION: u64 = 1_000_000_000;
const ANY_PRICE: u32 = u32::MAX;
const NARROW: (u128, u128) = (ONE * 19 / 10, ONE * 21 / 10);

pub fn setup(spec: PoolSpec, held: Pair<u64>) -> (Chain, Provider) {
    let mut chain = Chain::default();
    let pool = chain.open_damm_v2(&spec).pool;
    let user = chain.new_provider(pool, held);
    (chain, user)
}

/// Zaps `budget`, and checks the receipt against the wallet, the ledger, the position and the quote.
#[track_caller]
fn zap(chain: &mut Chain, user: &Provider, budget: Pair<u64>) -> ZapInReceipt {
    let (outside, liquidity) = (user.holdings(chain).checked_sub(budget).unwrap(), user.liquidity(chain));
    let quote = chain.damm_v2(&user.pool).quote_zap_in(budget).unwrap();
    let receipt = user.zap_in(chain, budget, ANY_PRICE).ok().zap_in();
    let left = Pair::from(receipt.left_over);
    assert_eq!(user.holdings(chain).checked_sub(outside), Some(left));
    assert_eq!(chain.read::<UserLedger>(&ZAP.ledger(&user.owner)).amounts(), left);
    assert_eq!(user.liquidity(chain) - liquidity, receipt.liquidity);
    assert_eq!(budget.checked_add(receipt.received.into()), left.checked_add(receipt.spent.into()));
    assert_eq!(receipt, quote);
    receipt
}

/// Within 0.1 ppm of the budget or 4 units of the dearer token, at the pool's price afterwards.
#[track_caller]
fn assert_no_dust(chain: &Chain, user: &Provider, budget: Pair<u64>, receipt: &ZapInReceipt) {
    let price = (chain.damm_v2(&user.pool).model.stored_price.0 as f64 / ONE as f64).powi(2);
    let worth = |amounts: Pair<u64>| (amounts.a as f64 * price + amounts.b as f64) / price.max(1.0);
    assert!(
        worth(receipt.left_over.into()) <= f64::max(4.0, worth(budget) * 1e-7),
        "{budget:?} left {receipt:?}"
    );
}

#[track_caller]
fn assert_all_goes_in(spec: PoolSpec, budget: Pair<u64>) -> ZapInReceipt {
    let (mut chain, user) = setup(spec, budget.map(|amount| amount + 777));
    let receipt = zap(&mut chain, &user, budget);
    assert!(receipt.liquidity > 0);
    assert_no_dust(&chain, &user, budget, &receipt);
    receipt
}

#[test]
fn one_token_leaves_a_few_units_in_every_fee_mode() {
    for (_, base_fee) in base_fee_modes() {
        for (collect_fee_mode, by_timestamp) in [(0, false), (1, true), (2, false)] {
            let collect_fee_mode = if base_fee == RATE_LIMITER { 1 } else { collect_fee_mode };
            for input in Side::BOTH {
                let spec = PoolSpec {
                    base_fee,
                    collect_fee_mode,
                    by_timestamp,
                    volatility: Some(3_000_000),
                    ..PoolSpec::default()
                };
                let left = assert_all_goes_in(spec, Pair::oriented(input, 7 * BILLION, 0)).left_over;
                let allowed = if base_fee == RATE_LIMITER { 16 } else { 8 };
                assert!(left.a * 4 + left.b <= allowed, "{left:?} in {spec:?}");
            }
        }
    }
}

#[test]
fn random_pools_and_budgets_leave_no_dust() {
    for seed in 0..400 {
        let random = &mut seeded(seed);
        let spec = cases::damm_v2_pool(random);
        let (mut chain, user) = setup(spec, Pair::new(1 << 61, 1 << 61));
        let curve = chain.damm_v2(&user.pool).model.curve;
        let reserves = curve.amounts(curve.liquidity(), Rounding::Down).unwrap();
        let Pair { a, b } = reserves.map(|reserve| cases::relative(random, reserve.0.max(1 << 24) * 2));
        let budget = pick(random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let receipt = zap(&mut chain, &user, budget);
        // A budget so small that its whole surplus buys nothing has to stay.
        if receipt.skipped_swap.is_none() || receipt.liquidity > 0 {
            assert_no_dust(&chain, &user, budget, &receipt);
        }
    }
}

#[test]
fn a_zap_far_larger_than_the_pool_goes_in_whole() {
    for collect_fee_mode in [0, 2] {
        for budget in
            [Pair::new(1_000 * BILLION, 0), Pair::new(0, 1_000 * BILLION), Pair::new(BILLION, 5 * BILLION)]
        {
            assert_all_goes_in(
                PoolSpec { collect_fee_mode, liquidity: 200_000 * ONE, ..PoolSpec::default() },
                budget,
            );
        }
    }
}

#[test]
fn a_pool_too_thin_for_one_swap_gets_a_second() {
    let spec = PoolSpec { range: NARROW, liquidity: 1_000_000 * ONE, ..PoolSpec::default() };
    let (mut chain, user) = setup(spec, Pair::new(0, 50_000_000));
    assert_eq!(user.zap_in(&mut chain.clone(), Pair::new(0, 50_000_000), ANY_PRICE).ok().calls(), 4);
    let receipt = zap(&mut chain, &user, Pair::new(0, 50_000_000));
    assert_no_dust(&chain, &user, Pair::new(0, 50_000_000), &receipt);
}

#[test]
fn three_times_a_narrow_ranges_depth_goes_in_or_is_refused() {
    let spec = PoolSpec { range: NARROW, ..PoolSpec::default() };
    let budget = Pair::new(0, 3 * 400 * BILLION);
    assert_all_goes_in(spec, budget);
    let (mut chain, user) = setup(spec, budget);
    user.zap_in(&mut chain, budget, 100).fails_with("ExceededSlippage");
    assert_eq!(user.holdings(&chain), budget);
}

#[test]
fn at_a_bound_the_unneeded_token_is_the_surplus() {
    for (sqrt_price, needed) in [(NARROW.0, Side::A), (NARROW.1, Side::B)] {
        let spec = PoolSpec { range: NARROW, sqrt_price, ..PoolSpec::default() };
        let direct = assert_all_goes_in(spec, Pair::oriented(needed, BILLION, 0));
        assert_eq!((Pair::from(direct.swapped), direct.skipped_swap), (Pair::ZERO, None));
        for needed_amount in [0, BILLION] {
            let swapped = assert_all_goes_in(spec, Pair::oriented(needed, needed_amount, BILLION)).swapped;
            assert!(Pair::from(swapped)[needed.other()] > 0);
        }
    }
}

#[test]
fn balanced_amounts_are_not_deposited_at_a_moved_price() {
    for held in [Pair::new(BILLION, 4 * BILLION + 2), Pair::ZERO] {
        let (mut chain, user) = setup(PoolSpec::default(), held);
        chain.run(&set_ledger(ZAP, user.owner, held));
        let stale = SqrtPrice(2 * ONE * 100 / 141);
        chain
            .send(&[ZAP.zap_in_damm_v2(&chain.damm_v2(&user.pool), user.owner, user.keys, stale, 10)])
            .fails_with("ExceededSlippage");
        assert_eq!((user.holdings(&chain), user.liquidity(&chain)), (held, 0));
    }
}

#[test]
fn a_fraction_of_a_basis_point_past_the_limit_is_refused() {
    let budget = Pair::new(10 * BILLION, 0);
    let (chain, user) = setup(PoolSpec::default(), budget);
    let mut trial = chain.clone();
    zap(&mut trial, &user, budget);
    let moved = sqrt_price_change_bps(SqrtPrice(2 * ONE), trial.damm_v2(&user.pool).model.stored_price)
        .unwrap() as u32;
    user.zap_in(&mut chain.clone(), budget, moved - 1).fails_with("ExceededSlippage");
    user.zap_in(&mut chain.clone(), budget, moved).ok();
}

#[test]
fn extreme_inputs_get_a_result_or_a_named_error() {
    for (collect_fee_mode, range) in [(0, PoolSpec::default().range), (1, NARROW), (2, NARROW)] {
        let most = u64::MAX - (1 << 62);
        let (chain, user) =
            setup(PoolSpec { collect_fee_mode, range, ..PoolSpec::default() }, Pair::new(most, most));
        for budget in [Pair::new(most, 0), Pair::new(0, most), Pair::new(most, most), Pair::new(most, 1)] {
            let outcome = user.zap_in(&mut chain.clone(), budget, ANY_PRICE);
            assert!(
                matches!(outcome.error(), None | Some("MathOverflow" | "ExceededSlippage")),
                "{:?}",
                outcome.error()
            );
        }
        user.zap_in(&mut chain.clone(), Pair::new(u64::MAX, u64::MAX), ANY_PRICE)
            .fails_with("InsufficientBalance");
        for pre_sqrt_price in [0, u128::MAX] {
            let zap_in = ZAP.zap_in_damm_v2(
                &chain.damm_v2(&user.pool),
                user.owner,
                user.keys,
                SqrtPrice(pre_sqrt_price),
                ANY_PRICE,
            );
            chain.clone().send(&[zap_in]).fails_with("ExceededSlippage");
        }
    }
}

#[test]
fn a_swap_that_cannot_be_sized_is_skipped_and_the_rest_deposited() {
    let unknown_mode = |pool: &mut PoolAccount| pool.pool_fees.base_fee.base_fee_info.data[8] = 9;
    let costly = PoolSpec { base_fee: BaseFee::flat(990_000_000), ..PoolSpec::default() };
    let untouched: fn(&mut PoolAccount) = |_| {};
    let skips = [
        (PoolSpec::default(), untouched, 3, SkipReason::TooSmall),
        (costly, untouched, 40, SkipReason::TooSmall),
        (PoolSpec { age: -50, ..PoolSpec::default() }, untouched, BILLION, SkipReason::PoolNotActive),
        (PoolSpec::default(), unknown_mode, BILLION, SkipReason::UnsupportedFeeMode),
    ];
    for (spec, edit, surplus, reason) in skips {
        let budget = Pair::new(BILLION, 4 * BILLION + surplus);
        let (mut chain, user) = setup(spec, budget);
        chain.edit(&user.pool, edit);
        let receipt = zap(&mut chain, &user, budget);
        assert_eq!((receipt.skipped_swap, Pair::from(receipt.swapped)), (Some(reason), Pair::ZERO));
        assert!(receipt.left_over.a == 0 && receipt.left_over.b.abs_diff(surplus) <= 2, "{receipt:?}");
    }
}

#[test]
fn an_emptied_pool_takes_both_tokens_but_not_one() {
    let mut chain = Chain::default();
    let founder = chain.open_damm_v2(&PoolSpec::default());
    let everything = Liquidity(founder.liquidity(&chain));
    chain.run(&[chain.damm_v2(&founder.pool).remove_liquidity(
        founder.owner,
        founder.keys,
        everything,
        Pair::ZERO,
    )]);
    let (user, both) =
        (chain.new_provider(founder.pool, Pair::new(BILLION, BILLION)), Pair::new(BILLION, BILLION));
    assert_eq!(zap(&mut chain, &user, Pair::new(BILLION, 0)).skipped_swap, Some(SkipReason::NoLiquidity));
    let receipt = zap(&mut chain, &user, both);
    assert_no_dust(&chain, &user, both, &receipt);
}

#[test]
fn what_leaves_a_compounding_pool_zaps_back_on_the_reserves_as_they_are() {
    let budget = Pair::new(0, 900 * BILLION);
    let (mut chain, user) = setup(PoolSpec { collect_fee_mode: 2, ..PoolSpec::default() }, budget);
    let liquidity = zap(&mut chain, &user, budget).liquidity;
    chain.run(&[chain.damm_v2(&user.pool).remove_liquidity(
        user.owner,
        user.keys,
        Liquidity(liquidity),
        Pair::ZERO,
    )]);
    let withdrawn = user.holdings(&chain);
    let receipt = zap(&mut chain, &user, withdrawn);
    assert_no_dust(&chain, &user, withdrawn, &receipt);
    assert!(liquidity.abs_diff(receipt.liquidity) < 4 * ONE);
}

#[test]
fn a_pool_from_before_stored_reserves_works() {
    let budget = Pair::new(BILLION, 0);
    let (mut chain, user) = setup(PoolSpec::default(), budget);
    chain.edit(&user.pool, |pool: &mut PoolAccount| {
        (pool.layout_version, pool.token_a_amount, pool.token_b_amount) = (0, 0, 0)
    });
    let receipt = zap(&mut chain, &user, budget);
    assert_no_dust(&chain, &user, budget, &receipt);
}

#[test]
fn an_active_rate_limiter_needs_the_sysvar_which_the_client_adds() {
    let (spec, budget) = (
        PoolSpec { base_fee: RATE_LIMITER, collect_fee_mode: 1, ..PoolSpec::default() },
        Pair::new(0, 900 * BILLION),
    );
    assert_all_goes_in(spec, budget);
    let (mut chain, user) = setup(spec, budget);
    chain.run(&set_ledger(ZAP, user.owner, budget));
    let mut zap_in =
        ZAP.zap_in_damm_v2(&chain.damm_v2(&user.pool), user.owner, user.keys, SqrtPrice(2 * ONE), ANY_PRICE);
    zap_in.accounts.pop();
    chain.send(&[zap_in]).fails_with("FailToValidateSingleSwapInstruction");
}

#[test]
fn transfer_fees_that_hit_their_cap_or_change_with_the_epoch_never_overspend() {
    let mints = Pair::new(
        MintKind::TransferFee { bps: 500, maximum: 30_000_000 },
        MintKind::TransferFee { bps: 40, maximum: u64::MAX },
    );
    let (mut chain, user) =
        setup(PoolSpec { mints, ..PoolSpec::default() }, Pair::new(100 * BILLION, 100 * BILLION));
    let token = chain.damm_v2(&user.pool).tokens.b;
    chain.run(&[set_transfer_fee(&token.program, &token.mint, &ADMIN, &[], 900, 70_000_000).unwrap()]);
    for expected_bps in [40, 40, 900] {
        assert_eq!(chain.token(&token.mint).transfer_fee.bps, expected_bps);
        for budget in [
            Pair::new(BILLION, 0),
            Pair::new(1_200_000_000, 0),
            Pair::new(9 * BILLION, 0),
            Pair::new(0, 1_500_000_000),
        ] {
            let receipt = zap(&mut chain, &user, budget);
            assert_no_dust(&chain, &user, budget, &receipt);
        }
        chain.edit_clock(|clock| clock.epoch += 1);
    }
}

#[test]
fn the_deposit_thresholds_are_the_budget() {
    let (mut chain, user) = setup(PoolSpec::default(), Pair::new(9 * BILLION, 9 * BILLION));
    let outcome = user.zap_in(&mut chain, Pair::new(BILLION, 0), ANY_PRICE).ok();
    let deposit = outcome
        .meta
        .inner_instructions
        .concat()
        .into_iter()
        .rfind(|call| call.stack_height == 2)
        .unwrap()
        .instruction
        .data;
    let receipt = outcome.zap_in();
    assert_eq!(
        deposit[24..],
        [(BILLION - receipt.swapped.a).to_le_bytes(), receipt.received.b.to_le_bytes()].concat()
    );
}

#[test]
fn a_delegate_may_zap_from_accounts_that_it_may_spend() {
    let (mut chain, user) = setup(PoolSpec::default(), Pair::ZERO);
    let pool = chain.damm_v2(&user.pool);
    let (budget, sponsor) =
        (Pair::new(BILLION, 4 * BILLION), chain.new_holder(pool.tokens, Pair::new(BILLION, 4 * BILLION)));
    chain.run(&set_ledger(ZAP, user.owner, budget));
    let mut zap_in = ZAP.zap_in_damm_v2(&pool, user.owner, user.keys, SqrtPrice(2 * ONE), 10);
    (zap_in.accounts[4].pubkey, zap_in.accounts[5].pubkey) =
        (pool.wallet(&sponsor).a, pool.wallet(&sponsor).b);
    chain.send(std::slice::from_ref(&zap_in)).fails_with("TokenAccountNotOwned");
    for token in [pool.tokens.a, pool.tokens.b] {
        chain.run(&[approve(
            &token.program,
            &token.account_of(&sponsor),
            &user.owner,
            &sponsor,
            &[],
            u64::MAX,
        )
        .unwrap()]);
    }
    assert_eq!(chain.run(&[zap_in]).zap_in().liquidity, user.liquidity(&chain));
    assert!(chain.holdings(&sponsor, pool.tokens).a <= 1);
}
