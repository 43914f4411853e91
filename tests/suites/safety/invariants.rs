//! Random sequences by several users. `ZAP_STEPS` sets how many calls and journeys each test makes, and
//! `ZAP_SKIP_STEPS` where it starts, so that a long run can go in batches.

use std::collections::BTreeMap;

use rand::Rng;
use zap::amm::cp_amm::accounts::Position;
use zap_client::dlmm::DlmmPosition;
use zap_client::{logs, Pubkey};
use zap_tests::outcome::Outcome;
use zap_tests::random::{pick, seeded, Random};

use super::actions::{Actor, Call, Promise};
use super::journeys;
use super::world::{Estate, World};

/// A world is replaced after this many, before its prices wander off the pools' liquidity.
const STEPS_PER_WORLD: u64 = 250;
const JOURNEY_SHARE: f64 = 0.04;

fn run(all_real: bool, first_seed: u64) {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let steps = setting("ZAP_STEPS", 1_000);
    let first_seed = first_seed + setting("ZAP_SKIP_STEPS", 0) / STEPS_PER_WORLD;
    let (genesis, mut tally) = (World::new(all_real), BTreeMap::<String, u64>::new());
    for seed in first_seed..first_seed + steps.div_ceil(STEPS_PER_WORLD) {
        let (mut world, mut random) = (genesis.clone(), seeded(seed));
        for index in 0..STEPS_PER_WORLD {
            let place = format!("seed {seed}, step {index}");
            let result = if random.random_bool(JOURNEY_SHARE) {
                format!("journey: {}", journeys::step(&mut world, &mut random, &place))
            } else {
                step(&mut world, &mut random, &place).error().unwrap_or("succeeded").into()
            };
            *tally.entry(result).or_default() += 1;
        }
    }
    println!("{tally:#?}");
    assert!(
        tally["succeeded"] > steps * 2 / 5 && tally.len() > 12 && tally["journey: succeeded"] > steps / 100
    );
    let misquoted = tally.get(&format!("journey: {}", journeys::UNDISTURBED_FAILURE));
    assert!(misquoted.is_none_or(|count| *count <= 1 + tally["journey: succeeded"] / 50));
}

fn step(world: &mut World, random: &mut Random, place: &str) -> Outcome {
    let signer = random.random_range(0..3_u32) as usize;
    let mut actor = Actor { user: world.users[signer].clone(), world, random };
    if actor.random.random_bool(0.4) {
        actor.disturb();
    }
    let mut call = actor.call();
    let (before, earlier) = (world.estates(), world.clone());
    let is_hostile = random.random_bool(0.1);
    if is_hostile {
        reach_for_anothers_account(&mut call, &before[(signer + 1) % 3], random);
    }

    let outcome = world.chain.send(std::slice::from_ref(&call.instruction));
    let after = world.estates();
    let context = format!("{place}: {:?}\n{}", outcome.failure, outcome.meta.logs.join("\n"));
    assert_tokens_are_conserved(world, &context);
    assert!((0..3).all(|user| user == signer || after[user].is_unharmed_since(&before[user])), "{context}");
    if !outcome.succeeded() {
        assert!(
            !outcome.crashed()
                && (is_hostile || logs::error(&outcome.meta.logs).is_some() || is_overdraft(&outcome)),
            "{context}"
        );
        assert_eq!(after, before, "{context}");
        return outcome;
    }
    for (account, was) in &before[signer].balances {
        let budget =
            call.budgets.iter().find(|(budgeted, _)| budgeted == account).map_or(0, |(_, budget)| *budget);
        // Told to measure another's account, `zap_out` swaps what the signer's own cap allows.
        assert!(
            was.saturating_sub(after[signer].balances[account]) <= budget
                || (is_hostile && call.instruction.data.starts_with(ZAP_OUT)),
            "{context}"
        );
    }
    assert!(is_kept(&call.promise, &earlier, world, &outcome), "{context}");
    outcome
}

