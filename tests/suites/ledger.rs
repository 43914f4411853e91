use anchor_lang::Discriminator;
use zap::instruction::UpdateLedgerBalanceAfterSwap;
use zap::state::UserLedger;
use zap_client::Pubkey;
use zap_tests::chain::SOL;
use zap_tests::tokens::MintKind;
use zap_tests::{Chain, ZAP};

fn open() -> (Chain, Pubkey) {
    let mut chain = Chain::default();
    let owner = chain.new_wallet();
    chain.run(&[ZAP.initialize_ledger(owner)]);
    (chain, owner)
}

fn update(
    pre_source_token_balance: u64,
    max_transfer_amount: u64,
    is_token_a: bool,
) -> UpdateLedgerBalanceAfterSwap {
    UpdateLedgerBalanceAfterSwap { pre_source_token_balance, max_transfer_amount, is_token_a }
}

#[test]
fn a_ledger_has_meteoras_layout_and_returns_its_rent() {
    let (mut chain, owner) = open();
    chain.run(&[ZAP.set_ledger_balance(owner, 7, true), ZAP.set_ledger_balance(owner, u64::MAX, false)]);
    let expected = [UserLedger::DISCRIMINATOR, owner.as_ref(), &7_u64.to_le_bytes(), &[0xff; 8]].concat();
    assert_eq!(chain.get(&ZAP.ledger(&owner)).unwrap().data, expected);

    assert!(!chain.send(&[ZAP.initialize_ledger(owner)]).succeeded());
    chain.run(&[ZAP.close_ledger(owner)]);
    assert_eq!((chain.get(&ZAP.ledger(&owner)), chain.lamports(&owner)), (None, 100 * SOL));
}

#[test]
fn closing_and_reopening_in_one_transaction_resets_it() {
    let (mut chain, owner) = open();
    chain.run(&[
        ZAP.set_ledger_balance(owner, 7, true),
        ZAP.close_ledger(owner),
        ZAP.initialize_ledger(owner),
    ]);
    assert_eq!(chain.read::<UserLedger>(&ZAP.ledger(&owner)), UserLedger { owner, amount_a: 0, amount_b: 0 });
}

#[test]
fn lamports_sent_to_its_address_do_not_block_it() {
    let mut chain = Chain::default();
    let owner = chain.new_wallet();
    chain.set_lamports(ZAP.ledger(&owner), 1_000_000);
    chain.run(&[ZAP.initialize_ledger(owner)]);
    assert_eq!(chain.read::<UserLedger>(&ZAP.ledger(&owner)).owner, owner);
}

#[test]
fn an_update_records_the_gain_up_to_the_cap() {
    for kind in [MintKind::Plain, MintKind::TransferFee { bps: 100, maximum: 5 }] {
        let (mut chain, owner) = open();
        let token = chain.create_mint(kind);
        chain.fund(&owner, &token, 1_000);
        for (before, cap, expected) in [(400, u64::MAX, 600), (400, 250, 250), (5_000, u64::MAX, 0)] {
            let account = token.account_of(&owner);
            chain.run(&[
                ZAP.set_ledger_balance(owner, 9, true),
                ZAP.update_ledger_balance(owner, account, update(before, cap, false)),
            ]);
            assert_eq!(
                chain.read::<UserLedger>(&ZAP.ledger(&owner)),
                UserLedger { owner, amount_a: 9, amount_b: expected }
            );
        }
    }
}

#[test]
fn an_update_refuses_what_is_no_token_account() {
    let (mut chain, owner) = open();
    let (plain, extended) =
        (chain.create_mint(MintKind::Plain), chain.create_mint(MintKind::TransferFee { bps: 1, maximum: 1 }));
    chain.fund(&owner, &plain, 1_000);
    let [forged, uninitialized, multisig] = [(); 3].map(|()| chain.new_address());
    chain.write(forged, owner, chain.get(&plain.account_of(&owner)).unwrap().data);
    chain.write(uninitialized, plain.program, vec![0; 165]);
    chain.write(multisig, extended.program, vec![2; 355]);
    for account in [owner, plain.mint, extended.mint, ZAP.ledger(&owner), forged, uninitialized, multisig] {
        chain
            .send(&[ZAP.update_ledger_balance(owner, account, update(0, u64::MAX, true))])
            .fails_with("InvalidTokenAccount");
    }
}
