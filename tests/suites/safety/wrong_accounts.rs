//! Replaces each account of each instruction in turn, and drops each signature.

use zap::arguments::Budget;
use zap::instruction::UpdateLedgerBalanceAfterSwap;
use zap::instructions::{SwapAmount, ZapOutParameters};
use zap::math::zap_out::Rate;
use zap::math::{Pair, Side};
use zap_client::{AccountMeta, Instruction, Pubkey};
use zap_tests::damm_v2::{set_ledger, unbounded};
use zap_tests::dlmm::{Maker, Range};
use zap_tests::{Chain, ZAP};

use super::world::{Estate, User, World, FUNDS};

const AMOUNT: u64 = 5_000_000;
const GAINS: Pair<Budget> = Pair::new(Budget::Gain { cap: AMOUNT }, Budget::Gain { cap: AMOUNT });

/// Builds a sound instruction for a user and the first or second pool of its kind.
type Build = fn(&mut World, &User, usize) -> Instruction;

/// The instruction, how to build it, and the accounts that the signer is free to choose.
const TABLE: [(&str, Build, &[usize]); 21] = [
    ("initialize_ledger_account", |_, user, _| ZAP.initialize_ledger(user.owner), &[]),
    ("close_ledger_account", |_, user, _| ZAP.close_ledger(user.owner), &[]),
    ("set_ledger_balance", |_, user, _| ZAP.set_ledger_balance(user.owner, 77, true), &[]),
    ("update_ledger_balance_after_swap", update_ledger, &[1]),
    (
        "record_balance",
        |world, user, pool| ZAP.record_balance(user.owner, world.tokens[pool].account_of(&user.owner)),
        &[],
    ),
    (
        "close_balance_record",
        |world, user, pool| ZAP.close_balance_record(user.owner, world.tokens[pool].account_of(&user.owner)),
        &[0],
    ),
    ("zap_in_damm_v2", damm_v2, &[]),
    ("zap_in_damm_v2_checked", damm_v2_checked, &[15]),
    (
        "zap_in_dlmm_for_initialized_position",
        |world, user, pool| user.dlmm[pool].ledger_zap(&mut world.chain, ZAP, Range::spot(-5, 5)),
        &[],
    ),
    ("zap_in_dlmm_for_uninitialized_position", dlmm_new_position, &[]),
    ("zap_in_dlmm", dlmm_checked, &[]),
    ("zap_in_dlmm_range", dlmm_range, &[]),
    (
        "record_budget",
        |world, user, pool| ZAP.record_budget(user.owner, world.tokens[pool].account_of(&user.owner), 77),
        &[],
    ),
    (
        "check_gain",
        |world, user, pool| ZAP.check_gain(user.owner, world.tokens[pool].account_of(&user.owner), AMOUNT),
        &[],
    ),
    ("zap_out_part", zap_out_part, &[16]),
    ("record_transient", |world, user, pool| record_transient(world, user, pool, None), &[]),
    ("record_transient", |world, user, pool| record_transient(world, user, pool, Some(5)), &[]),
    ("zap_swap", zap_swap, &[14]),
    // It relays the swap that the signer signed, with any measured account, recipient and referrer.
    ("zap_out", zap_out, &[0, 5, 13]),
    ("zap_out_checked", zap_out_checked, &[17]),
    (
        "zap_in_damm_v1",
        |world, user, pool| world.chain.zap_in_damm_v1(&world.damm_v1[pool], user.owner, GAINS, 1),
        &[],
    ),
];

fn update_ledger(world: &mut World, user: &User, pool: usize) -> Instruction {
    let args = UpdateLedgerBalanceAfterSwap {
        pre_source_token_balance: 0,
        max_transfer_amount: u64::MAX,
        is_token_a: true,
    };
    ZAP.update_ledger_balance(user.owner, world.tokens[pool].account_of(&user.owner), args)
}

