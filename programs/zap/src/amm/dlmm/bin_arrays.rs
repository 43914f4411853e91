//! The bin arrays that a caller passed, in any order, after the transfer hooks' accounts.

use anchor_lang::prelude::*;

use super::state::{self, PairState};
use crate::amm::borrow;
use crate::amm::lb_clmm::accounts::BinArray;
use crate::errors::ZapError;
use crate::math::dlmm::{array_index, Bin, BinId};
use crate::math::Side;

pub(crate) struct BinArrays<'a, 'info> {
    hooks: &'a [AccountInfo<'info>],
    /// By index, without repeats.
    sorted: Vec<(i64, &'a AccountInfo<'info>)>,
}

impl<'a, 'info> BinArrays<'a, 'info> {
    pub fn new(
        pair: &Pubkey,
        hooks: &'a [AccountInfo<'info>],
        accounts: &'a [AccountInfo<'info>],
    ) -> Result<Self> {
        let mut sorted: Vec<(i64, &AccountInfo)> = Vec::with_capacity(accounts.len());
        for account in accounts {
            let array = borrow::<BinArray>(account).filter(|array| array.lb_pair == *pair);
            let index = array.ok_or(ZapError::InvalidBinArray)?.index;
            if let Err(place) = sorted.binary_search_by_key(&index, |(index, _)| *index) {
                sorted.insert(place, (index, account));
            }
        }
        Ok(Self { hooks, sorted })
    }

    /// A swap's remaining accounts. DLMM looks through them only forwards.
    pub fn for_swap(&self, active: BinId, input: Side) -> impl Iterator<Item = &'a AccountInfo<'info>> + '_ {
        self.hooks.iter().chain(self.along_swap(active, input))
    }

    /// The arrays that a swap of `input` could pass through, nearest first.
    fn along_swap(&self, active: BinId, input: Side) -> impl Iterator<Item = &'a AccountInfo<'info>> + '_ {
        let start = i64::from(array_index(active));
        let down = self.sorted.iter().rev().filter(move |(index, _)| input == Side::A && *index <= start);
        let up = self.sorted.iter().filter(move |(index, _)| input == Side::B && *index >= start);
        down.chain(up).map(|(_, account)| *account)
    }

    pub fn bins(&self, pair: PairState, input: Side) -> impl Iterator<Item = Bin> + use<'_, 'a, 'info> {
        let arrays = self.along_swap(pair.active, input).filter_map(borrow::<BinArray>);
        arrays.flat_map(move |array| state::bins(array, pair, input))
    }
}
