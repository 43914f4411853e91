//! `record_balance`, and budgets that are gains.

use zap::arguments::Budget;
use zap::math::Pair;
use zap_client::{Instruction, Pubkey};
use zap_tests::damm_v2::{unbounded, PoolSpec, Provider};
use zap_tests::tokens::gift;
use zap_tests::{Chain, ZAP};

use crate::damm_v2_in::setup;

const SAVINGS: u64 = 5_000_000;
const RECORD_A: usize = 16;

struct Fixture {
    chain: Chain,
    user: Provider,
    account: Pubkey,
}

impl Fixture {
    fn new() -> Self {
        let (chain, user) = setup(PoolSpec::default(), Pair::new(SAVINGS, 0));
        Self { account: chain.damm_v2(&user.pool).wallet(&user.owner).a, chain, user }
    }

    fn record(&self) -> Instruction {
        ZAP.record_balance(self.user.owner, self.account)
    }

    fn income(&self, amount: u64) -> Instruction {
        gift(&self.chain.damm_v2(&self.user.pool).tokens.a, &self.user.owner, amount)
    }

    fn zap(&self, budget: Budget) -> Instruction {
        self.user.checked(&self.chain, unbounded(Pair::new(budget, Budget::Exact { amount: 0 })))
    }

    /// How much of token A the transaction's zap had to spend.
    fn budget_of(&mut self, instructions: &[Instruction]) -> u64 {
        let receipt = self.chain.run(instructions).zap_in();
        receipt.spent.a + receipt.left_over.a
    }
}

#[test]
fn a_zap_spends_the_gain_up_to_the_cap_and_returns_the_rent() {
    for (cap, expected) in [(u64::MAX, 900_000), (400_000, 400_000)] {
        let mut fixture = Fixture::new();
        let lamports = fixture.chain.lamports(&fixture.user.owner);
        assert_eq!(
            fixture.budget_of(&[
                fixture.record(),
                fixture.income(900_000),
                fixture.zap(Budget::Gain { cap })
            ]),
            expected
        );
        assert!(fixture.chain.balance(&fixture.account) >= SAVINGS + 900_000 - expected);
        assert_eq!(fixture.chain.get(&ZAP.record(&fixture.user.owner, &fixture.account)), None);
        assert_eq!(fixture.chain.lamports(&fixture.user.owner), lamports);
    }
}

#[test]
fn a_record_is_spent_only_once() {
    let mut fixture = Fixture::new();
    let zap = fixture.zap(Budget::Gain { cap: 400_000 });
    fixture
        .chain
        .send(&[fixture.record(), fixture.income(900_000), zap.clone(), zap])
        .fails_with("AccountNotInitialized");
}

#[test]
fn an_abandoned_record_is_refused_but_never_in_the_way() {
    let mut fixture = Fixture::new();
    let (lamports, gain) =
        (fixture.chain.lamports(&fixture.user.owner), fixture.zap(Budget::Gain { cap: u64::MAX }));
    fixture.chain.run(&[fixture.record(), fixture.income(900_000)]);
    fixture.chain.advance(1);
    fixture.chain.send(std::slice::from_ref(&gain)).fails_with("StaleBalanceRecord");

    let mut closed = fixture.chain.clone();
    closed.run(&[ZAP.close_balance_record(fixture.user.owner, fixture.account)]);
    assert_eq!(closed.lamports(&fixture.user.owner), lamports);
    assert_eq!(fixture.budget_of(&[fixture.record(), fixture.income(70_000), gain]), 70_000);
}

#[test]
fn a_budget_and_its_record_must_match() {
    let mut fixture = Fixture::new();
    let (owner, other_account) =
        (fixture.user.owner, fixture.chain.damm_v2(&fixture.user.pool).wallet(&fixture.user.owner).b);
    fixture.chain.run(&[fixture.record(), ZAP.record_balance(owner, other_account), fixture.income(900_000)]);
    let (gain, exact) =
        (fixture.zap(Budget::Gain { cap: u64::MAX }), fixture.zap(Budget::Exact { amount: 9_000 }));
    let mut wrong_account = gain.clone();
    wrong_account.accounts[RECORD_A].pubkey = ZAP.record(&owner, &other_account);
    let mismatches = [
        wrong_account,
        Instruction { data: gain.data.clone(), ..exact.clone() },
        Instruction { data: exact.data, ..gain },
    ];
    for zap in mismatches {
        fixture.chain.send(&[zap]).fails_with("InvalidBalanceRecord");
    }
}

#[test]
fn only_its_owner_records_a_token_account() {
    let mut fixture = Fixture::new();
    let stranger = fixture.chain.new_wallet();
    fixture.chain.send(&[ZAP.record_balance(stranger, fixture.account)]).fails_with("TokenAccountNotOwned");
    fixture.chain.send(&[ZAP.record_balance(stranger, stranger)]).fails_with("InvalidTokenAccount");
}

#[test]
fn a_record_keeps_its_stored_layout() {
    let mut fixture = Fixture::new();
    fixture.chain.run(&[fixture.record()]);
    let (owner, discriminator) =
        (fixture.user.owner, <zap::state::BalanceRecord as anchor_lang::Discriminator>::DISCRIMINATOR);
    let expected = [
        discriminator,
        owner.as_ref(),
        fixture.account.as_ref(),
        &SAVINGS.to_le_bytes(),
        &1_000_000_u64.to_le_bytes(),
    ]
    .concat();
    assert_eq!(fixture.chain.get(&ZAP.record(&owner, &fixture.account)).unwrap().data, expected);
}