fn damm_v2(world: &mut World, user: &User, pool: usize) -> Instruction {
    let (keys, pool) = (user.damm_v2[pool].keys, world.chain.damm_v2(&user.damm_v2[pool].pool));
    ZAP.zap_in_damm_v2(&pool, user.owner, keys, pool.model.stored_price, 100)
}

fn damm_v2_checked(world: &mut World, user: &User, pool: usize) -> Instruction {
    user.damm_v2[pool].checked(&world.chain, unbounded(GAINS))
}

fn dlmm_new_position(world: &mut World, user: &User, pool: usize) -> Instruction {
    Maker { position: world.chain.new_address(), ..user.dlmm[pool] }.ledger_zap(
        &mut world.chain,
        ZAP,
        Range::spot(-5, 5),
    )
}

fn dlmm_checked(world: &mut World, user: &User, pool: usize) -> Instruction {
    let params = user.dlmm[pool].unbounded(&world.chain, Range::spot(-3, 8), GAINS);
    user.dlmm[pool].checked(&mut world.chain, params)
}

fn dlmm_range(world: &mut World, user: &User, pool: usize) -> Instruction {
    let params = user.dlmm[pool].unbounded(&world.chain, Range::spot(-3, 8), GAINS);
    user.dlmm[pool].checked_range(&mut world.chain, params)
}

fn zap_out_part(world: &mut World, user: &User, pool: usize) -> Instruction {
    let pool = world.chain.damm_v2(&user.damm_v2[pool].pool);
    let wallet = pool.wallet(&user.owner);
    ZAP.zap_out_part(user.owner, (wallet.a, wallet.b), &pool.swap(user.owner, Side::A, 1, 1), (1, 3))
}

fn record_transient(world: &World, user: &User, pool: usize, shared_index: Option<u8>) -> Instruction {
    ZAP.record_transient(user.owner, world.tokens[pool].account_of(&user.owner), shared_index, Some(77))
}

fn zap_swap(world: &mut World, user: &User, pool: usize) -> Instruction {
    let pool = world.chain.damm_v2(&user.damm_v2[pool].pool);
    let swap = pool.swap(user.owner, Side::A, 1, 0);
    ZAP.zap_swap(user.owner, pool.wallet(&user.owner).a, &swap, SwapAmount::Gain, 0)
}

fn zap_out(world: &mut World, user: &User, pool: usize) -> Instruction {
    let pool = world.chain.damm_v2(&user.damm_v2[pool].pool);
    let swap = pool.swap(user.owner, Side::A, 0, 1);
    let params = ZapOutParameters {
        percentage: 100,
        offset_amount_in: 8,
        pre_user_token_balance: FUNDS / 2,
        max_swap_amount: AMOUNT,
        payload_data: swap.data.clone(),
    };
    ZAP.zap_out(pool.wallet(&user.owner).a, &swap, params)
}

fn zap_out_checked(world: &mut World, user: &User, pool: usize) -> Instruction {
    let pool = world.chain.damm_v2(&user.damm_v2[pool].pool);
    let (swap, wallet) = (pool.swap(user.owner, Side::A, 1, 1), pool.wallet(&user.owner));
    ZAP.zap_out_checked(
        user.owner,
        (wallet.a, wallet.b),
        &swap,
        GAINS.a,
        Rate { amount_in: 1, amount_out: 3 },
    )
}

/// Everyone has a filled ledger, and a gain on every token account.
fn prepared(all_real: bool) -> World {
    let mut world = World::new(all_real);
    for user in world.users.clone() {
        world.chain.run(&set_ledger(ZAP, user.owner, Pair::new(AMOUNT, AMOUNT)));
        for token in world.tokens {
            world.chain.run(&[ZAP.record_balance(user.owner, token.account_of(&user.owner))]);
            world.chain.fund(&user.owner, &token, AMOUNT);
        }
    }
    world
}

/// The same bytes, owned by a program that should not be trusted with them.
fn forge(chain: &mut Chain, original: &Pubkey) -> Pubkey {
    let (forged, data) = (chain.new_address(), chain.get(original).unwrap_or_default().data);
    chain.write(forged, zap_tests::backend::HOOK_ID, data);
    forged
}

