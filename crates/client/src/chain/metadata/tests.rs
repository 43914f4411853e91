use anchor_spl::token_2022::spl_token_2022::extension::interest_bearing_mint::InterestBearingConfig;
use anchor_spl::token_2022::spl_token_2022::extension::ExtensionType;

use super::*;

const MINT: Pubkey = Pubkey::new_from_array([1; 32]);
const OTHER: Pubkey = Pubkey::new_from_array([2; 32]);
const YEAR: i64 = 31_556_736;

/// Six decimals, and one extension.
fn mint_with(extension: ExtensionType, value: &[u8]) -> Account {
    let mut base = [0; 166];
    (base[44], base[45], base[165]) = (6, 1, 1);
    let header = [u16::from(extension), value.len() as u16].map(u16::to_le_bytes).concat();
    Account { lamports: 1, owner: anchor_spl::token_2022::ID, data: [&base, &header[..], value].concat() }
}

fn metadata(mint: &Pubkey, symbol: &str) -> Vec<u8> {
    let string = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    [&[0; 32], mint.as_ref(), &string("A name"), &string(symbol)].concat()
}

fn named(mint: Pubkey, symbol: &str) -> TokenInfo {
    TokenInfo::decode(&mint, &mint_with(ExtensionType::TokenMetadata, &metadata(&mint, symbol)), None, 0)
        .unwrap()
}

/// Its multiplier changes from 1 at time 100.
fn scaled(multiplier: f64, now: i64) -> TokenInfo {
    let config =
        [&[0; 32][..], &1f64.to_le_bytes(), &100i64.to_le_bytes(), &multiplier.to_le_bytes()].concat();
    TokenInfo::decode(&MINT, &mint_with(ExtensionType::ScaledUiAmount, &config), None, now).unwrap()
}

#[test]
fn a_symbol_is_stripped_and_shadows_no_other_name() {
    let cases = [
        ("USDC\0\0\0", Some("USDC")),
        ("\u{1b}[2JUS\nD\u{202e}C\u{200b}", Some("[2JUSDC")),
        ("So11111111111111111111111111111111111111112", Some("So11111111111111")),
        ("S\u{200b}OL", None),
        (" B ", None),
        ("Both", None),
        ("\u{7}", None),
    ];
    for (claimed, shown) in cases {
        assert_eq!(named(MINT, claimed).symbol.as_deref(), shown, "{claimed:?}");
    }
}

#[test]
fn metaplex_metadata_counts_only_if_it_is_whole_and_the_mints() {
    let symbol = |owner: Pubkey, metadata: &[u8]| {
        let metaplex = Account { lamports: 1, owner, data: [&[4], metadata].concat() };
        let mint = mint_with(ExtensionType::NonTransferable, &[]);
        TokenInfo::decode(&MINT, &mint, Some(&metaplex), 0).unwrap().symbol
    };
    let whole = metadata(&MINT, "JUP");
    assert_eq!(symbol(METAPLEX_ID, &whole).as_deref(), Some("JUP"));
    assert_eq!(symbol(OTHER, &whole), None);
    assert_eq!(symbol(METAPLEX_ID, &metadata(&OTHER, "JUP")), None);
    assert!((0..whole.len()).all(|length| symbol(METAPLEX_ID, &whole[..length]).is_none()));
}

#[test]
fn a_name_finds_one_mint_or_none() {
    let (a, b, twin) = (named(MINT, "USDC"), named(OTHER, "b"), named(OTHER, "usdc"));
    for (name, mint) in [("usdc", MINT), ("A", MINT), ("y", OTHER), ("Sol", WRAPPED_SOL)] {
        assert_eq!(find_mint(Pair::new(&a, &b), name), Ok(mint));
    }
    assert!(matches!(find_mint(Pair::new(&a, &b), "JUP"), Err(NameError::Unknown { .. })));
    assert!(matches!(find_mint(Pair::new(&a, &twin), "USDC"), Err(NameError::Ambiguous { .. })));
}

