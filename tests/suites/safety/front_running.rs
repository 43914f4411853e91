//! A trade lands between each checked zap's quote and its execution.

use zap::math::{Pair, Side};
use zap_client::plan::{Plan, Position, ZapInRequest, ZapOutRequest};
use zap_client::Instruction;
use zap_tests::outcome::Outcome;
use zap_tests::{exactly, ZAP};

use super::world::World;

const AMOUNT: u64 = 20_000_000_000;
const SLIPPAGE_BPS: u16 = 50;

/// Runs the plan after trades from tiny to huge, both ways. Some must pass and some must fail.
fn assert_meets_or_fails<Quote>(
    world: &World,
    plan: &Plan<Quote>,
    trade: impl Fn(Side, u64) -> Instruction,
    meets: impl Fn(&World, &Outcome) -> bool,
) {
    let (mut met, mut refused) = (0, 0);
    for (side, size) in Side::BOTH.into_iter().flat_map(|side| (20..41).map(move |bits| (side, 1 << bits))) {
        let mut world = world.clone();
        world.chain.run(&[trade(side, size)]);
        let before = world.estates();
        let outcome = world.chain.send(
            &plan.transactions.iter().flat_map(|planned| planned.instructions.clone()).collect::<Vec<_>>(),
        );
        if let Some(error) = outcome.error() {
            let limits = [
                "ExceededSlippage",
                "LiquidityBelowMinimum",
                "ExceededBinDrift",
                "ExceededSwapPrice",
                "GainBelowMinimum",
            ];
            assert!(limits.contains(&error), "{error}");
            assert_eq!(world.estates(), before);
            refused += 1;
        } else {
            assert!(meets(&world, &outcome));
            met += 1;
        }
    }
    assert!(met > 10 && refused > 0, "{met} and {refused}");
}

fn assert_zap_in_is_safe(
    world: &World,
    pool: zap_client::Pubkey,
    position: Option<Position>,
    trade: impl Fn(Side, u64) -> Instruction,
) {
    let request = ZapInRequest {
        position,
        ..ZapInRequest::new(world.users[0].owner, pool, world.tokens[0].mint, AMOUNT, SLIPPAGE_BPS)
    };
    let plan = ZAP.plan_zap_in(&world.chain, &request).unwrap();
    assert!(plan.quote.min_liquidity >= plan.quote.receipt.liquidity / 1_000 * 995);
    assert_meets_or_fails(world, &plan, trade, |_, outcome| {
        outcome.zap_in().liquidity >= plan.quote.min_liquidity
    });
}

#[test]
fn a_damm_v2_zap_in_meets_its_minimum_or_moves_nothing() {
    let world = World::new(false);
    let (user, trader) = (world.users[0].damm_v2[0], world.users[1].owner);
    let pool = world.chain.damm_v2(&user.pool);
    assert_zap_in_is_safe(&world, user.pool, Some(Position::Existing(user.keys.position)), |side, size| {
        pool.swap(trader, side, size, 0)
    });
}

#[test]
fn a_dlmm_zap_in_meets_its_minimum_or_moves_nothing() {
    let world = World::new(false);
    let (user, trader) = (world.users[0].dlmm[0], world.users[1].dlmm[0]);
    assert_zap_in_is_safe(&world, user.pair, Some(Position::Existing(user.position)), |side, size| {
        trader.swap(&world.chain, side, size / 2, 0)
    });
}

#[test]
#[ignore = "needs the real binaries"]
fn a_damm_v1_zap_in_meets_its_minimum_or_moves_nothing() {
    let world = World::new(true);
    for address in &world.damm_v1 {
        let pool = world.chain.damm_v1(address);
        assert_zap_in_is_safe(&world, *address, None, |side, size| {
            pool.swap(world.users[1].owner, side, size, 0)
        });
    }
}

#[test]
fn a_zap_out_meets_its_total_or_moves_nothing() {
    let mut world = World::new(false);
    let (user, trader) = (world.users[0].damm_v2[0], world.users[1].owner);
    world
        .chain
        .run(&[user.checked(&world.chain, zap_tests::damm_v2::unbounded(exactly(Pair::new(AMOUNT, 0))))]);
    let request = ZapOutRequest {
        position: Some(user.keys.position),
        ..ZapOutRequest::new(user.owner, user.pool, world.tokens[1].mint, 10_000, SLIPPAGE_BPS)
    };
    let (plan, pool) = (ZAP.plan_zap_out(&world.chain, &request).unwrap(), world.chain.damm_v2(&user.pool));
    let held = |world: &World| world.chain.balance(&world.tokens[1].account_of(&user.owner));
    assert_meets_or_fails(
        &world,
        &plan,
        |side, size| pool.swap(trader, side, size, 0),
        |after, _| (held(after) - held(&world)) as f64 >= plan.quote.amount_out as f64 * 0.995,
    );
}
