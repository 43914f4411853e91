//! Reads ahead, so that a quote waits for few round trips.

use std::collections::BTreeSet;

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_spl::token_2022::spl_token_2022::extension::{transfer_hook, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::PodMint;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_transfer_hook_interface::get_extra_account_metas_address;
use zap::amm::token::decode_mint;

use super::{Wanted, AMMS};
use crate::chain::metadata::metaplex_address;
use crate::chain::{lookup_table, Account, AccountSource};
use crate::{Clock, Pubkey, Result};

/// A position, its pool, the pool's mints and bin arrays.
const DEPTH: usize = 3;

/// What an account leads to.
#[derive(Default)]
pub(crate) struct Prefetch {
    pub accounts: Vec<Pubkey>,
    /// What a pool that is only swapped through does not need.
    pub for_positions: Vec<Pubkey>,
    /// The tokens that a wallet may hold.
    pub mints: Vec<Pubkey>,
}

/// Reads these pools, positions and mints, and what a plan would go on to read, level by level. It helps
/// only a source that remembers, such as [`crate::Cached`].
pub fn preload(source: &dyn AccountSource, owner: &Pubkey, addresses: &[Pubkey]) -> Result<()> {
    read_levels(source, owner, addresses, |_| {})
}

/// As [`preload`], and starts the searches for other pools as soon as their tokens are known. See
/// [`AccountSource::start_searches`].
pub fn preload_for_search(source: &dyn AccountSource, owner: &Pubkey, addresses: &[Pubkey]) -> Result<()> {
    read_levels(source, owner, addresses, |traded| {
        source
            .start_searches(&Vec::from_iter(Wanted::pairs_of(traded).into_iter().flat_map(Wanted::searches)))
    })
}

/// Reads pools, and what a quote of their swaps needs.
pub(crate) fn preload_venues(source: &dyn AccountSource, mut level: Vec<Pubkey>) -> Result<()> {
    level.extend([Clock::id(), Rent::id()]);
    for _ in 0..DEPTH {
        let mut next = Vec::new();
        for (address, account) in level.iter().zip(source.accounts(&level)?) {
            let Some(account) = account else { continue };
            next.extend(leads_to(address, &account, &Pubkey::default()).accounts);
            next.extend(pool_mints(&account));
        }
        level = next;
    }
    Ok(())
}

/// After each level, `on_traded` gets the named mints and the pools' mints so far.
fn read_levels(
    source: &dyn AccountSource,
    owner: &Pubkey,
    addresses: &[Pubkey],
    on_traded: impl Fn(&[Pubkey]),
) -> Result<()> {
    let mut level: Vec<Pubkey> =
        [addresses, &[*owner, Clock::id(), Rent::id(), lookup_table::ADDRESS]].concat();
    let (mut asked, mut mints, mut traded) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for _ in 0..DEPTH {
        level.retain(|address| asked.insert(*address));
        if level.is_empty() {
            break;
        }
        let mut next = Vec::new();
        for (address, account) in level.iter().zip(source.accounts(&level)?) {
            let Some(account) = account else { continue };
            let is_mint = decode_mint(&account.owner, &account.data, 0).is_some();
            let wanted = if is_mint {
                from_mint(address, &account, addresses.contains(address))
            } else {
                leads_to(address, &account, owner)
            };
            traded.extend(if is_mint { wanted.mints.clone() } else { pool_mints(&account) });
            next.extend(wanted.accounts.into_iter().chain(wanted.for_positions));
            let unmet = wanted.mints.into_iter().filter(|mint| mints.insert(*mint));
            next.extend(unmet.flat_map(|mint| beside_mint(&mint, owner)));
        }
        on_traded(&Vec::from_iter(traded.iter().copied()));
        level = next;
    }
    Ok(())
}

fn leads_to(address: &Pubkey, account: &Account, owner: &Pubkey) -> Prefetch {
    AMMS.iter().find_map(|amm| (amm.prefetch)(address, account, owner)).unwrap_or_default()
}

/// None unless it is a pool.
fn pool_mints(Account { owner, data, .. }: &Account) -> Vec<Pubkey> {
    let amm = AMMS.iter().find(|amm| amm.program == *owner && data.starts_with(amm.pool_discriminator));
    let offsets = amm.into_iter().flat_map(|amm| [amm.mints.a, amm.mints.b]);
    offsets.filter_map(|offset| Some(Pubkey::new_from_array(*data.get(offset..)?.first_chunk()?))).collect()
}

fn from_mint(mint: &Pubkey, account: &Account, was_named: bool) -> Prefetch {
    let state = PodStateWithExtensions::<PodMint>::unpack(&account.data).ok();
    let hook = state.and_then(|state| transfer_hook::get_program_id(&state));
    Prefetch {
        accounts: hook.map(|hook| get_extra_account_metas_address(mint, &hook)).into_iter().collect(),
        mints: was_named.then_some(*mint).into_iter().collect(),
        ..Prefetch::default()
    }
}

/// Asking under both token programs spares waiting for the mint to say which is its own.
pub(crate) fn beside_mint(mint: &Pubkey, owner: &Pubkey) -> [Pubkey; 4] {
    let [classic, extended] = [anchor_spl::token::ID, anchor_spl::token_2022::ID]
        .map(|program| get_associated_token_address_with_program_id(owner, mint, &program));
    [*mint, classic, extended, metaplex_address(mint)]
}
