//! Finds the pools that trade a journey's tokens.

use std::cmp::Reverse;
use std::collections::HashMap;

use zap::amm::token::decode_account;
use zap::math::{Pair, Side};

use crate::amm::{Amm, AMMS};
use crate::chain::{Account, AccountSource, Search};
use crate::{Pubkey, Result};

/// A popular pair has hundreds of pools. Only this many with the most of each token are quoted.
const DEEPEST: usize = 3;

/// One AMM's pools of two mints, in one of their two orders.
struct Query {
    mints: Pair<Pubkey>,
    amm: &'static Amm,
    /// The pool's side that holds `mints.a`.
    first: Side,
}

struct Found {
    pool: Pubkey,
    mints: Pair<Pubkey>,
    /// In the order of `mints`.
    reserves: Pair<Pubkey>,
}

/// It waits for one batch of searches, and then for one of reserves.
pub(super) fn pools_between(source: &dyn AccountSource, mints: &[Pubkey]) -> Result<Vec<Pubkey>> {
    let with_later = |(index, one): (usize, &Pubkey)| {
        Vec::from_iter(mints[index + 1..].iter().map(|other| Pair::new(*one, *other)))
    };
    let pairs: Vec<Pair<Pubkey>> = mints.iter().enumerate().flat_map(with_later).collect();
    let found = pools_of(source, &pairs)?;
    let balances = balances(source, found.iter().flat_map(|found| [found.reserves.a, found.reserves.b]))?;

    let mut chosen = Vec::new();
    for mints in pairs {
        for side in Side::BOTH {
            let mut ranked: Vec<&Found> = found.iter().filter(|found| found.mints == mints).collect();
            ranked.sort_by_key(|found| Reverse(balances.get(&found.reserves[side])));
            // The journey's own pool may be among them.
            chosen.extend(ranked.into_iter().take(DEEPEST + 1).map(|found| found.pool));
        }
    }
    Ok(chosen)
}

fn pools_of(source: &dyn AccountSource, pairs: &[Pair<Pubkey>]) -> Result<Vec<Found>> {
    let mut queries = Vec::new();
    for &mints in pairs {
        for amm in &AMMS {
            queries.extend(Side::BOTH.map(|first| Query { mints, amm, first }));
        }
    }
    let answers = source.search_each(&Vec::from_iter(queries.iter().map(Query::search)))?;
    let found = queries.iter().zip(answers).flat_map(|(query, pools)| {
        pools.into_iter().filter_map(|(pool, account)| query.read(pool, &account))
    });
    Ok(found.collect())
}

fn balances(
    source: &dyn AccountSource,
    reserves: impl Iterator<Item = Pubkey>,
) -> Result<HashMap<Pubkey, u64>> {
    let reserves = Vec::from_iter(reserves);
    let accounts = reserves.iter().zip(source.accounts(&reserves)?);
    let balance = |account: Account| Some(decode_account(&account.owner, &account.data)?.amount.into());
    Ok(accounts.filter_map(|(address, account)| Some((*address, balance(account?)?))).collect())
}

impl Query {
    fn search(&self) -> Search<'_> {
        let Self { mints, amm, first } = self;
        let filters = vec![
            (0, amm.pool_discriminator),
            (amm.mints[*first], mints.a.as_ref()),
            (amm.mints[first.other()], mints.b.as_ref()),
        ];
        (amm.program, filters)
    }

    fn read(&self, pool: Pubkey, account: &Account) -> Option<Found> {
        let key = |offset: usize| Some(Pubkey::new_from_array(*account.data.get(offset..)?.first_chunk()?));
        let offsets = Pair::new(self.first, self.first.other()).map(|side| self.amm.reserves[side]);
        Some(Found { pool, mints: self.mints, reserves: offsets.map(key).transpose()? })
    }
}
