#![no_main]

use zap_client::metadata::{literal_mint, TokenInfo, METAPLEX_ID};
use zap_client::{Account, Pubkey};

const TOKEN_2022: Pubkey = Pubkey::from_str_const("TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb");
/// All zeros, so that metadata names it by chance.
const MINT: Pubkey = Pubkey::new_from_array([0; 32]);

libfuzzer_sys::fuzz_target!(|input: (u8, i64, u64, &str, &[u8], &[u8])| {
    let (decimals, now, held, typed, extensions, strings) = input;
    let mut header = [0; 166];
    (header[44], header[45], header[165]) = (decimals, 1, 1);
    let mint = Account { lamports: 1, owner: TOKEN_2022, data: [&header, extensions].concat() };
    let metaplex = Account { lamports: 1, owner: METAPLEX_ID, data: [&[4][..], &[0; 64], strings].concat() };
    let Some(token) = TokenInfo::decode(&MINT, &mint, Some(&metaplex), now) else { return };

    if let Some(symbol) = &token.symbol {
        assert!((1..=16).contains(&symbol.chars().count()) && literal_mint(symbol).is_none());
        assert!(!symbol.contains(|character: char| character.is_control() || character == '\u{202e}'));
    }
    // An amount never becomes one that a wallet shows as more.
    let units = |text: &str| zap_client::metadata::decimal::parse::<u128>(text, decimals).unwrap();
    for text in [typed, &token.format(held)] {
        if let Ok(taken) = token.parse(text) {
            assert!(units(&token.format(taken)) <= units(text));
        }
    }
});
