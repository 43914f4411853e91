//! Finds DAMM v1's pools and positions, and the accounts that each leads to.

use std::collections::BTreeSet;

use anchor_lang::Discriminator;
use zap::amm::damm_v1::state::{self, PoolAccount};
use zap::amm::dynamic_amm::ID_CONST;
use zap::amm::dynamic_vault::accounts::Vault;
use zap::amm::token::{decode_account, decode_mint};
use zap::math::Pair;

use super::{escrow, virtual_price};
use crate::amm::{Amm, Prefetch, Reserves};
use crate::chain::token::held_mints;
use crate::chain::{select, Account, AccountSource};
use crate::{Pubkey, Result};

/// A DAMM v1 pool starts with its LP mint.
const LP_MINT_OFFSET: usize = PoolAccount::DISCRIMINATOR.len();
const VAULTS: Pair<usize> = Pair::new(8 + 3 * 32, 8 + 4 * 32);
const STAKES: Pair<usize> = Pair::new(8 + 5 * 32, 8 + 6 * 32);

/// The pool is Borsh, and starts with its keys: the LP mint, two mints, two vaults, its two stakes in them.
pub(crate) const AMM: Amm = Amm {
    program: ID_CONST,
    pool_discriminator: PoolAccount::DISCRIMINATOR,
    mints: Pair::new(8 + 32, 8 + 2 * 32),
    slice: LP_MINT_OFFSET..STAKES.b + 32,
    // A vault's share is worth about one base unit.
    reserves: |slice| STAKES.map(|offset| slice.key(offset)).transpose().map(Reserves::Accounts),
    slice_leads_to: |_, slice| {
        [LP_MINT_OFFSET, VAULTS.a, VAULTS.b, STAKES.a, STAKES.b]
            .map(|offset| slice.key(offset))
            .into_iter()
            .collect()
    },
    deposit_accounts: 15,
    pool_of,
    prefetch,
    positions,
    positions_name: "DAMM v1 holdings",
    pools_name: "DAMM v1 pools",
};

/// The pool stands for the holding in it.
fn pool_of(address: &Pubkey, account: &Account) -> Option<Pubkey> {
    (account.owner == ID_CONST && account.data.starts_with(PoolAccount::DISCRIMINATOR)).then_some(*address)
}

fn prefetch(address: &Pubkey, account: &Account, owner: &Pubkey) -> Option<Prefetch> {
    if let Some(vault) = account.view::<Vault>() {
        return Some(Prefetch { accounts: vec![vault.lp_mint], ..Prefetch::default() });
    }
    let pool = state::decode(&account.owner, &account.data)?;
    let mut accounts = vec![pool.a_vault, pool.b_vault, pool.a_vault_lp, pool.b_vault_lp, pool.lp_mint];
    accounts.extend(virtual_price::state_address(&pool));
    Some(Prefetch {
        accounts,
        for_positions: vec![escrow::address(address, owner)],
        mints: vec![pool.token_a_mint, pool.token_b_mint, pool.lp_mint],
    })
}

/// Nothing leads from an LP mint to its pool but a search. To spare one for each of the wallet's tokens:
/// an LP mint's authority is its pool's stake in a vault, a token account that owns itself.
fn positions(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let held = held_mints(source, owner, &anchor_spl::token::ID, |amount| amount > 0)?;
    let minted_by: Vec<(Pubkey, Pubkey)> = select(source, &held, |mint, account| {
        let authority = decode_mint(&account.owner, &account.data, 0)?.0.mint_authority;
        Some((*mint, authority.ok_or(()).ok()?))
    })?;
    let authorities = Vec::from_iter(minted_by.iter().map(|(_, authority)| *authority));
    let stakes = select(source, &authorities, |address, account| {
        (decode_account(&account.owner, &account.data)?.owner == *address).then_some(*address)
    })?;

    let mut pools = BTreeSet::from_iter(escrow::pools_of(source, owner)?);
    for (mint, _) in minted_by.iter().filter(|(_, authority)| stakes.contains(authority)) {
        let filters = [(0, PoolAccount::DISCRIMINATOR), (LP_MINT_OFFSET, mint.as_ref())];
        pools.extend(source.search(&ID_CONST, &filters)?.into_iter().map(|(address, _)| address));
    }
    Ok(pools.into_iter().collect())
}
