//! Address lookup tables, and the one that a deployment keeps for the addresses that journeys share.

use anchor_lang::prelude::{pubkey, Rent};
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_lang::system_program;
use solana_message::AddressLookupTableAccount;
use zap::amm::route::JUPITER_ID;
use zap::amm::{cp_amm, damm_v2, dlmm, dynamic_amm, dynamic_vault, lb_clmm};

use super::token::WRAPPED_SOL;
use super::{derive, Account, AccountSource, Zap};
use crate::{Error, Pubkey, Result};

/// The deployment's table. The deploy step writes its address here. Until then no cluster has an account at
/// this one, and a local cluster can put [`account`] there.
pub const ADDRESS: Pubkey = pubkey!("ZapLookupTab1e11111111111111111111111111111");
/// How many of Zap's shared records the table lists.
pub const SHARED_RECORDS: u8 = 16;

const PROGRAM: Pubkey = pubkey!("AddressLookupTab1e1111111111111111111111111");
const HEADER_BYTES: usize = 56;
/// The tag of a table, and the deactivation slot of one that is not being closed.
const ACTIVE: [u8; 12] = [1, 0, 0, 0, 255, 255, 255, 255, 255, 255, 255, 255];

const INSTRUCTIONS_SYSVAR: Pubkey = pubkey!("Sysvar1nstructions1111111111111111111111111");
const USDC: Pubkey = pubkey!("EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v");
/// A seed of every vault that DAMM v1 keeps reserves in.
const VAULT_BASE: Pubkey = pubkey!("HWzXGcGHy4tcpYfaRDCyLNzXqBTv3E6BttpCH2vJxArv");
/// Mainnet's vaults of SOL and USDC are older than the rule that derives an LP mint.
const OLD_VAULT_LP_MINTS: [Pubkey; 2] = [
    pubkey!("FZN7QZ8ZUUAxMPfxYEYkH3cXUASzH8EqA6B4tyCL8f1j"),
    pubkey!("3RpEekjLE5cdcG15YcXJUpxSepemvq2FpmMcgo342BwC"),
];

/// What the deployment's table lists: programs and their authorities, SOL and USDC with their DAMM v1 vaults,
/// and the shared records.
pub fn shared_addresses() -> Vec<Pubkey> {
    let mut addresses = vec![
        system_program::ID,
        anchor_spl::token::ID,
        anchor_spl::token_2022::ID,
        dlmm::MEMO_ID,
        Rent::id(),
        INSTRUCTIONS_SYSVAR,
        cp_amm::ID,
        damm_v2::POOL_AUTHORITY,
        damm_v2::EVENT_AUTHORITY,
        lb_clmm::ID,
        dlmm::EVENT_AUTHORITY,
        dynamic_amm::ID,
        dynamic_vault::ID,
        JUPITER_ID,
        derive(&[b"__event_authority"], &JUPITER_ID),
    ];
    for mint in [WRAPPED_SOL, USDC] {
        let vault = derive(&[b"vault", mint.as_ref(), VAULT_BASE.as_ref()], &dynamic_vault::ID);
        let of_vault = |seed: &[u8]| derive(&[seed, vault.as_ref()], &dynamic_vault::ID);
        addresses.extend([mint, vault, of_vault(b"token_vault"), of_vault(b"lp_mint")]);
    }
    addresses.extend(OLD_VAULT_LP_MINTS);
    addresses.extend((0..SHARED_RECORDS).map(|index| Zap::default().shared_record(index)));
    addresses
}

/// The deployment's table, frozen, for a local cluster to write at [`ADDRESS`].
pub fn account() -> Account {
    let mut data = ACTIVE.to_vec();
    data.resize(HEADER_BYTES, 0);
    data.extend(shared_addresses().iter().flat_map(Pubkey::to_bytes));
    Account { lamports: Rent::default().minimum_balance(data.len()), owner: PROGRAM, data }
}

/// Reads a lookup table that is not being closed.
pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<AddressLookupTableAccount> {
    let account = source.require(address, "lookup table")?;
    let is_active = account.owner == PROGRAM && account.data.starts_with(&ACTIVE);
    let listed = account.data.get(HEADER_BYTES..).filter(|_| is_active);
    let listed = listed.ok_or(Error::WrongAccount { role: "lookup table in use", address: *address })?;
    let addresses = listed.as_chunks().0.iter().copied().map(Pubkey::new_from_array).collect();
    Ok(AddressLookupTableAccount { key: *address, addresses })
}
