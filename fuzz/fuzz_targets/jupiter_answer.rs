#![no_main]

use zap::amm::route::{Payload, JUPITER_ID};
use zap_client::jupiter::{JupiterRoute, RouteQuery};
use zap_client::token::Token;
use zap_client::{AccountMeta, Instruction, Pubkey};

const TAKER: Pubkey = Pubkey::new_from_array([1; 32]);
const MINTS: [Pubkey; 2] = [Pubkey::new_from_array([2; 32]), Pubkey::new_from_array([3; 32])];
const TOKEN_PROGRAM: Pubkey = Pubkey::from_str_const("TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA");
const ROUTES: [u64; 4] = [0xe517cb977ae3ad2a, 0xc1209b3341d69c81, 0xbb64facc31c4af14, 0xd19853937cfed8e9];

libfuzzer_sys::fuzz_target!(|input: (u16, u8, [u8; 12], &[u8])| {
    let (status, choice, picks, bytes) = input;
    let mut query = RouteQuery::new(TAKER, MINTS[0], MINTS[1], 1);

    // As a whole answer, and as one field of an answer that is otherwise well formed.
    let text = String::from_utf8_lossy(bytes);
    let mut fields = [MINTS[0].to_string(), "1".into(), "AA==".into(), String::new(), "{}".into()];
    fields[usize::from(choice) % fields.len()] = text.into();
    let [key, amount, data, setup, tables] = fields;
    let framed = format!(
        r#"{{"inputMint":"{key}","outputMint":"{key}","inAmount":"{amount}","outAmount":"{amount}",
        "swapInstruction":{{"programId":"{key}","accounts":[],"data":"{data}"}},
        "setupInstructions":[{setup}],"addressesByLookupTableAddress":{tables}}}"#
    );
    for (status, body) in [(status, bytes), (200, bytes), (200, framed.as_bytes())] {
        match JupiterRoute::from_response(status, body) {
            Ok(route) => assert!(status == 200 && route.verify(&query).is_err()),
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }

    // As the payload of a swap, whose accounts are any of a few.
    let [source, destination] = MINTS.map(|mint| {
        let (decimals, supply, transfer_fee, hook_program) = Default::default();
        Token { mint, program: TOKEN_PROGRAM, decimals, supply, transfer_fee, hook_program }
            .account_of(&TAKER)
    });
    let keys = [JUPITER_ID, source, destination, TAKER, MINTS[0]];
    let accounts = picks.map(|pick| AccountMeta::new(keys[usize::from(pick) % keys.len()], pick > 250));
    let data = [&ROUTES[usize::from(choice) % ROUTES.len()].to_be_bytes(), bytes].concat();
    let payload = Payload::new(&JUPITER_ID, data.clone()).unwrap();
    let Ok(rate) = payload.quote() else { return };
    query.amount = rate.amount_in;
    let swap = Instruction { program_id: JUPITER_ID, accounts: accounts.to_vec(), data };
    if JupiterRoute::new(&query, rate.amount_out, swap).verify(&query).is_ok() {
        assert_eq!(accounts[payload.route.source].pubkey, source);
        assert_eq!(payload.route.destination(|index| Some(&accounts.get(index)?.pubkey)), Some(&destination));
        assert!(accounts.iter().all(|meta| !meta.is_signer || meta.pubkey == TAKER));
    }
});
