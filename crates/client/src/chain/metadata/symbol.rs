//! A mint's symbol, from Token-2022's metadata or Metaplex's.

use anchor_spl::token_2022::spl_token_2022::extension::{
    BaseStateWithExtensions, Extension, ExtensionType, PodStateWithExtensions,
};
use anchor_spl::token_2022::spl_token_2022::pod::PodMint;

use crate::chain::text::printable;
use crate::chain::token::WRAPPED_SOL;
use crate::chain::{derive, Account};
use crate::Pubkey;

pub const METAPLEX_ID: Pubkey = Pubkey::from_str_const("metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s");
const METAPLEX_TAG: u8 = 4;
/// Too short to pose as an address.
const LONGEST: usize = 16;
const RESERVED: [&str; 6] = ["a", "b", "x", "y", "sol", "both"];

struct InMint;

impl Extension for InMint {
    const TYPE: ExtensionType = ExtensionType::TokenMetadata;
}

pub fn metaplex_address(mint: &Pubkey) -> Pubkey {
    derive(&[b"metadata", METAPLEX_ID.as_ref(), mint.as_ref()], &METAPLEX_ID)
}

/// Whether `symbol` already names something else, and so is never shown.
pub fn is_reserved(mint: &Pubkey, symbol: &str) -> bool {
    *mint != WRAPPED_SOL && RESERVED.contains(&symbol.to_lowercase().as_str())
}

pub fn find(mint: &Pubkey, account: &Account, metaplex: Option<&Account>) -> Option<String> {
    if *mint == WRAPPED_SOL {
        return Some("SOL".into());
    }
    let state = PodStateWithExtensions::<PodMint>::unpack(&account.data).ok();
    let in_mint = state.as_ref().and_then(|state| state.get_extension_bytes::<InMint>().ok());
    let beside = metaplex
        .filter(|account| account.owner == METAPLEX_ID)
        .and_then(|account| account.data.strip_prefix(&[METAPLEX_TAG]));
    in_mint.and_then(|metadata| read(mint, metadata)).or_else(|| read(mint, beside?))
}

/// Both kinds start with an authority, the mint, a name and a symbol.
fn read(mint: &Pubkey, metadata: &[u8]) -> Option<String> {
    let (_name, rest) = split_string(metadata.get(size_of::<Pubkey>()..)?.strip_prefix(mint.as_ref())?)?;
    let symbol = printable(str::from_utf8(split_string(rest)?.0).ok()?, LONGEST);
    (!symbol.is_empty()).then_some(symbol)
}

fn split_string(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length).try_into().ok()?)
}
