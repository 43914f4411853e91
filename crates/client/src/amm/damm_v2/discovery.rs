//! Finds DAMM v2's pools and positions, and the accounts that each leads to.

use std::mem::offset_of;

use anchor_lang::Discriminator;
use anchor_spl::token_2022;
use zap::amm::cp_amm::accounts::{Pool as PoolAccount, Position};
use zap::amm::cp_amm::ID_CONST;
use zap::math::Pair;

use super::position::nft_accounts;
use super::PositionKeys;
use crate::amm::{to_float, Amm, PoolSlice, Prefetch, Reserves};
use crate::chain::token::held_mints;
use crate::chain::{select, Account, AccountSource};
use crate::{Pubkey, Result};

const LIQUIDITY: usize = 8 + offset_of!(PoolAccount, liquidity);
const SQRT_PRICE: usize = 8 + offset_of!(PoolAccount, sqrt_price);

pub(crate) const AMM: Amm = Amm {
    program: ID_CONST,
    pool_discriminator: PoolAccount::DISCRIMINATOR,
    mints: Pair::new(8 + offset_of!(PoolAccount, token_a_mint), 8 + offset_of!(PoolAccount, token_b_mint)),
    slice: LIQUIDITY..SQRT_PRICE + size_of::<u128>(),
    reserves,
    slice_leads_to: |_, _| None,
    deposit_accounts: 8,
    pool_of,
    prefetch,
    positions,
    positions_name: "DAMM v2 positions",
    pools_name: "DAMM v2 pools",
};

/// From the curve, which spares reading the vaults. A compounding pool's bounds are the widest.
fn reserves(slice: &PoolSlice) -> Option<Reserves> {
    let read = |offset: usize| Some(to_float(u128::from_le_bytes(slice.read(offset)?)));
    let (liquidity, price) = (read(LIQUIDITY)?, read(SQRT_PRICE)?);
    let min = read(8 + offset_of!(PoolAccount, sqrt_min_price))?;
    let max = read(8 + offset_of!(PoolAccount, sqrt_max_price))?;
    let amounts = Pair::new(liquidity * (1.0 / price - 1.0 / max), liquidity * (price - min));
    Some(Reserves::Amounts(amounts.map(|amount| amount as u64)))
}

fn pool_of(_: &Pubkey, account: &Account) -> Option<Pubkey> {
    account.view::<Position>().map(|position| position.pool)
}

fn prefetch(_: &Pubkey, account: &Account, owner: &Pubkey) -> Option<Prefetch> {
    if let Some(position) = account.view::<Position>() {
        let accounts = [[position.pool, position.nft_mint], nft_accounts(&position.nft_mint, owner)].concat();
        return Some(Prefetch { accounts, ..Prefetch::default() });
    }
    let pool = account.view::<PoolAccount>()?;
    let rewards = pool.reward_infos.iter().filter(|reward| reward.initialized != 0);
    let (for_positions, mut mints): (Vec<Pubkey>, Vec<Pubkey>) =
        rewards.map(|reward| (reward.vault, reward.mint)).unzip();
    mints.extend([pool.token_a_mint, pool.token_b_mint]);
    Some(Prefetch { accounts: Vec::new(), for_positions, mints })
}

/// A position is an NFT of Token-2022's, and its address follows from the mint.
fn positions(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let nfts = held_mints(source, owner, &token_2022::ID, |amount| amount == 1)?;
    let candidates = Vec::from_iter(nfts.iter().map(|mint| PositionKeys::of_nft(mint).position));
    select(source, &candidates, |address, account| account.view::<Position>().map(|_| *address))
}
