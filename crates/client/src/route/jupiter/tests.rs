use anchor_spl::token::ID as TOKEN;
use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use spl_associated_token_account_interface::address::get_associated_token_address;
use spl_associated_token_account_interface::instruction::create_associated_token_account_idempotent;
use zap::amm::route::JUPITER_ID;

use super::*;
use crate::AccountMeta;

const fn key(byte: u8) -> Pubkey {
    Pubkey::new_from_array([byte; 32])
}
const TAKER: Pubkey = key(1);
const INPUT: Pubkey = key(2);
const OUTPUT: Pubkey = key(3);
const MIDDLE: Pubkey = key(4);
const STRANGER: Pubkey = key(5);

fn query() -> RouteQuery {
    RouteQuery::new(TAKER, INPUT, OUTPUT, 1_000)
}

fn create(owner: &Pubkey, mint: &Pubkey) -> Instruction {
    create_associated_token_account_idempotent(&TAKER, owner, mint, &TOKEN)
}

/// Each kind of route, with the place of its last fee byte.
fn routes() -> [(JupiterRoute, usize); 4] {
    let amounts = [&1_000u64.to_le_bytes()[..], &990u64.to_le_bytes(), &[50, 0]].concat();
    let v1 = [&[0; 4], &amounts[..], &[0]].concat();
    let v2 = [&amounts[..], &[0; 8]].concat();
    let route = |discriminator: u64, id: &[u8], body: &[u8], source: usize, destination: usize| {
        let mut accounts = vec![AccountMeta::new_readonly(JUPITER_ID, false); 14];
        for (index, mint) in [(source, INPUT), (destination, OUTPUT), (13, MIDDLE)] {
            accounts[index] = AccountMeta::new(get_associated_token_address(&TAKER, &mint), false);
        }
        accounts[source - 1] = AccountMeta::new_readonly(TAKER, true);
        let data = [&discriminator.to_be_bytes(), id, body].concat();
        JupiterRoute::new(&query(), 990, Instruction { program_id: JUPITER_ID, accounts, data })
    };
    [
        (route(0xe517cb977ae3ad2a, &[], &v1, 2, 3), 30),
        (route(0xc1209b3341d69c81, &[0], &v1, 3, 6), 31),
        (route(0xbb64facc31c4af14, &[], &v2, 1, 2), 29),
        (route(0xd19853937cfed8e9, &[0], &v2, 2, 5), 30),
    ]
}

fn refusal(route: &JupiterRoute, tamper: impl Fn(&mut JupiterRoute)) -> &'static str {
    let mut route = route.clone();
    tamper(&mut route);
    match route.verify(&query()) {
        Err(JupiterError::Untrusted(reason)) => reason,
        other => panic!("not refused: {other:?}"),
    }
}

#[test]
fn every_kind_of_route_is_held_to_the_query() {
    for (route, fee_byte) in routes() {
        assert_eq!(route.verify(&query()), Ok(vec![]));
        let replace = |mint: Pubkey| {
            move |route: &mut JupiterRoute| {
                let account = get_associated_token_address(&TAKER, &mint);
                let listed = route.instruction.accounts.iter_mut().find(|meta| meta.pubkey == account);
                listed.unwrap().pubkey = get_associated_token_address(&STRANGER, &mint);
            }
        };
        let cosigner = AccountMeta::new(STRANGER, true);
        let refusals = [
            (refusal(&route, |route| route.output_mint = MIDDLE), "other tokens"),
            (refusal(&route, |route| route.amount_in += 1), "another amount"),
            (refusal(&route, |route| route.amount_out += 1), "differs from its quote"),
            (refusal(&route, |route| route.instruction.data.truncate(12)), "differs from its quote"),
            (refusal(&route, |route| route.instruction.program_id = TOKEN), "another program"),
            (refusal(&route, |route| route.instruction.data[0] ^= 1), "not an exact-in"),
            (refusal(&route, replace(INPUT)), "spends from another"),
            (refusal(&route, replace(OUTPUT)), "pays another"),
            (refusal(&route, |route| route.instruction.accounts.push(cosigner.clone())), "another signer"),
            (refusal(&route, |route| route.instruction.data[fee_byte] = 1), "takes a fee"),
        ];
        for (reason, expected) in refusals {
            assert!(reason.contains(expected), "{reason}");
        }
    }
}

#[test]
fn an_optional_account_cannot_take_the_output_or_a_fee() {
    let cases = [(0, 4, "pays another"), (2, 7, "pays another"), (0, 6, "a fee"), (1, 9, "a fee")];
    for (kind, index, expected) in cases {
        let reason = refusal(&routes()[kind].0, |route| route.instruction.accounts[index].pubkey = STRANGER);
        assert!(reason.contains(expected), "{reason}");
    }
}

