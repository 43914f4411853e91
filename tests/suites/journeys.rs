//! Whole journeys through Meteora's interface, as a frontend would build them.

use zap::instruction::UpdateLedgerBalanceAfterSwap;
use zap::instructions::ZapOutParameters;
use zap::math::dlmm::BinId;
use zap::math::{Liquidity, Pair, Side};
use zap_client::{Instruction, Pubkey};
use zap_tests::damm_v2::{PoolSpec, ONE};
use zap_tests::dlmm::{PairSpec, Range};
use zap_tests::jupiter::{JupiterSwap, Kind};
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

use crate::dlmm_checked::DEPTH;

const BILLION: u64 = 1_000_000_000;

/// Swaps `percentage` of whatever `account` gains from now on.
fn zap_out(chain: &Chain, account: Pubkey, swap: Instruction, percentage: u8) -> Instruction {
    let (pre_user_token_balance, payload_data) = (chain.balance(&account), swap.data.clone());
    ZAP.zap_out(
        account,
        &swap,
        ZapOutParameters {
            percentage,
            offset_amount_in: 8,
            pre_user_token_balance,
            max_swap_amount: u64::MAX,
            payload_data,
        },
    )
}

/// Puts whatever the wallet gains from now on into the ledger.
fn gains_to_ledger(chain: &Chain, owner: Pubkey, wallet: Pair<Pubkey>) -> [Instruction; 2] {
    Side::BOTH.map(|side| {
        let args = UpdateLedgerBalanceAfterSwap {
            pre_source_token_balance: chain.balance(&wallet[side]),
            max_transfer_amount: u64::MAX,
            is_token_a: side == Side::A,
        };
        ZAP.update_ledger_balance(owner, wallet[side], args)
    })
}

#[test]
fn remove_liquidity_then_zap_out() {
    let (mut chain, user) = crate::damm_v2_in::setup(PoolSpec::default(), Pair::new(BILLION + 55, 0));
    user.zap_in(&mut chain, Pair::new(BILLION, 0), 100).ok();
    let (pool, before) = (chain.damm_v2(&user.pool), user.holdings(&chain));
    chain.run(&[
        pool.remove_liquidity(user.owner, user.keys, Liquidity(user.liquidity(&chain)), Pair::ZERO),
        zap_out(&chain, pool.wallet(&user.owner).a, pool.swap(user.owner, Side::A, 0, 0), 100),
    ]);
    let after = user.holdings(&chain);
    assert_eq!((after.a, user.liquidity(&chain)), (before.a, 0));
    assert!((3_980_000_000..4 * BILLION).contains(&after.b));
}

#[test]
fn claim_damm_v2_fees_then_zap_out() {
    let mut chain = Chain::default();
    let founder = chain.open_damm_v2(&PoolSpec::default());
    let trader = chain.new_provider(founder.pool, Pair::new(0, 40 * BILLION));
    trader.trade(&mut chain, Side::B, 40 * BILLION).ok();
    let (pool, before) = (chain.damm_v2(&founder.pool), founder.holdings(&chain));
    let swap = pool.swap(founder.owner, Side::A, 0, 0);
    chain.run(&[
        pool.claim_fees(founder.owner, founder.keys),
        zap_out(&chain, pool.wallet(&founder.owner).a, swap, 100),
    ]);
    let gained = founder.holdings(&chain).checked_sub(before).unwrap();
    assert!(gained.a == 0 && (79_000_000..82_000_000).contains(&gained.b), "{gained:?}");
}

