//! Finds a wallet's positions on all three AMMs.

use std::collections::BTreeSet;
use std::mem::offset_of;

use anchor_lang::Discriminator;
use anchor_spl::{token, token_2022};
use zap::amm::cp_amm::accounts::Position;
use zap::amm::damm_v1::state::PoolAccount;
use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::token::{decode_account, decode_mint};
use zap::amm::{dynamic_amm, lb_clmm};

use crate::damm_v1::escrow;
use crate::damm_v2::PositionKeys;
use crate::plan::Warning;
use crate::pools::Holding;
use crate::{preload, Account, AccountSource, Cached, Error, Pubkey, Result};

/// A DAMM v1 pool starts with its LP mint.
const LP_MINT_OFFSET: usize = PoolAccount::DISCRIMINATOR.len();

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// Those of one pool are together.
    pub holdings: Vec<Holding>,
    /// One [`Warning::SearchRefused`] for each AMM whose positions may be missing.
    pub warnings: Vec<Warning>,
    /// Positions that were found, but could not be valued.
    pub unreadable: Vec<(Pubkey, Error)>,
}

/// It takes four searches, one more for each kind of DAMM v1 LP token held, and reads of 100 accounts each.
pub fn list(source: &dyn AccountSource, owner: &Pubkey) -> Result<Listing> {
    let source = &Cached::new(source);
    let (mut listing, mut found) = (Listing::default(), Vec::new());
    let searches = [
        ("DAMM v2 positions", damm_v2(source, owner)),
        ("DLMM positions", dlmm(source, owner)),
        ("DAMM v1 holdings", damm_v1(source, owner)),
    ];
    for (what, search) in searches {
        match search {
            Err(Error::SearchRefused(reason)) => {
                listing.warnings.push(Warning::SearchRefused { what, reason })
            }
            addresses => found.extend(addresses?),
        }
    }

    preload(source, owner, &found)?;
    for position in found {
        match Holding::load(source, owner, &position) {
            Ok(holding) => listing.holdings.push(holding),
            Err(error @ Error::Source(_)) => return Err(error),
            Err(error) => listing.unreadable.push((position, error)),
        }
    }
    listing.holdings.sort_by_key(|holding| (holding.kind, holding.pool, holding.position));
    Ok(listing)
}

/// A position is an NFT of Token-2022's, and its address follows from the mint.
fn damm_v2(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let nfts = held_mints(source, owner, &token_2022::ID, |amount| amount == 1)?;
    let candidates = Vec::from_iter(nfts.iter().map(|mint| PositionKeys::of_nft(mint).position));
    select(source, &candidates, |address, account| account.view::<Position>().map(|_| *address))
}

fn dlmm(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let of_owner = (PositionV2::DISCRIMINATOR.len() + offset_of!(PositionV2, owner), owner.as_ref());
    let found = source.search(&lb_clmm::ID, &[(0, PositionV2::DISCRIMINATOR), of_owner])?;
    Ok(found.into_iter().map(|(address, _)| address).collect())
}

/// Nothing leads from an LP mint to its pool but a search. To spare one for each of the wallet's tokens:
/// an LP mint's authority is its pool's stake in a vault, a token account that owns itself.
fn damm_v1(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let held = held_mints(source, owner, &token::ID, |amount| amount > 0)?;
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
        pools.extend(source.search(&dynamic_amm::ID, &filters)?.into_iter().map(|(address, _)| address));
    }
    Ok(pools.into_iter().collect())
}

fn held_mints(
    source: &dyn AccountSource,
    owner: &Pubkey,
    token_program: &Pubkey,
    counts: fn(u64) -> bool,
) -> Result<Vec<Pubkey>> {
    let accounts = source.token_accounts(owner, token_program)?;
    let states = accounts.iter().filter_map(|(_, account)| decode_account(&account.owner, &account.data));
    let mints: BTreeSet<Pubkey> =
        states.filter(|state| counts(state.amount.into())).map(|state| state.mint).collect();
    Ok(mints.into_iter().collect())
}

/// What `pick` makes of those accounts that exist.
fn select<T>(
    source: &dyn AccountSource,
    addresses: &[Pubkey],
    pick: impl Fn(&Pubkey, &Account) -> Option<T>,
) -> Result<Vec<T>> {
    let accounts = addresses.iter().zip(source.accounts(addresses)?);
    Ok(accounts.filter_map(|(address, account)| pick(address, &account?)).collect())
}
