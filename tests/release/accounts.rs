//! Accounts written byte by byte in the release's format, at the release's addresses.

use anchor_lang::AccountDeserialize;
use zap::arguments::Budget;
use zap::math::Pair;
use zap::state::{BalanceRecord, UserLedger};
use zap_client::{AccountSource, Instruction, Pubkey};
use zap_tests::chain::derive;
use zap_tests::damm_v2::{unbounded, PoolSpec, Provider};
use zap_tests::{Chain, ZAP};

const LEDGER: [u8; 8] = [185, 84, 101, 128, 8, 6, 160, 83];
const RECORD: [u8; 8] = [94, 197, 88, 255, 32, 46, 107, 47];
const HELD: Pair<u64> = Pair { a: 9_000_000, b: 9_000_000 };

fn setup() -> (Chain, Provider) {
    let mut chain = Chain::default();
    let pool = chain.open_damm_v2(&PoolSpec::default()).pool;
    let user = chain.new_provider(pool, HELD);
    (chain, user)
}

fn store_ledger(chain: &mut Chain, owner: &Pubkey, a: u64, b: u64) -> Pubkey {
    let address = derive(&[b"user_ledger", owner.as_ref()], &zap::ID);
    chain.write(address, zap::ID, [&LEDGER, owner.as_ref(), &a.to_le_bytes(), &b.to_le_bytes()].concat());
    address
}

fn store_record(chain: &mut Chain, owner: &Pubkey, account: &Pubkey, balance: u64, slot: u64) -> Pubkey {
    let address = derive(&[b"balance_record", owner.as_ref(), account.as_ref()], &zap::ID);
    let data = [&RECORD, owner.as_ref(), account.as_ref(), &balance.to_le_bytes(), &slot.to_le_bytes()];
    chain.write(address, zap::ID, data.concat());
    address
}

fn assert_closes(chain: &mut Chain, address: &Pubkey, owner: &Pubkey, instruction: Instruction) {
    let expected = chain.lamports(owner) + chain.lamports(address);
    chain.run(&[instruction]);
    assert_eq!((chain.get(address), chain.lamports(owner)), (None, expected));
}

#[test]
fn a_released_ledger_reads_whole_funds_a_zap_and_closes() {
    let (mut chain, user) = setup();
    let (owner, budget) = (user.owner, Pair::new(1_000_000, 3_000_000));
    let address = store_ledger(&mut chain, &owner, budget.a, budget.b);
    assert_eq!(
        chain.read::<UserLedger>(&address),
        UserLedger { owner, amount_a: budget.a, amount_b: budget.b }
    );

    let pool = chain.damm_v2(&user.pool);
    let receipt =
        chain.run(&[ZAP.zap_in_damm_v2(&pool, owner, user.keys, pool.model.stored_price, 100)]).zap_in();
    let left = Pair::from(receipt.left_over);
    assert!(user.liquidity(&chain) > 0);
    assert_eq!(user.holdings(&chain), Pair::from_fn(|side| HELD[side] - budget[side] + left[side]));

    // The program writes the released format too.
    let written = chain.get(&address).unwrap().data;
    store_ledger(&mut chain, &owner, left.a, left.b);
    assert_eq!(chain.get(&address).unwrap().data, written);
    assert_closes(&mut chain, &address, &owner, ZAP.close_ledger(owner));
}

#[test]
fn a_released_record_reads_whole_and_funds_a_zap() {
    let (mut chain, user) = setup();
    let (owner, slot, gain) = (user.owner, chain.clock().unwrap().slot, 700_000);
    let (token_account, balance) = (chain.damm_v2(&user.pool).wallet(&owner).a, HELD.a - gain);
    let address = store_record(&mut chain, &owner, &token_account, balance, slot);
    let read = BalanceRecord::try_deserialize(&mut &chain.get(&address).unwrap().data[..]).unwrap();
    assert_eq!(read, BalanceRecord { owner, token_account, balance, slot });

    let budgets = Pair::new(Budget::Gain { cap: u64::MAX }, Budget::Exact { amount: 0 });
    let receipt = chain.run(&[user.checked(&chain, unbounded(budgets))]).zap_in();
    assert_eq!(receipt.spent.a + receipt.left_over.a, gain);
    assert_eq!((user.holdings(&chain).a, chain.get(&address)), (balance + receipt.left_over.a, None));
}

#[test]
fn an_abandoned_released_record_is_overwritten_in_its_format_and_closes() {
    let (mut chain, user) = setup();
    let (owner, slot) = (user.owner, chain.clock().unwrap().slot);
    let account = chain.damm_v2(&user.pool).wallet(&owner).a;
    let address = store_record(&mut chain, &owner, &account, HELD.a, slot);
    let expected = chain.get(&address);
    store_record(&mut chain, &owner, &account, 1, slot - 1_000);

    chain.run(&[ZAP.record_balance(owner, account)]);
    assert_eq!(chain.get(&address), expected);
    store_record(&mut chain, &owner, &account, 1, slot - 1_000);
    assert_closes(&mut chain, &address, &owner, ZAP.close_balance_record(owner, account));
}
