use anchor_lang::{AnchorSerialize, Event};
use base64::prelude::{Engine, BASE64_STANDARD};
use zap::amm::cp_amm::accounts::{Pool, Position};
use zap::amm::cp_amm::ID;
use zap::events::ZappedOut;
use zap::math::{Liquidity, Pair, Side};
use zap::receipts::ZapOutReceipt;
use zap_client::damm_v1::yields::{base_apy, farm_apr, fee_over_tvl, Farm};
use zap_client::damm_v2::{base_fee, DammV2Position, SwapEvent};
use zap_client::{logs, Pubkey};
use zap_tests::damm_v2::{base_fee_modes, PoolSpec, ONE};
use zap_tests::Chain;

use crate::damm_v2_in::setup;

const BILLION: u64 = 1_000_000_000;

#[test]
fn base_fees_decode_from_all_three_lengths() {
    for (_, fee) in base_fee_modes() {
        let (aligned, borsh) = (base_fee::to_aligned(&fee), base_fee::to_borsh(&fee));
        for bytes in [&aligned[..], &borsh, &[&borsh[..], &[0; 3]].concat()] {
            assert_eq!(base_fee::decode(bytes), Some(fee));
        }
        assert_eq!(
            [base_fee::decode(&borsh[1..]), base_fee::decode(&[9; 27]), base_fee::decode(&[9; 32])],
            [None; 3]
        );
    }
    // Cliff, periods, period length, reduction, mode.
    let linear = (500_000_000_u64, 100_u16, 2_u64, 4_900_000_u64, 0_u8);
    let mut borsh = Vec::new();
    linear.serialize(&mut borsh).unwrap();
    assert_eq!(base_fee::decode(&borsh), Some(base_fee_modes()[0].1));
}

#[test]
#[ignore = "needs the real binaries"]
fn a_swap_events_fee_free_price_is_the_curves_in_every_mode() {
    for (collect_fee_mode, input) in (0..3).flat_map(|mode| Side::BOTH.map(|input| (mode, input))) {
        let mut chain = Chain::real();
        let founder = chain.open_damm_v2(&PoolSpec {
            collect_fee_mode,
            base_fee: base_fee_modes()[0].1,
            ..PoolSpec::default()
        });
        let calls = founder.trade(&mut chain, input, 10_000_000).ok().meta.inner_instructions.concat();
        let event = calls.iter().find_map(|call| SwapEvent::decode(&ID, &call.instruction.data)).unwrap();
        // The fee is a quarter, yet the price is the pool's.
        assert!(event.input() == input && event.total_fee() > 600_000);
        assert!((event.fee_free_price().unwrap() - 4.0).abs() < 1e-4, "{event:?}");
        assert!(calls.iter().all(|call| SwapEvent::decode(&zap::ID, &call.instruction.data).is_none()));
    }
}

#[test]
fn a_positions_value_is_what_leaving_pays() {
    let (mut chain, user) = setup(PoolSpec::default(), Pair::new(90 * BILLION, 0));
    user.zap_in(&mut chain, Pair::new(90 * BILLION, 0), 1_000).ok();
    let trader = chain.new_provider(user.pool, Pair::new(BILLION, BILLION));
    Side::BOTH.into_iter().for_each(|input| drop(trader.trade(&mut chain, input, BILLION).ok()));
    chain.edit(&user.keys.position, |position: &mut Position| {
        position.permanent_locked_liquidity = position.unlocked_liquidity / 4;
        position.unlocked_liquidity -= position.permanent_locked_liquidity;
    });

    let (pool, start) = (chain.damm_v2(&user.pool), user.holdings(&chain));
    let value = DammV2Position::load(&chain, &user.keys.position).unwrap().value(&pool).unwrap();
    assert!(
        (value.locked_share() - 0.25).abs() < 1e-12
            && value.amounts.a.abs_diff(value.withdrawable.a / 3 * 4) < 8
    );
    chain.run(&[pool.claim_fees(user.owner, user.keys)]);
    let claimed = user.holdings(&chain);
    assert!(value.fees.a > 0 && value.fees.b > 0);
    assert_eq!(claimed.checked_sub(start), Some(value.fees));
    chain.run(&[pool.remove_liquidity(user.owner, user.keys, Liquidity(user.liquidity(&chain)), Pair::ZERO)]);
    assert_eq!(user.holdings(&chain).checked_sub(claimed), Some(value.withdrawable));
}

