//! What a token launch leaves on a pool: DAMM v1 lock escrows, and a vault that may trade early.

use zap::amm::cp_amm::accounts::Pool as DammV2Account;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::Pair;
use zap_client::plan::{Deposit, Funds, Journey, Position, Quantity, Sink, Warning};
use zap_client::pools::{Holding, LockKind};
use zap_client::{Error, Pubkey};
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

const AMOUNT: u64 = 1_000_000_000;

fn open(chain: &mut Chain, amm: Amm) -> Pubkey {
    let mints = Pair::from_fn(|_| chain.create_mint(MintKind::Plain).mint);
    chain.open_market(&Market::new(amm, mints, 200 * AMOUNT, 25)).pool
}

#[test]
#[ignore = "needs the real binaries"]
fn escrowed_lp_tokens_are_named_and_the_rest_leave() {
    let mut chain = Chain::real();
    let (pool, owner) = (open(&mut chain, Amm::DammV1), chain.new_wallet());
    chain.open_stake(owner, pool, Pair::new(AMOUNT, AMOUNT), (0, 0));
    chain.escrow(owner, pool, 2_500);

    let [locked] = Holding::load(&chain, &owner, &pool).unwrap().locks[..] else { panic!("not one lock") };
    assert!(locked.kind == LockKind::Permanent && locked.amounts.a.abs_diff(AMOUNT / 4) < 10);
    let close = Journey::close(owner, pool, Sink::BothTokens);
    let plan = ZAP.plan(&chain, &close).unwrap();
    assert_eq!(plan.quote.warnings, [Warning::Locked(locked)]);
    chain.land(&plan);
    assert!(chain.holdings(&owner, chain.tokens_of(&pool)).b.abs_diff(AMOUNT / 4 * 3) < 10);
    assert!(matches!(ZAP.plan(&chain, &close), Err(Error::PositionLocked(_))));
}

#[test]
#[ignore = "needs the real binaries"]
fn a_launch_that_lets_only_its_vault_trade_is_not_active() {
    for amm in [Amm::DammV2, Amm::Dlmm, Amm::DammV1] {
        let mut chain = Chain::real();
        let (pool, vault) = (open(&mut chain, amm), chain.new_address());
        chain.postpone(&pool, 100);
        match amm {
            Amm::DammV2 => chain.edit(&pool, |pool: &mut DammV2Account| pool.whitelisted_vault = vault),
            Amm::Dlmm => chain.edit(&pool, |pair: &mut LbPair| {
                (pair.pre_activation_swap_address, pair.pre_activation_duration) = (vault, 1_000)
            }),
            Amm::DammV1 => chain.edit_damm_v1(&pool, |pool| pool.bootstrapping.whitelisted_vault = vault),
        }
        let tokens = chain.tokens_of(&pool);
        let (owner, position) =
            (chain.new_holder(tokens, Pair::new(0, AMOUNT)), Position::New(chain.new_address()));
        let journey = Journey::zap_in(
            owner,
            [Funds::new(tokens.b.mint, Quantity::ShareBps(10_000))],
            Deposit::new(pool, position),
        );
        assert_eq!(ZAP.plan(&chain, &journey).unwrap_err().code(), "PoolNotActive");

        chain.advance(101);
        chain.land(&ZAP.plan(&chain, &journey).unwrap());
        assert!(chain.holdings(&owner, tokens).b < 100);
    }
}
