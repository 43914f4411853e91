//! Finds the pools that trade a journey's tokens.

use zap::amm::token::decode_account;
use zap::math::{Pair, Side};

use crate::pools::LAYOUTS;
use crate::{AccountSource, Pubkey, Result};

/// A popular pair has hundreds of pools. Only this many with the most of each token are quoted.
const DEEPEST: usize = 3;

pub(super) fn pools_between(source: &dyn AccountSource, mints: &[Pubkey]) -> Result<Vec<Pubkey>> {
    let mut chosen = Vec::new();
    for (index, one) in mints.iter().enumerate() {
        for other in &mints[index + 1..] {
            let found = pools_of(source, Pair::new(*one, *other))?;
            for side in Side::BOTH {
                let reserves = source
                    .accounts(&found.iter().map(|(_, reserves)| reserves[side]).collect::<Vec<Pubkey>>())?;
                let balances = reserves.into_iter().map(|reserve| {
                    reserve.and_then(|reserve| {
                        Some(u64::from(decode_account(&reserve.owner, &reserve.data)?.amount))
                    })
                });
                let mut ranked: Vec<(Option<u64>, Pubkey)> =
                    balances.zip(found.iter().map(|(pool, _)| *pool)).collect();
                ranked.sort_by_key(|(balance, _)| std::cmp::Reverse(*balance));
                // The journey's own pool may be among them.
                chosen.extend(ranked.into_iter().take(DEEPEST + 1).map(|(_, pool)| pool));
            }
        }
    }
    Ok(chosen)
}

/// Each with its reserves, in the order of `mints`.
fn pools_of(source: &dyn AccountSource, mints: Pair<Pubkey>) -> Result<Vec<(Pubkey, Pair<Pubkey>)>> {
    let mut pools = Vec::new();
    for layout in &LAYOUTS {
        for first in Side::BOTH {
            let (offsets, reserves) = (layout.mints, layout.reserves);
            let filters = [
                (0, layout.discriminator),
                (offsets[first], mints.a.as_ref()),
                (offsets[first.other()], mints.b.as_ref()),
            ];
            for (address, account) in source.search(&layout.program, &filters)? {
                let key =
                    |offset: usize| Some(Pubkey::new_from_array(*account.data.get(offset..)?.first_chunk()?));
                let reserves = Pair::new(reserves[first], reserves[first.other()]).map(key).transpose();
                pools.extend(reserves.map(|reserves| (address, reserves)));
            }
        }
    }
    Ok(pools)
}
