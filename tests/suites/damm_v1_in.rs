//! `zap_in_damm_v1`.

use anchor_lang::AccountSerialize;
use zap::amm::dynamic_amm::types::DepegType;
use zap::arguments::Budget;
use zap::math::damm_v1::Curve;
use zap::math::Pair;
use zap::receipts::ZapInReceipt;
use zap_tests::damm_v1::V1Spec;
use zap_tests::random::{pick, seeded};
use zap_tests::tokens::gift;
use zap_tests::{cases, exactly, Chain, ZAP};

const BUDGET: Pair<u64> = Pair::new(10_000_000_000, 0);

#[test]
#[ignore = "needs the real binaries"]
fn random_pools_take_the_budget_as_quoted_and_leave_only_rounding() {
    for seed in 0..120 {
        let (random, mut chain) = (&mut seeded(seed), Chain::real());
        let spec = cases::damm_v1_pool(random);
        let (address, _) = chain.open_damm_v1(&spec);
        let Pair { a, b } = spec.amounts.map(|amount| cases::relative(random, amount) + amount / 100_000);
        let budget = pick(random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        let (owner, pool) =
            (chain.new_v1_holder(&address, budget.map(|amount| amount + 5)), chain.damm_v1(&address));

        let outcome = chain.run(&[chain.zap_in_damm_v1(&address, owner, exactly(budget), 1)]);
        let (receipt, left) = (
            outcome.returned::<ZapInReceipt>(),
            chain.holdings(&owner, pool.tokens).map(|amount| amount - 5),
        );
        assert_eq!((receipt, receipt), (outcome.zap_in(), pool.quote_zap_in(budget).unwrap()));
        assert_eq!(
            (receipt.liquidity, Pair::from(receipt.left_over)),
            (chain.balance(&pool.lp_token.account_of(&owner)).into(), left)
        );

        let after = chain.damm_v1(&address).model;
        let amounts = after.amounts().unwrap().map(|amount| amount as f64);
        let worth = |held: Pair<u64>| {
            (held.a as f64 * amounts.b + held.b as f64 * amounts.a) / amounts.a.max(amounts.b)
        };
        let share_price =
            after.reserves.map(|reserve| reserve.vault_unlocked as f64 / reserve.vault_shares as f64);
        match after.curve {
            Curve::ConstantProduct => {
                assert!(worth(left) <= f64::max(worth(budget) * 1e-6, 6.0 * share_price.a.max(share_price.b)))
            }
            Curve::Stable(_) => assert_eq!((left, Pair::from(receipt.swapped)), (Pair::ZERO, Pair::ZERO)),
        }
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn the_minimum_holds_to_the_unit_and_a_gain_can_be_the_budget() {
    for spec in [V1Spec::default(), V1Spec::stable(), V1Spec::lst(DepegType::Marinade)] {
        let mut chain = Chain::real();
        let (address, _) = chain.open_damm_v1(&spec);
        let (owner, pool) = (chain.new_v1_holder(&address, Pair::new(999, 0)), chain.damm_v1(&address));
        let (quoted, budgets) = (
            pool.quote_zap_in(BUDGET).unwrap().liquidity as u64,
            Pair::new(Budget::Gain { cap: u64::MAX }, Budget::Exact { amount: 0 }),
        );
        let income =
            [ZAP.record_balance(owner, pool.wallet(&owner).a), gift(&pool.tokens.a, &owner, BUDGET.a)];
        chain.run(&income);
        chain
            .send(&[chain.zap_in_damm_v1(&address, owner, budgets, quoted + 1)])
            .fails_with("LiquidityBelowMinimum");
        chain
            .send(&[chain.zap_in_damm_v1(&address, owner, exactly(Pair::ZERO), 0)])
            .fails_with("NothingToDeposit");
        chain.run(&[chain.zap_in_damm_v1(&address, owner, budgets, quoted)]);
        assert_eq!(chain.balance(&pool.lp_token.account_of(&owner)), quoted);
        assert!((999..1_009).contains(&chain.holdings(&owner, pool.tokens).a));
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_pool_that_is_not_yet_active_is_named() {
    let mut chain = Chain::real();
    let (address, _) = chain.open_damm_v1(&V1Spec::default());
    let (owner, mut state, mut account) = (
        chain.new_v1_holder(&address, BUDGET),
        chain.damm_v1(&address).account,
        chain.get(&address).unwrap(),
    );
    state.bootstrapping.activation_point = u64::MAX;
    state.try_serialize(&mut &mut account.data[..]).unwrap();
    chain.write(address, account.owner, account.data);
    chain.send(&[chain.zap_in_damm_v1(&address, owner, exactly(BUDGET), 0)]).fails_with("PoolNotActive");
}
