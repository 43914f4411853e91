//! A copy of some of a pair's bin arrays.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::{BinArray, BinArrayBitmapExtension, LbPair};
use zap::amm::lb_clmm::types::Bin as StoredBin;
use zap::math::dlmm::{array_index, Bin, BinId, BINS_PER_ARRAY};
use zap::math::Side;

use super::{bitmap, bitmap_extension_address, DlmmPair};
use crate::chain::{Account, AccountSource};
use crate::{Pubkey, Result};

/// How many arrays on each side of the active one are always read.
const NEIGHBOURS: i32 = 3;
/// How many arrays with liquidity a swap may reach past the active one, however far apart they are.
pub(super) const SWAP_REACH: usize = 4;

/// The arrays that exist, of those that were asked for.
#[derive(Clone, Debug, Default)]
pub struct BinArrays {
    arrays: BTreeMap<i32, Box<BinArray>>,
    /// Within it, no array with liquidity is missing.
    reach: Option<RangeInclusive<i32>>,
}

/// In rising order. `further` adds to the reach.
pub(super) fn indexes_near(
    pair: &LbPair,
    extension: Option<&BinArrayBitmapExtension>,
    further: usize,
) -> Vec<i32> {
    let (active, marked) = (array_index(BinId(pair.active_id)), bitmap::marked_arrays(pair, extension));
    let below = marked.iter().rev().filter(|index| **index < active).take(SWAP_REACH + further);
    let above = marked.iter().filter(|index| **index > active).take(SWAP_REACH + further);
    let mut indexes: Vec<i32> = below.chain(above).copied().chain(neighbours(active)).collect();
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}

fn neighbours(active: i32) -> RangeInclusive<i32> {
    active - NEIGHBOURS..=active + NEIGHBOURS
}

impl BinArrays {
    pub fn load(
        source: &dyn AccountSource,
        pair: &DlmmPair,
        indexes: impl IntoIterator<Item = i32>,
    ) -> Result<Self> {
        let indexes: Vec<i32> = indexes.into_iter().collect();
        let addresses: Vec<Pubkey> = indexes.iter().map(|index| pair.bin_array_address(*index)).collect();
        let found = indexes.into_iter().zip(source.accounts(&addresses)?);
        let arrays =
            found.filter_map(|(index, account)| Some((index, Box::new(*account?.view()?)))).collect();
        Ok(Self { arrays, reach: None })
    }

    /// Those that a swap may reach, and the `others`.
    pub fn load_near(
        source: &dyn AccountSource,
        pair: &DlmmPair,
        others: impl IntoIterator<Item = i32>,
    ) -> Result<Self> {
        let others: Vec<i32> = others.into_iter().collect();
        let extension = source.account(&bitmap_extension_address(&pair.address))?;
        // A wide withdrawal may empty all the arrays that a swap would otherwise reach.
        let further = if others.len() > SWAP_REACH { others.len() } else { 0 };
        let near = indexes_near(&pair.account, extension.as_ref().and_then(Account::view), further);
        let reach = near.first().zip(near.last()).map(|(first, last)| *first..=*last);
        Ok(Self { reach, ..Self::load(source, pair, near.into_iter().chain(others))? })
    }

    pub fn contains(&self, index: i32) -> bool {
        self.arrays.contains_key(&index)
    }

    pub fn bin(&self, id: BinId) -> Option<&StoredBin> {
        self.arrays.get(&array_index(id))?.bins.get(slot(id))
    }

    pub fn bin_mut(&mut self, id: BinId) -> Option<&mut StoredBin> {
        self.arrays.get_mut(&array_index(id))?.bins.get_mut(slot(id))
    }

    /// The indexes that a swap of `input` passes through, nearest first.
    pub fn along_swap(&self, active: BinId, input: Side) -> Vec<i32> {
        let start = array_index(active);
        let (first, last) = self.reach.clone().unwrap_or(neighbours(start)).into_inner();
        let indexes = self.arrays.keys().copied();
        match input {
            Side::A => indexes.rev().filter(|index| (first..=start).contains(index)).collect(),
            Side::B => indexes.filter(|index| (start..=last).contains(index)).collect(),
        }
    }

    /// The bins that a swap of `input` could fill, in order.
    pub fn offers<'a>(&'a self, pair: &'a DlmmPair, input: Side) -> impl Iterator<Item = Bin> + 'a {
        let indexes = self.along_swap(pair.state.active, input).into_iter();
        indexes.flat_map(move |index| state::bins(&*self.arrays[&index], pair.state, input))
    }

    /// Those of `indexes` that a swap would not skip, in rising order.
    pub(crate) fn liquid(&self, indexes: RangeInclusive<i32>) -> Vec<i32> {
        let is_liquid = |bin: &StoredBin| {
            bin.liquidity_supply > 0 || bin.open_order_amount > 0 || bin.processed_order_remaining_amount > 0
        };
        let liquid = self.arrays.range(indexes).filter(|(_, array)| array.bins.iter().any(is_liquid));
        liquid.map(|(index, _)| *index).collect()
    }
}

fn slot(id: BinId) -> usize {
    id.0.rem_euclid(BINS_PER_ARRAY).unsigned_abs() as usize
}
