//! A DAMM v2 position's delegate: someone whom its owner allows to act on it.

use anchor_spl::token_2022::spl_token_2022::instruction::{approve, revoke};
use anchor_spl::token_2022::ID as TOKEN_2022;
use zap::amm::cp_amm;
use zap::amm::damm_v2::EVENT_AUTHORITY;
use zap::math::Pair;
use zap_client::plan::{Deposit, Funds, Journey, Position, Quantity, Sink};
use zap_client::{positions, AccountMeta, Error, Instruction};
use zap_tests::damm_v2::{unbounded, Provider};
use zap_tests::scenarios::{owner, World};
use zap_tests::{exactly, Chain, ZAP};

const UPDATE_DELEGATE_PERMISSION: [u8; 8] = [175, 165, 56, 64, 0, 251, 89, 47];
const ADD_LIQUIDITY: u32 = 1;
const EVERYTHING: u32 = 0xff;
const BUDGET: Pair<u64> = Pair::new(0, 1_000_000_000);

/// The owner's position, and a delegate who has these permissions on it and [`BUDGET`] in a wallet.
fn delegated(permissions: u32) -> (Chain, Provider) {
    let world = World::named("dammV2 funded position earned");
    let (pool, position, mut chain) = (world.address("pool"), world.address("position"), world.chain);
    let (keys, delegate, tokens) =
        (chain.position_keys(&position), chain.new_wallet(), chain.tokens_of(&pool));
    chain.fund(&delegate, &tokens.a, BUDGET.a);
    chain.fund(&delegate, &tokens.b, BUDGET.b);
    let permit = Instruction {
        program_id: cp_amm::ID,
        accounts: vec![
            AccountMeta::new(position, false),
            AccountMeta::new_readonly(keys.nft_account, false),
            AccountMeta::new_readonly(owner(), true),
            AccountMeta::new_readonly(EVENT_AUTHORITY, false),
            AccountMeta::new_readonly(cp_amm::ID, false),
        ],
        data: [&UPDATE_DELEGATE_PERMISSION[..], &permissions.to_le_bytes()].concat(),
    };
    // An allowance of nothing names the delegate, and keeps it from taking the NFT.
    chain.run(&[approve(&TOKEN_2022, &keys.nft_account, &delegate, &owner(), &[], 0).unwrap(), permit]);
    (chain, Provider { owner: delegate, pool, keys })
}

#[test]
#[ignore = "needs the real binaries"]
fn a_delegate_zaps_its_own_tokens_into_the_position() {
    for is_checked in [true, false] {
        let (mut chain, delegate) = delegated(ADD_LIQUIDITY);
        let (liquidity, owned) = (delegate.liquidity(&chain), chain.token_accounts_of(&owner()));
        let outcome = if is_checked {
            chain.send(&[delegate.checked(&chain, unbounded(exactly(BUDGET)))])
        } else {
            chain.run(&[ZAP.initialize_ledger(delegate.owner)]);
            delegate.zap_in(&mut chain, BUDGET, 10_000)
        };
        let receipt = outcome.ok().zap_in();
        assert!(receipt.liquidity > 0 && receipt.left_over.b < 10, "{receipt:?}");
        assert_eq!(delegate.liquidity(&chain), liquidity + receipt.liquidity);
        assert_eq!(delegate.holdings(&chain), receipt.left_over.into());
        assert_eq!(chain.token_accounts_of(&owner()), owned);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_delegate_without_that_permission_or_revoked_deposits_nothing() {
    let (mut chain, delegate) = delegated(EVERYTHING & !ADD_LIQUIDITY);
    chain.send(&[delegate.checked(&chain, unbounded(exactly(BUDGET)))]).fails_with("InvalidPermission");

    let (mut chain, delegate) = delegated(EVERYTHING);
    chain.run(&[revoke(&TOKEN_2022, &delegate.keys.nft_account, &owner(), &[]).unwrap()]);
    chain.send(&[delegate.checked(&chain, unbounded(exactly(BUDGET)))]).fails_with("InvalidAuthority");
}

#[test]
#[ignore = "needs the real binaries"]
fn the_planner_serves_the_owner_of_a_delegated_position_and_not_its_delegate() {
    let (chain, delegate) = delegated(EVERYTHING);
    let (position, mint) = (delegate.keys.position, chain.tokens_of(&delegate.pool).b.mint);
    let journeys = |wallet| {
        let deposit = Deposit::new(delegate.pool, Position::Existing(position));
        [
            Journey::zap_in(wallet, [Funds::new(mint, Quantity::BaseUnits(BUDGET.b))], deposit),
            Journey::claim(wallet, position, Sink::Token(mint)),
            Journey::compound(wallet, position),
            Journey::close(wallet, position, Sink::Token(mint)),
        ]
    };
    for journey in journeys(owner()) {
        let plan = ZAP.plan(&chain, &journey).unwrap();
        assert_eq!(chain.clone().land_audited(owner(), &plan, None::<fn(&mut Chain)>), None);
    }
    // What a delegate deposits becomes the owner's, which no quote of the delegate's would show as a loss.
    for journey in journeys(delegate.owner) {
        assert_eq!(ZAP.plan(&chain, &journey).unwrap_err(), Error::ForeignPosition(position));
    }
    let listed =
        [owner(), delegate.owner].map(|wallet| positions::list(&chain, &wallet).unwrap().holdings.len());
    assert_eq!(listed, [1, 0]);
}