fn without_lamports(estate: &Estate) -> impl PartialEq + '_ {
    let data: Vec<_> = estate
        .accounts
        .iter()
        .map(|(address, account)| (address, account.as_ref().map(|account| &account.data)))
        .collect();
    (&estate.balances, data)
}

fn check(mut world: World, (name, build, free): (&str, Build, &[usize])) {
    let (actor, victim) = (world.users[0].clone(), world.users[1].clone());
    if name == "initialize_ledger_account" {
        world.chain.run(&[ZAP.close_ledger(actor.owner), ZAP.close_ledger(victim.owner)]);
    }
    let [sound, another_users, another_pools] =
        [(&actor, 0), (&victim, 0), (&actor, 1)].map(|(user, pool)| build(&mut world, user, pool));
    let forged: Vec<Pubkey> =
        sound.accounts.iter().map(|meta| forge(&mut world.chain, &meta.pubkey)).collect();
    let (stranger, before) = (world.chain.new_wallet(), world.estates());
    let attempt = |instruction: Instruction| {
        let mut world = world.clone();
        (world.chain.send(&[instruction]), world)
    };
    let (outcome, intended) = attempt(sound.clone());
    outcome.ok();
    let intended = intended.estates();

    for (index, meta) in sound.accounts.iter().enumerate() {
        let counterparts = [&another_users, &another_pools]
            .map(|other| other.accounts.get(index).map_or(stranger, |meta| meta.pubkey));
        let outsiders = [forged[index], stranger, world.tokens[2].mint, anchor_spl::token_2022::ID, zap::ID];
        for replacement in counterparts
            .into_iter()
            .chain(outsiders)
            .chain(sound.accounts.iter().map(|meta| meta.pubkey))
            .filter(|key| *key != meta.pubkey)
        {
            // Only keys that the actor could hold keep the signature.
            let can_sign = replacement == stranger
                || sound.accounts.iter().any(|meta| meta.is_signer && meta.pubkey == replacement);
            let mut tampered = sound.clone();
            tampered.accounts[index] =
                AccountMeta { pubkey: replacement, is_signer: meta.is_signer && can_sign, ..*meta };
            let (outcome, after) = attempt(tampered);
            assert!(!outcome.crashed(), "{name}: account {index} as {replacement}\n{:#?}", outcome.meta.logs);
            if outcome.succeeded() {
                let after = after.estates();
                assert!(
                    (1..3).all(|user| after[user].is_unharmed_since(&before[user])),
                    "{name}: account {index} harmed another user"
                );
                let is_harmless = [&intended[0], &before[0]]
                    .iter()
                    .any(|harmless| without_lamports(&after[0]) == without_lamports(harmless));
                assert!(
                    is_harmless || free.contains(&index),
                    "{name}: account {index} as {replacement} changed the result"
                );
            }
        }
        if meta.is_signer {
            let mut unsigned = sound.clone();
            unsigned
                .accounts
                .iter_mut()
                .filter(|other| other.pubkey == meta.pubkey)
                .for_each(|other| other.is_signer = false);
            assert!(!attempt(unsigned).0.succeeded(), "{name}: account {index} need not sign");
        }
    }
}

#[test]
fn every_wrong_account_is_refused_or_harmless() {
    let world = prepared(false);
    TABLE
        .into_iter()
        .filter(|(name, ..)| *name != "zap_in_damm_v1")
        .for_each(|row| check(world.clone(), row));
}

#[test]
#[ignore = "needs the real binaries"]
fn every_wrong_damm_v1_account_is_refused_or_harmless() {
    check(prepared(true), TABLE[TABLE.len() - 1]);
}

#[test]
fn the_table_has_every_instruction() {
    let idl: serde_json::Value = serde_json::from_str(include_str!("../../../idls/zap.json")).unwrap();
    for instruction in idl["instructions"].as_array().unwrap() {
        assert!(TABLE.iter().any(|(name, ..)| instruction["name"] == *name), "{}", instruction["name"]);
    }
}
