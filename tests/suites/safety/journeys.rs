//! Planned journeys among the random calls: each keeps its quote, or moves no token.

use rand::Rng;
use zap_client::plan::{
    Amount, Deposit, Funds, Journey, Position, Quantity, Quote, Sink, TransactionVersion, Venue,
};
use zap_client::{logs, Pubkey};
use zap_tests::random::{amount, pick, Random};
use zap_tests::ZAP;

use super::actions::Actor;
use super::invariants::assert_tokens_are_conserved;
use super::world::{Estate, User, World};

pub const UNDISTURBED_FAILURE: &str = "failed undisturbed";

/// The user's pools, each with the position in it. A DAMM v1 pool stands for its own.
fn stakes(world: &World, user: &User) -> Vec<(Pubkey, Pubkey)> {
    let damm_v2 = user.damm_v2.iter().map(|provider| (provider.pool, provider.keys.position));
    let dlmm = user.dlmm.iter().map(|maker| (maker.pair, maker.position));
    damm_v2.chain(dlmm).chain(world.damm_v1.iter().map(|pool| (*pool, *pool))).collect()
}

fn choose(world: &mut World, user: &User, random: &mut Random) -> Journey<'static> {
    let (owner, stakes) = (user.owner, stakes(world, user));
    let [(pool, position), (other_pool, _)] = [0; 2].map(|_| pick(random, &stakes));
    let tokens = world.chain.tokens_of(&pool);
    let mint = pick(random, &[tokens.a.mint, tokens.b.mint]);
    let sink = if random.random_bool(0.7) { Sink::Token(mint) } else { Sink::BothTokens };
    let mut journey = match random.random_range(0..5) {
        0 => {
            let funds = Funds::new(mint, Quantity::BaseUnits(amount(random, 24, 38)));
            Journey::zap_in(owner, [funds], Deposit::new(pool, Position::Existing(position)))
        }
        1 => Journey::zap_out(owner, position, random.random_range(1..=10_000), sink),
        2 => Journey::close(owner, position, sink),
        3 => Journey::compound(owner, position),
        _ => Journey::relocate(
            owner,
            position,
            Deposit::new(other_pool, Position::New(world.chain.new_address())),
        ),
    };
    journey.venues =
        stakes.iter().filter(|_| random.random_bool(0.3)).map(|(pool, _)| Venue::Pool(*pool)).collect();
    journey.version = TransactionVersion::V1;
    journey
}

/// Returns how it ended.
pub fn step(world: &mut World, random: &mut Random, place: &str) -> String {
    let signer = random.random_range(0..3_u32) as usize;
    let (user, earlier) = (world.users[signer].clone(), world.clone());
    let journey = choose(world, &user, random);
    let plan = match ZAP.plan(&world.chain, &journey) {
        Ok(plan) => plan,
        Err(error) => return format!("refused, {}", error.code()),
    };
    let is_disturbed = random.random_bool(0.3);
    if is_disturbed {
        Actor { user: world.users[(signer + 1) % 3].clone(), world, random }.disturb();
    }

    let before = world.estates();
    let outcome = world.chain.land(&plan);
    let after = world.estates();
    let context =
        format!("{place}: {:?} to {:?}\n{:#?}\n{outcome:#?}", journey.source, journey.sink, plan.quote);
    assert_tokens_are_conserved(world, &context);
    assert!((0..3).all(|user| user == signer || after[user].is_unharmed_since(&before[user])), "{context}");
    let (before, after) = (&before[signer], &after[signer]);
    let lamports = |estate: &Estate| estate.accounts[&user.owner].as_ref().unwrap().lamports;
    assert!(lamports(after) + plan.quote.sol.paid() >= lamports(before), "{context}");

    let is_cut = outcome.meta.logs.iter().any(|line| line == "Log truncated");
    if let Some(error) = outcome.error() {
        assert!(!outcome.crashed() && (is_cut || logs::error(&outcome.meta.logs).is_some()), "{context}");
        assert!(before.balances.iter().all(|(account, was)| after.balances[account] == *was), "{context}");
        if is_disturbed {
            return error.into();
        }
        // Safe, but the quote was out: by a few base units, say, through DAMM v1 pools that share a vault.
        println!("{place}: {error}, undisturbed: {:?} {:?}", plan.quote.minimum, plan.quote.swaps);
        return UNDISTURBED_FAILURE.into();
    }
    assert!(keeps(&plan.quote, world, user.owner, (before, after)), "{context}");
    if let Some(deposited) = plan.quote.deposited.as_ref().filter(|_| !is_cut) {
        assert!(outcome.zap_in().liquidity >= deposited.min_liquidity, "{context}");
    }
    // The other actions need the position.
    if plan.quote.withdrawn.is_some_and(|withdrawn| withdrawn.closes_position) {
        *world = earlier;
    }
    "succeeded".into()
}

/// No token loses more than the quote spends, or gains less than its minimum.
fn keeps(quote: &Quote, world: &World, owner: Pubkey, (before, after): (&Estate, &Estate)) -> bool {
    world.tokens.iter().all(|token| {
        let account = token.account_of(&owner);
        let of = |amounts: &[Amount]| -> u64 {
            amounts.iter().filter(|listed| listed.mint == token.mint).map(|listed| listed.amount).sum()
        };
        after.balances[&account] + of(&quote.spent) >= before.balances[&account] + of(&quote.minimum)
    })
}
