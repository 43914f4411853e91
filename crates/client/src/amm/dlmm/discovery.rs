//! Finds DLMM's pools and positions, and the accounts that each leads to.

use std::mem::offset_of;

use anchor_lang::Discriminator;
use zap::amm::lb_clmm::accounts::{LbPair, PositionV2};
use zap::amm::lb_clmm::ID_CONST;
use zap::math::dlmm::{array_index, BinId};
use zap::math::Pair;

use super::bin_arrays::{indexes_near, SWAP_REACH};
use super::state::bin_array_address;
use super::withdrawal::reward_mints;
use super::{arrays_covering, bitmap_extension_address};
use crate::amm::{Amm, PoolSlice, Prefetch, Reserves};
use crate::chain::{Account, AccountSource};
use crate::{Pubkey, Result};

const ACTIVE_ID: usize = 8 + offset_of!(LbPair, active_id);
const RESERVES: Pair<usize> = Pair::new(8 + offset_of!(LbPair, reserve_x), 8 + offset_of!(LbPair, reserve_y));

pub(crate) const AMM: Amm = Amm {
    program: ID_CONST,
    pool_discriminator: LbPair::DISCRIMINATOR,
    mints: Pair::new(8 + offset_of!(LbPair, token_x_mint), 8 + offset_of!(LbPair, token_y_mint)),
    slice: ACTIVE_ID..RESERVES.b + size_of::<Pubkey>(),
    reserves: |slice| RESERVES.map(|offset| slice.key(offset)).transpose().map(Reserves::Accounts),
    slice_leads_to,
    // With two bin arrays.
    deposit_accounts: 10,
    pool_of,
    prefetch,
    positions,
    positions_name: "DLMM positions",
    pools_name: "DLMM pairs",
};

/// The arrays that a swap can reach, unless the pair's liquidity has gaps.
fn slice_leads_to(pair: &Pubkey, slice: &PoolSlice) -> Option<Vec<Pubkey>> {
    let (active, reach) = (array_index(BinId(i32::from_le_bytes(slice.read(ACTIVE_ID)?))), SWAP_REACH as i32);
    let arrays = (active - reach..=active + reach).map(|index| bin_array_address(pair, index));
    Some(arrays.chain([bitmap_extension_address(pair)]).collect())
}

fn pool_of(_: &Pubkey, account: &Account) -> Option<Pubkey> {
    account.view::<PositionV2>().map(|position| position.lb_pair)
}

fn prefetch(address: &Pubkey, account: &Account, _: &Pubkey) -> Option<Prefetch> {
    if let Some(position) = account.view::<PositionV2>() {
        let indexes = arrays_covering(BinId(position.lower_bin_id), BinId(position.upper_bin_id));
        let arrays = indexes.map(|index| bin_array_address(&position.lb_pair, index));
        return Some(Prefetch {
            accounts: arrays.chain([position.lb_pair]).collect(),
            ..Prefetch::default()
        });
    }
    let pair = account.view::<LbPair>()?;
    let arrays = indexes_near(pair, None, 0).into_iter().map(|index| bin_array_address(address, index));
    let vaults = reward_mints(pair).map(|(index, _)| pair.reward_infos[usize::from(index)].vault);
    let rewards = reward_mints(pair).map(|(_, mint)| mint);
    Some(Prefetch {
        accounts: arrays.chain([bitmap_extension_address(address)]).collect(),
        for_positions: vaults.collect(),
        mints: rewards.chain([pair.token_x_mint, pair.token_y_mint]).collect(),
    })
}

fn positions(source: &dyn AccountSource, owner: &Pubkey) -> Result<Vec<Pubkey>> {
    let of_owner = (PositionV2::DISCRIMINATOR.len() + offset_of!(PositionV2, owner), owner.as_ref());
    let found = source.search(&ID_CONST, &[(0, PositionV2::DISCRIMINATOR), of_owner])?;
    Ok(found.into_iter().map(|(address, _)| address).collect())
}
