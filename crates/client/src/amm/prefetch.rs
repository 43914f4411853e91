//! Reads ahead, so that a quote waits for few round trips.

use std::collections::BTreeSet;

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::sysvar::SysvarId;
use anchor_spl::token_2022::spl_token_2022::extension::{transfer_hook, PodStateWithExtensions};
use anchor_spl::token_2022::spl_token_2022::pod::PodMint;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_transfer_hook_interface::get_extra_account_metas_address;
use zap::amm::token::decode_mint;

use super::AMMS;
use crate::chain::metadata::metaplex_address;
use crate::chain::{lookup_table, Account, AccountSource};
use crate::{Clock, Pubkey, Result};

/// A position, its pool, the pool's mints and bin arrays.
const DEPTH: usize = 3;

/// What an account leads to.
#[derive(Default)]
pub(crate) struct Prefetch {
    pub accounts: Vec<Pubkey>,
    /// The tokens that a wallet may hold.
    pub mints: Vec<Pubkey>,
}

/// Reads these pools, positions and mints, and what a plan would go on to read, level by level. It helps
/// only a source that remembers, such as [`crate::Cached`].
pub fn preload(source: &dyn AccountSource, owner: &Pubkey, addresses: &[Pubkey]) -> Result<()> {
    let mut level: Vec<Pubkey> =
        [addresses, &[*owner, Clock::id(), Rent::id(), lookup_table::ADDRESS]].concat();
    let (mut asked, mut mints) = (BTreeSet::new(), BTreeSet::new());
    for _ in 0..DEPTH {
        level.retain(|address| asked.insert(*address));
        if level.is_empty() {
            break;
        }
        let mut next = Vec::new();
        for (address, account) in level.iter().zip(source.accounts(&level)?) {
            let Some(account) = account else { continue };
            let wanted = match decode_mint(&account.owner, &account.data, 0) {
                Some(_) => from_mint(address, &account, addresses.contains(address)),
                None => {
                    AMMS.iter().find_map(|amm| (amm.prefetch)(address, &account, owner)).unwrap_or_default()
                }
            };
            next.extend(wanted.accounts);
            let unmet = wanted.mints.into_iter().filter(|mint| mints.insert(*mint));
            next.extend(unmet.flat_map(|mint| beside_mint(&mint, owner)));
        }
        level = next;
    }
    Ok(())
}

fn from_mint(mint: &Pubkey, account: &Account, was_named: bool) -> Prefetch {
    let state = PodStateWithExtensions::<PodMint>::unpack(&account.data).ok();
    let hook = state.and_then(|state| transfer_hook::get_program_id(&state));
    Prefetch {
        accounts: hook.map(|hook| get_extra_account_metas_address(mint, &hook)).into_iter().collect(),
        mints: was_named.then_some(*mint).into_iter().collect(),
    }
}

/// Asking under both token programs spares waiting for the mint to say which is its own.
pub(crate) fn beside_mint(mint: &Pubkey, owner: &Pubkey) -> [Pubkey; 4] {
    let [classic, extended] = [anchor_spl::token::ID, anchor_spl::token_2022::ID]
        .map(|program| get_associated_token_address_with_program_id(owner, mint, &program));
    [*mint, classic, extended, metaplex_address(mint)]
}