#[test]
fn set_up_only_creates_the_takers_accounts_that_the_swap_uses() {
    let [.., (mut route, _)] = routes();
    route.setup = vec![create(&TAKER, &MIDDLE), create(&TAKER, &MIDDLE), create(&TAKER, &STRANGER)];
    assert_eq!(route.verify(&query()), Ok(vec![MIDDLE]));

    let own = create(&TAKER, &MIDDLE);
    let others = [
        create(&STRANGER, &MIDDLE),
        Instruction { program_id: TOKEN, ..own.clone() },
        Instruction { data: vec![2], ..own.clone() },
        Instruction { accounts: vec![], ..own },
    ];
    for other in others {
        assert!(refusal(&route, |route| route.setup.push(other.clone())).contains("set-up"));
    }
}

#[test]
fn an_answer_is_read_or_its_fault_is_named() {
    let encode = |instruction: &Instruction| {
        let accounts = instruction.accounts.iter().map(|meta| {
            json!({ "pubkey": meta.pubkey.to_string(), "isSigner": meta.is_signer, "isWritable": meta.is_writable })
        });
        json!({
            "programId": instruction.program_id.to_string(),
            "accounts": accounts.collect::<Value>(),
            "data": BASE64_STANDARD.encode(&instruction.data),
        })
    };
    let [.., (mut route, _)] = routes();
    route.setup = vec![create(&TAKER, &MIDDLE)];
    route.lookup_tables = vec![AddressLookupTableAccount { key: STRANGER, addresses: vec![MIDDLE] }];
    let answer = json!({
        "inputMint": INPUT.to_string(), "outputMint": OUTPUT.to_string(), "inAmount": "1000", "outAmount": "990",
        "swapInstruction": encode(&route.instruction), "setupInstructions": [encode(&route.setup[0])],
        "addressesByLookupTableAddress": { STRANGER.to_string(): [MIDDLE.to_string()] },
    })
    .to_string();
    assert_eq!(JupiterRoute::from_response(200, answer.as_bytes()), Ok(route));

    let faults = [
        (401, "", "JupiterUnauthorized"),
        (429, "", "JupiterRateLimited"),
        (504, "", "JupiterTimeout"),
        (500, "<html>", "JupiterUnreachable"),
        (400, r#"{"error":"No routes\u001b[2J"}"#, "JupiterNoRoute"),
        (200, &answer[..100], "JupiterMalformed"),
        (200, &answer.replace("\"990\"", "\"-1\""), "JupiterMalformed"),
        (200, "{}", "JupiterMalformed"),
    ];
    for (status, body, code) in faults {
        let error = JupiterRoute::from_response(status, body.as_bytes()).unwrap_err();
        assert_eq!(error.code(), code);
        assert!(!error.to_string().contains(char::is_control));
    }
}

#[test]
fn a_query_turns_wrapping_off_and_excludes_only_what_it_names() {
    let value = |query: &RouteQuery, name: &str| {
        query.parameters().into_iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    };
    let mut query = query();
    assert_eq!(value(&query, "amount").as_deref(), Some("1000"));
    assert_eq!(value(&query, "wrapAndUnwrapSol").as_deref(), Some("false"));
    assert_eq!(value(&query, "excludeDexes"), None);
    query.exclude_dexes = vec!["Meteora", "Meteora DLMM"];
    assert_eq!(value(&query, "excludeDexes").as_deref(), Some("Meteora,Meteora DLMM"));
}

#[test]
fn a_refusal_is_no_route_with_its_reason_if_it_gives_one() {
    for (body, reason) in [(r#"{"error":"Too small"}"#, "Too small"), ("", "it gave no reason")] {
        let error = JupiterRoute::from_response(400, body.as_bytes()).unwrap_err();
        assert_eq!(error, JupiterError::NoRoute(reason.into()));
    }
}

#[test]
fn only_an_active_table_of_the_table_program_is_read() {
    let read = |owner: Pubkey, deactivation_slot: u64| {
        let data = [&[1, 0, 0, 0][..], &deactivation_slot.to_le_bytes(), &[0; 44], MIDDLE.as_ref()].concat();
        let source =
            std::collections::HashMap::from([(STRANGER, crate::Account { lamports: 1, owner, data })]);
        lookup_table(&source, &STRANGER).ok().map(|table| table.addresses)
    };
    let program = Pubkey::from_str_const("AddressLookupTab1e1111111111111111111111111");
    assert_eq!(
        [read(program, u64::MAX), read(program, 7), read(TAKER, u64::MAX)],
        [Some(vec![MIDDLE]), None, None]
    );
}
