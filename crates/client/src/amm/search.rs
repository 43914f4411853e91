//! Finds the pools of a token or a pair, and ranks them from a few bytes of each.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::mem::offset_of;
use std::ops::Range;

use anchor_spl::token_2022::spl_token_2022::pod::PodAccount;
use zap::math::{Pair, Side};

use super::{Amm, AMMS};
use crate::chain::{AccountSource, SliceSearch};
use crate::{Error, Pubkey, Result};

const BALANCE: Range<usize> =
    offset_of!(PodAccount, amount)..offset_of!(PodAccount, amount) + size_of::<u64>();

/// The pools of `token`, or only those that pair it with `other`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wanted {
    pub token: Pubkey,
    pub other: Option<Pubkey>,
}

/// The part of a pool's account that a search fetched. Offsets count from the account's start.
pub(crate) struct PoolSlice {
    start: usize,
    bytes: Vec<u8>,
}

/// How much of each token a pool has.
pub(crate) enum Reserves {
    Amounts(Pair<u64>),
    /// The token accounts whose balances show it.
    Accounts(Pair<Pubkey>),
}

pub(crate) struct FoundPool {
    pub address: Pubkey,
    pub wanted: Wanted,
    amm: &'static Amm,
    slice: PoolSlice,
    /// The pool's side that holds the wanted token.
    side: Side,
}

#[derive(Default)]
pub(crate) struct Found {
    pub pools: Vec<FoundPool>,
    /// Each AMM whose pools may be missing, and why.
    pub failures: Vec<(&'static Amm, Error)>,
}

impl Wanted {
    /// Each two of `mints`.
    pub fn pairs_of(mints: &[Pubkey]) -> Vec<Self> {
        let with_later = |(index, token): (usize, &Pubkey)| {
            Vec::from_iter(mints[index + 1..].iter().map(|other| Self { token: *token, other: Some(*other) }))
        };
        mints.iter().enumerate().flat_map(with_later).collect()
    }

    /// A pool's side for each token that is named. Amounts of any other token cannot be compared.
    fn sides(self) -> &'static [fn(&FoundPool) -> Side] {
        match self.other {
            Some(_) => &[|pool| pool.side, |pool| pool.side.other()],
            None => &[|pool| pool.side],
        }
    }

    /// One search for each AMM, and each side that the token may be on.
    pub fn searches(self) -> impl Iterator<Item = SliceSearch> {
        places().map(move |(amm, side)| {
            let mints = Pair::oriented(side, Some(self.token), self.other);
            let of_mints = Side::BOTH.map(|side| Some((amm.mints[side], mints[side]?.to_bytes().to_vec())));
            let filters =
                [(0, amm.pool_discriminator.to_vec())].into_iter().chain(of_mints.into_iter().flatten());
            SliceSearch { program: amm.program, filters: filters.collect(), slice: amm.slice.clone() }
        })
    }
}

fn places() -> impl Iterator<Item = (&'static Amm, Side)> {
    AMMS.iter().flat_map(|amm| Side::BOTH.map(|side| (amm, side)))
}

impl PoolSlice {
    pub fn read<const BYTES: usize>(&self, offset: usize) -> Option<[u8; BYTES]> {
        self.bytes.get(offset.checked_sub(self.start)?..)?.first_chunk().copied()
    }

    pub fn key(&self, offset: usize) -> Option<Pubkey> {
        self.read(offset).map(Pubkey::new_from_array)
    }
}

impl FoundPool {
    /// The pool, and what a quote of its swap would go on to read, as far as the slice tells.
    pub fn accounts(&self) -> Vec<Pubkey> {
        let mut accounts = (self.amm.slice_leads_to)(&self.address, &self.slice).unwrap_or_default();
        accounts.push(self.address);
        accounts
    }
}

/// Sends all the searches together. One that fails loses only its own pools.
pub(crate) fn find_pools(source: &dyn AccountSource, wanted: &[Wanted]) -> Found {
    let searches = Vec::from_iter(wanted.iter().flat_map(|wanted| wanted.searches()));
    let asked = wanted.iter().flat_map(|wanted| places().map(|(amm, side)| (*wanted, amm, side)));
    let mut found = Found::default();
    for ((wanted, amm, side), answer) in asked.zip(source.search_slices(&searches)) {
        match answer {
            Ok(pools) => found.pools.extend(pools.into_iter().map(|(address, bytes)| FoundPool {
                address,
                wanted,
                amm,
                slice: PoolSlice { start: amm.slice.start, bytes },
                side,
            })),
            Err(error) => found.failures.push((amm, error)),
        }
    }
    found.failures.sort_by_key(|(amm, _)| amm.pools_name);
    found.failures.dedup_by_key(|(amm, _)| amm.pools_name);
    found
}

/// At most `most` pools of each [`Wanted`]: the one with the most of its token, the one with the most of the
/// other, and so on in turn. It reads balances, in one batch, only where it must choose.
pub(crate) fn richest<'a>(
    source: &dyn AccountSource,
    pools: &'a [FoundPool],
    most: usize,
) -> Result<Vec<&'a FoundPool>> {
    let groups = Vec::from_iter(pools.chunk_by(|one, next| one.wanted == next.wanted));
    let crowded = groups.iter().filter(|group| group.len() > most).flat_map(|group| group.iter());
    let balances = balances(source, crowded)?;

    let mut chosen = Vec::new();
    for group in groups {
        let ranking = |side_of: &fn(&FoundPool) -> Side| {
            let mut ranked = Vec::from_iter(group);
            if group.len() > most {
                ranked.sort_by_cached_key(|pool| Reverse(reserve(pool, side_of(pool), &balances)));
            }
            ranked
        };
        let rankings = Vec::from_iter(group[0].wanted.sides().iter().map(ranking));
        let mut best: Vec<&FoundPool> = Vec::new();
        for pool in
            (0..group.len().min(most)).flat_map(|rank| rankings.iter().map(move |ranked| ranked[rank]))
        {
            if best.len() < most && best.iter().all(|known| known.address != pool.address) {
                best.push(pool);
            }
        }
        chosen.extend(best);
    }
    Ok(chosen)
}

fn reserve(pool: &FoundPool, side: Side, balances: &HashMap<Pubkey, u64>) -> Option<u64> {
    match (pool.amm.reserves)(&pool.slice)? {
        Reserves::Amounts(amounts) => Some(amounts[side]),
        Reserves::Accounts(accounts) => balances.get(&accounts[side]).copied(),
    }
}

fn balances<'a>(
    source: &dyn AccountSource,
    pools: impl Iterator<Item = &'a FoundPool>,
) -> Result<HashMap<Pubkey, u64>> {
    let mut addresses = Vec::new();
    for pool in pools {
        if let Some(Reserves::Accounts(accounts)) = (pool.amm.reserves)(&pool.slice) {
            addresses.extend(pool.wanted.sides().iter().map(|side_of| accounts[side_of(pool)]));
        }
    }
    let read = addresses.iter().zip(source.slices(&addresses, BALANCE)?);
    Ok(read
        .filter_map(|(address, bytes)| Some((*address, u64::from_le_bytes(*bytes?.first_chunk()?))))
        .collect())
}