#[test]
fn a_symbol_that_names_the_other_side_is_ambiguous() {
    let plain = named(OTHER, "USDC");
    for symbol in ["B", "y"] {
        let shadowed = NameError::Shadowed { name: symbol.into(), claimant: MINT, named: OTHER };
        assert_eq!(find_mint(Pair::new(&named(MINT, symbol), &plain), symbol), Err(shadowed));
        assert_eq!(find_mint(Pair::new(&plain, &named(MINT, symbol)), symbol), Ok(MINT));
    }
    assert!(matches!(find_mint(Pair::new(&plain, &named(MINT, "A")), "a"), Err(NameError::Shadowed { .. })));
    assert_eq!(find_mint(Pair::new(&named(MINT, "B"), &plain), "a"), Ok(MINT));
}

#[test]
fn a_printed_amount_reads_back_as_itself() {
    let amounts = (0..64).flat_map(|bits| [0, 1, 7].map(|less| (u64::MAX >> bits).saturating_sub(less)));
    for held in amounts.chain(1..200) {
        for multiplier in [1e-9, 0.001, 0.37, 1.0, 1.000_000_1, 1.1, 1.9, 10.0, 12_345.678] {
            for rounds_to_nearest in [false, true] {
                let token = TokenInfo { rounds_to_nearest, ..scaled(multiplier, 100) };
                let (printed, case) = (token.format(held), format!("{held} at {multiplier}"));
                let typed = token.parse(&printed).expect(&case);
                assert!(typed <= held && token.format(typed) == printed, "{case}");
                assert!(typed == held || multiplier < 1.0 || held >= 1 << 50, "{case}");
            }
        }
    }
}

#[test]
fn a_scaled_amount_is_never_more_than_was_typed() {
    assert_eq!([99, 100].map(|now| scaled(10.0, now).parse("50").unwrap()), [50_000_000, 5_000_000]);
    assert_eq!(scaled(1.1, 100).parse("110"), Ok(100_000_000));
    let (tenfold, plain) = (scaled(10.0, 100), named(OTHER, "B2"));
    let tokens = Pair::new(&tenfold, &plain);
    assert!((shown_price(tokens, 4.0) - 0.4).abs() < 1e-12 && (base_price(tokens, 0.4) - 4.0).abs() < 1e-12);
}

#[test]
fn interest_is_token_2022s() {
    let config = InterestBearingConfig {
        pre_update_average_rate: 500.into(),
        last_update_timestamp: YEAR.into(),
        current_rate: (-200).into(),
        ..Default::default()
    };
    let mint = mint_with(ExtensionType::InterestBearingConfig, bytemuck::bytes_of(&config));
    let token = TokenInfo::decode(&MINT, &mint, None, 3 * YEAR).unwrap();
    let theirs = config.amount_to_ui_amount(100_000_000, 6, 3 * YEAR).unwrap();
    assert_eq!((token.format(100_000_000).as_str(), theirs.as_str()), ("101.005017", "101.005017"));
    assert_eq!(token.parse(&theirs), Ok(100_000_000));
}

#[test]
fn a_typed_amount_rounds_down_and_a_price_is_the_wallets() {
    let (tenfold, plain) = (scaled(10.0, 100), TokenInfo { decimals: 9, ..named(OTHER, "B") });
    assert_eq!(tenfold.parse("0.000019"), Ok(1));
    assert!((shown_price(Pair::new(&tenfold, &plain), 20_000.0) - 2.0).abs() < 1e-12);
    for unusable in [0.0, f64::INFINITY] {
        assert_eq!(scaled(unusable, 100).multiplier, 1.0);
    }
}

#[test]
fn a_symbol_is_found_at_the_mints_metaplex_address() {
    let usdc = Pubkey::from_str_const("EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v");
    let address =
        Pubkey::find_program_address(&[b"metadata", METAPLEX_ID.as_ref(), usdc.as_ref()], &METAPLEX_ID).0;
    let source = std::collections::HashMap::from([
        (usdc, mint_with(ExtensionType::NonTransferable, &[])),
        (
            address,
            Account { lamports: 1, owner: METAPLEX_ID, data: [&[4], &metadata(&usdc, "USDC")[..]].concat() },
        ),
        (Clock::id(), Account { data: vec![0; 40], ..Account::default() }),
    ]);
    assert_eq!(TokenInfo::load_all(&source, &[usdc]).unwrap()[0].symbol.as_deref(), Some("USDC"));

    let each = TokenInfo::load_each(&source, &[OTHER, usdc, address]).unwrap();
    assert_eq!(Vec::from_iter(each.iter().map(Result::is_ok)), [false, true, false]);
}
