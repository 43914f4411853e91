//! `record_balance`, `record_transient`, and budgets that are gains.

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

impl Fixture {
    /// A transient record, some income, and a zap of the gain.
    fn through_transient(&self, shared_index: Option<u8>, budget: Option<u64>) -> [Instruction; 3] {
        let record = ZAP.record_transient(self.user.owner, self.account, shared_index, budget);
        let mut zap = self.zap(Budget::Gain { cap: u64::MAX });
        zap.accounts[RECORD_A].pubkey = record.accounts[0].pubkey;
        [record, self.income(900_000), zap]
    }
}

#[test]
fn a_transient_record_serves_an_owner_without_sol() {
    for (shared_index, budget, expected) in [(None, None, 900_000), (Some(7), Some(100_000), 1_000_000)] {
        let mut fixture = Fixture::new();
        fixture.chain.set_lamports(fixture.user.owner, 0);
        assert_eq!(fixture.budget_of(&fixture.through_transient(shared_index, budget)), expected);
    }
}

#[test]
fn a_transient_record_is_gone_when_its_transaction_ends() {
    for shared_index in [None, Some(0)] {
        let mut fixture = Fixture::new();
        let [record, income, zap] = fixture.through_transient(shared_index, None);
        let address = record.accounts[0].pubkey;
        fixture.chain.run(&[record, income]);
        assert_eq!(fixture.chain.svm.get_account(&address), None);
        fixture.chain.send(&[zap]).fails_with("AccountNotInitialized");
    }
}

#[test]
fn nothing_that_lies_at_a_transient_records_address_stops_it() {
    let mut fixture = Fixture::new();
    let (shared, stranger) = (ZAP.shared_record(3), fixture.chain.new_wallet());
    let token = fixture.chain.damm_v2(&fixture.user.pool).tokens.a;
    fixture.chain.fund(&stranger, &token, 0);
    let pay =
        |lamports| anchor_lang::solana_program::system_instruction::transfer(&stranger, &shared, lamports);
    let kept =
        vec![ZAP.record_transient(stranger, token.account_of(&stranger), Some(3), None), pay(2_000_000)];
    // Lamports that are too few for a record's rent, another's record, and the owner's own from before.
    for (index, left_there) in
        [(Some(3), vec![pay(1_000_000)]), (Some(3), kept), (None, vec![fixture.record()])]
    {
        fixture.chain.run(&left_there);
        let [record, ..] = fixture.through_transient(index, None);
        let (address, owner) = (record.accounts[0].pubkey, fixture.user.owner);
        let total = fixture.chain.lamports(&owner) + fixture.chain.lamports(&address);
        fixture.chain.clone().run(&[record]);
        assert_eq!(fixture.budget_of(&fixture.through_transient(index, None)), 900_000);
        assert_eq!((fixture.chain.lamports(&owner), fixture.chain.get(&address)), (total, None));
    }
}

#[test]
fn a_shared_record_serves_only_the_owner_who_wrote_it_last() {
    let mut fixture = Fixture::new();
    let (stranger, token) = (fixture.chain.new_wallet(), fixture.chain.damm_v2(&fixture.user.pool).tokens.a);
    fixture.chain.fund(&stranger, &token, 0);
    let [record, _, zap] = fixture.through_transient(Some(3), None);
    let overwrite = ZAP.record_transient(stranger, token.account_of(&stranger), Some(3), None);
    fixture.chain.send(&[record, overwrite, zap]).fails_with("InvalidBalanceRecord");
}