#[test]
#[ignore = "needs the real binaries"]
fn claim_dlmm_fees_then_zap_out() {
    let mut chain = Chain::real();
    let founder = chain.open_liquid_dlmm(&PairSpec::default(), DEPTH);
    chain.new_maker(founder.pair, Pair::new(40 * BILLION, 0)).trade(&mut chain, Side::A, 40 * BILLION).ok();
    let (access, before) = (founder.access(&chain), founder.holdings(&chain));
    let swap =
        zap_out(&chain, access.pair.wallet(&founder.owner).a, founder.swap(&chain, Side::A, 0, 0), 100);
    chain.run(&[access.claim_fees(founder.position, founder.bounds(&chain)), swap]);
    let gained = founder.holdings(&chain).checked_sub(before).unwrap();
    assert!(gained.a == 0 && (210_000_000..220_000_000).contains(&gained.b), "{gained:?}");
}

#[test]
#[ignore = "needs the real binaries"]
fn swap_a_third_token_into_both_sides_then_zap_in() {
    let mut chain = Chain::real();
    let target = chain.open_damm_v2(&PoolSpec::default()).pool;
    let (pool, third) = (chain.damm_v2(&target), chain.create_mint(MintKind::Plain));
    let user = chain.new_provider(target, Pair::new(11, 22));
    chain.fund(&user.owner, &third, 2 * BILLION);

    let mut steps = Side::BOTH
        .map(|side| {
            let mints = Pair::new(third.mint, pool.tokens[side].mint).map(MintKind::Existing);
            let source = chain.open_damm_v2(&PoolSpec { mints, sqrt_price: ONE, ..PoolSpec::default() }).pool;
            JupiterSwap {
                kind: Kind::Route,
                pool: source,
                owner: user.owner,
                input: Side::A,
                amount_in: BILLION,
                quoted_out: BILLION,
                slippage_bps: 100,
            }
            .instruction(&mut chain)
        })
        .to_vec();
    steps.extend(gains_to_ledger(&chain, user.owner, pool.wallet(&user.owner)));
    steps.push(ZAP.zap_in_damm_v2(&pool, user.owner, user.keys, pool.model.stored_price, 100));
    chain.run(&steps);

    let dust = user.holdings(&chain).checked_sub(Pair::new(11, 22)).unwrap();
    assert!(dust.a * 4 + dust.b <= 16 && chain.balance(&third.account_of(&user.owner)) == 0);
    assert!(user.liquidity(&chain) > 1_240_000_000 * ONE);
}

#[test]
fn withdraw_an_out_of_range_dlmm_position_swap_and_zap_back_in() {
    let budget = Pair::new(BILLION, 2_700_000_000);
    let (mut chain, maker) = crate::dlmm_checked::setup(&PairSpec::default(), DEPTH, budget);
    maker.zap_in(&mut chain, Range::spot(-3, 3), budget).ok();
    chain.new_maker(maker.pair, DEPTH).trade(&mut chain, Side::A, DEPTH.a / 2).ok();
    chain.advance(10);
    assert!(maker.bins(&chain).iter().all(|(_, amounts)| amounts.b == 0));

    let (access, before, arrays) =
        (maker.access(&chain), maker.holdings(&chain), chain.prepare_bins(&maker.pair, -4, 4));
    let (wallet, bounds, active) =
        (access.pair.wallet(&maker.owner), maker.bounds(&chain), access.pair.state.active.0);
    let mut steps = vec![
        access.remove_liquidity(maker.position, bounds, 10_000),
        access.claim_fees(maker.position, bounds),
        zap_out(&chain, wallet.a, maker.swap(&chain, Side::A, 0, 0), 50),
    ];
    steps.extend(gains_to_ledger(&chain, maker.owner, wallet));
    steps.push(ZAP.zap_in_dlmm_from_ledger(
        &access,
        (maker.position, false),
        Range::spot(-3, 3).ledger_deposit(active, 1),
        arrays,
    ));
    chain.run(&steps);

    let (active, dust) =
        (chain.dlmm(&maker.pair).state.active.0, maker.holdings(&chain).checked_sub(before).unwrap());
    assert_eq!(maker.bounds(&chain), (BinId(active - 3), BinId(active + 3)));
    assert!(maker.bins(&chain).iter().all(|(_, amounts)| *amounts != Pair::ZERO) && dust.a + dust.b < 10);
}
