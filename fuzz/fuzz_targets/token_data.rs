#![no_main]

use zap::amm::token::{decode_account, decode_mint};
use zap_client::Pubkey;

const TOKEN_2022: Pubkey = Pubkey::from_str_const("TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb");

libfuzzer_sys::fuzz_target!(|input: (u64, u64, bool, &[u8])| {
    let (epoch, amount, is_extended_mint, bytes) = input;
    // Half the inputs start as an initialized mint with extensions, to get past the padding.
    let mut header = [0; 166];
    (header[45], header[165]) = (1, 1);
    let data = [if is_extended_mint { &header[..] } else { &[] }, bytes].concat();

    let (account, mint) = (decode_account(&TOKEN_2022, &data), decode_mint(&TOKEN_2022, &data, epoch));
    assert!(account.is_none() || mint.is_none(), "both a mint and an account");
    assert!(decode_account(&zap::ID, &data).is_none() && decode_mint(&zap::ID, &data, epoch).is_none());
    if let Some((_, fee)) = mint {
        assert!(fee.gross(fee.net(amount)).unwrap() <= amount);
    }
});