const ZAP_OUT: &[u8] = <zap::instruction::ZapOut as anchor_lang::Discriminator>::DISCRIMINATOR;

/// The token programs name this error only by its number.
fn is_overdraft(outcome: &Outcome) -> bool {
    outcome.error().is_some_and(|error| error.ends_with("Custom(1))"))
}

fn reach_for_anothers_account(call: &mut Call, victim: &Estate, random: &mut Random) {
    let targets: Vec<Pubkey> = victim.balances.keys().chain(victim.accounts.keys()).copied().collect();
    let index = random.random_range(0..call.instruction.accounts.len() as u32) as usize;
    let meta = &mut call.instruction.accounts[index];
    (meta.pubkey, meta.is_signer) = (pick(random, &targets), false);
}

pub fn assert_tokens_are_conserved(world: &World, context: &str) {
    let accounts = world.token_accounts();
    for token in world.tokens {
        let held: u64 = accounts
            .iter()
            .filter(|(_, mint, ..)| *mint == token.mint)
            .map(|(.., balance, withheld)| balance + withheld)
            .sum();
        assert_eq!(held, world.chain.token(&token.mint).supply, "{context}");
    }
    let is_zaps = |owner: &Pubkey| {
        *owner == zap::ID
            || world.chain.svm.get_account(owner).is_some_and(|account| account.owner == zap::ID)
    };
    assert!(!accounts.iter().any(|(_, _, owner, ..)| is_zaps(owner)), "{context}");
}

fn is_kept(promise: &Promise, before: &World, after: &World, outcome: &Outcome) -> bool {
    let worlds = (before, after);
    let (before, after) = (&before.chain, &after.chain);
    match *promise {
        Promise::None => true,
        Promise::KeepsRecord(record) => {
            after.get(&record).is_some() && after.get(&record) == before.get(&record)
        }
        Promise::KeepsSol(owner) => after.lamports(&owner) >= before.lamports(&owner),
        Promise::Gain { gain, minimum } => gain >= minimum && outcome.returned::<u64>() == gain,
        Promise::DlmmRange { maker, bins, ref rest } => {
            let occupied = |chain| DlmmPosition::load(chain, &maker.position).ok()?.occupied();
            let (was, now) = (occupied(before).unwrap_or(bins), occupied(after).unwrap());
            now.0 >= was.0.min(bins.0)
                && now.1 <= was.1.max(bins.1)
                && is_kept(rest, worlds.0, worlds.1, outcome)
        }
        Promise::DammV2 { position, pool, min_liquidity, band } => {
            let gained = after.read::<Position>(&position).unlocked_liquidity
                - before.read::<Position>(&position).unlocked_liquidity;
            let in_band = |chain: &&zap_tests::Chain| {
                (band.0..=band.1).contains(&chain.damm_v2(&pool).model.stored_price.0)
            };
            gained >= min_liquidity
                && gained == outcome.zap_in().liquidity
                && [before, after].iter().all(in_band)
        }
        Promise::Dlmm { pair, min_liquidity, active } => {
            let in_range =
                |chain: &&zap_tests::Chain| (active.0..=active.1).contains(&chain.dlmm(&pair).state.active.0);
            outcome.zap_in().liquidity >= min_liquidity && [before, after].iter().all(in_range)
        }
        Promise::LpTokens { account, minimum } => {
            after.balance(&account) - before.balance(&account) >= minimum.max(1)
        }
        Promise::Rate { source, destination, rate } => {
            let (spent, received) = (
                before.balance(&source) - after.balance(&source),
                after.balance(&destination) - before.balance(&destination),
            );
            u128::from(received) * u128::from(rate.amount_in)
                >= u128::from(spent) * u128::from(rate.amount_out)
        }
    }
}

#[test]
fn the_invariants_hold_on_damm_v2_and_dlmm() {
    run(false, 0);
}

#[test]
#[ignore = "needs the real binaries"]
fn the_invariants_hold_on_all_three_amms() {
    run(true, 1 << 32);
}