#[test]
#[ignore = "needs the real binaries"]
fn pending_rewards_are_what_the_pool_credits() {
    let mut chain = Chain::real();
    let (founder, mint) = (chain.open_damm_v2(&PoolSpec::default()), chain.new_address());
    let now = chain.damm_v2(&founder.pool).clock.unix_timestamp as u64;
    chain.edit(&founder.pool, |pool: &mut Pool| {
        let reward = &mut pool.reward_infos[1];
        (reward.initialized, reward.mint, reward.reward_rate) = (1, mint, 1_234 * ONE + ONE / 3);
        (reward.last_update_time, reward.reward_duration_end) = (now, now + 1_000);
    });
    for seconds in [400, 5_000] {
        chain.advance(seconds);
        let pool = chain.damm_v2(&founder.pool);
        let previewed =
            DammV2Position::load(&chain, &founder.keys.position).unwrap().value(&pool).unwrap().rewards;
        chain.run(&[pool.remove_liquidity(founder.owner, founder.keys, Liquidity(ONE << 20), Pair::ZERO)]);
        assert_eq!(
            previewed,
            [(mint, chain.read::<Position>(&founder.keys.position).reward_infos[1].reward_pendings)]
        );
        assert!(previewed[0].1 > 493_000);
    }
}

#[test]
fn only_zaps_own_events_count() {
    let (zap, other, key) = (zap::ID, ID, Pubkey::default());
    let logged = |received| {
        let event = ZappedOut {
            owner: key,
            source: key,
            destination: key,
            receipt: ZapOutReceipt { received, ..ZapOutReceipt::default() },
        };
        format!("Program data: {}", BASE64_STANDARD.encode(event.data()))
    };
    let lines = [
        format!("Program {zap} invoke [1]"),
        format!("Program {other} invoke [2]"),
        "Program log: success".into(),
        logged(1),
        format!("Program {other} success"),
        logged(2),
        format!("Program {zap} success"),
        logged(3),
    ];
    assert_eq!(
        logs::events::<ZappedOut>(&zap, &lines)
            .iter()
            .map(|event| event.receipt.received)
            .collect::<Vec<_>>(),
        [2]
    );
    assert_eq!(logs::returned(&[7]), Some(ZapOutReceipt { offered: 7, ..ZapOutReceipt::default() }));
    assert_eq!(logs::returned::<ZapOutReceipt>(&[]), None);
}

#[test]
fn yield_figures_follow_their_formulas() {
    let is_near = |found: Option<f64>, expected: f64| (found.unwrap() - expected).abs() < 1e-9;
    assert!(is_near(base_apy(2.0, 2.2, 365.0 * 86_400.0 / 2.0), 0.21));
    assert!(is_near(fee_over_tvl(200.0, 1_000_000.0), 0.073));
    assert!(is_near(farm_apr(1.0, 1_000.0), 0.440_251_313_429));
    assert_eq!(
        [base_apy(0.0, 1.0, 9.0), base_apy(1.0, 1.0, 0.0), fee_over_tvl(1.0, 0.0), farm_apr(-1.0, 5.0)],
        [None; 4]
    );
    let farm = Farm { funded: 1_000_000, duration_seconds: 100, staked: 400 };
    assert_eq!(
        [farm.reward(100, 50), farm.reward(100, 999), farm.reward(401, 50)],
        [Some(125_000), Some(250_000), None]
    );
}
