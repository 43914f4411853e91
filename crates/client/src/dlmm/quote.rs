//! Swaps and zaps on a copy of a pair's bins.

use std::collections::BTreeMap;

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::BinArray;
use zap::amm::lb_clmm::types::Bin as StoredBin;
use zap::errors::ZapError;
use zap::math::dlmm::{
    self, array_index, bin_amounts, size_swap, Bin, BinId, Layout, Shape, Split, BINS_PER_ARRAY,
};
use zap::math::{Net, Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};

use super::DlmmPair;
use crate::error::fits;
use crate::tally::Tally;
use crate::{AccountSource, Pubkey, Result};

/// How many arrays on each side of the active one a quote looks at.
const SWAP_REACH: i32 = 3;

/// The arrays that exist, of those that were asked for.
#[derive(Clone, Debug, Default)]
pub struct BinArrays(BTreeMap<i32, Box<BinArray>>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DlmmQuote {
    pub receipt: ZapInReceipt,
    pub active_after: BinId,
    /// What each bin gets, lowest first.
    pub bins: Vec<(BinId, Pair<u64>)>,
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
        Ok(Self(found.filter_map(|(index, account)| Some((index, Box::new(*account?.view()?)))).collect()))
    }

    /// Those that a swap may reach, and the `others`.
    pub fn load_near(
        source: &dyn AccountSource,
        pair: &DlmmPair,
        others: impl IntoIterator<Item = i32>,
    ) -> Result<Self> {
        let active = array_index(pair.state.active);
        Self::load(source, pair, (active - SWAP_REACH..=active + SWAP_REACH).chain(others))
    }

    pub fn contains(&self, index: i32) -> bool {
        self.0.contains_key(&index)
    }

    pub fn bin(&self, id: BinId) -> Option<&StoredBin> {
        self.0.get(&array_index(id))?.bins.get(slot(id))
    }

    pub fn bin_mut(&mut self, id: BinId) -> Option<&mut StoredBin> {
        self.0.get_mut(&array_index(id))?.bins.get_mut(slot(id))
    }

    /// The indexes that a swap of `input` passes through, nearest first.
    pub fn along_swap(&self, active: BinId, input: Side) -> Vec<i32> {
        let start = array_index(active);
        match input {
            Side::A => self.0.range(start - SWAP_REACH..=start).rev().map(|(index, _)| *index).collect(),
            Side::B => self.0.range(start..=start + SWAP_REACH).map(|(index, _)| *index).collect(),
        }
    }

    /// The bins that a swap of `input` could fill, in order.
    pub fn offers<'a>(&'a self, pair: &'a DlmmPair, input: Side) -> impl Iterator<Item = Bin> + 'a {
        let indexes = self.along_swap(pair.state.active, input).into_iter();
        indexes.flat_map(move |index| state::bins(&*self.0[&index], pair.state, input))
    }
}

fn slot(id: BinId) -> usize {
    id.0.rem_euclid(BINS_PER_ARRAY).unsigned_abs() as usize
}

impl DlmmPair {
    /// What reaches the wallet, and the bin where the swap ends.
    pub fn quote_swap(&self, arrays: &BinArrays, input: Side, amount_in: u64) -> Result<(u64, BinId)> {
        let fees = self.transfer_fees();
        let quoted =
            dlmm::quote(&self.state.fees?, arrays.offers(self, input), input, fees[input].net(amount_in));
        let (amount_out, end) = quoted.ok_or(ZapError::InsufficientLiquidity)?;
        Ok((fees[input.other()].net(amount_out).0, end))
    }

    /// What `zap_in_dlmm` would do on this state.
    pub fn quote_zap_in(&self, arrays: &BinArrays, layout: &Layout, budget: Pair<u64>) -> Result<DlmmQuote> {
        let (transfer_fees, bin_step) = (self.transfer_fees(), self.state.bin_step);
        let (mut active, mut tally) = (self.state.active, Tally::new(budget));
        let split = Split {
            layout,
            bin_step,
            active,
            fees: self.state.fees,
            transfer_fees: &transfer_fees,
            held: budget,
        };
        let sized = size_swap(&split, |input| arrays.offers(self, input));
        if let Ok(Some((input, swap, end))) = sized {
            tally.swap(input, swap.amount_in, swap.amount_out)?;
            active = end;
        }

        layout.bounds(active).ok_or(ZapError::InvalidDlmmZapInParameters)?;
        let shape = fits(Shape::fit(layout, bin_step, active, transfer_fees.net(tally.held)))?;
        let mut bins: Vec<(BinId, Pair<u64>)> =
            fits(bin_amounts(shape.lines, *layout, bin_step, active).collect())?;
        bins.reverse();
        let total =
            fits(bins.iter().try_fold(Pair::ZERO, |total, (_, amounts)| total.checked_add(*amounts)))?
                .map(Net);
        tally.deposit(fits(transfer_fees.gross(total))?, shape.value(total))?;
        let receipt = tally.receipt(PoolPrice::Dlmm { active_id: active.0 }, sized.err());
        Ok(DlmmQuote { receipt, active_after: active, bins })
    }
}
