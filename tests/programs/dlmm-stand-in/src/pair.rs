use std::cell::RefMut;
use std::mem::offset_of;

use anchor_lang::prelude::*;
use stand_in_kit::{edit, ensure, refuse, Caller, Outcome};
use zap::amm::dlmm::state::{self, PairState};
use zap::amm::lb_clmm::accounts::{BinArray, BinArrayBitmapExtension as Extension, LbPair};
use zap::amm::lb_clmm::types::Bin;
use zap::math::dlmm::{array_index, BinId, BINS_PER_ARRAY};
use zap::math::{Pair, Side};

/// How many arrays a page of the bitmap covers. The pair itself holds one page on each side of zero.
const PAGE: i64 = 512;

pub fn seeds<'a>(base: &'a Pubkey, one_mint: &'a Pubkey, other_mint: &'a Pubkey) -> [&'a [u8]; 3] {
    [base.as_ref(), one_mint.min(other_mint).as_ref(), one_mint.max(other_mint).as_ref()]
}

/// A pair with its reserves, and the hook accounts and bin arrays that were passed for it.
pub struct Market<'a, 'info> {
    pub pair: &'a AccountInfo<'info>,
    pub state: PairState,
    pub mints: Pair<&'a AccountInfo<'info>>,
    pub arrays: Vec<RefMut<'a, BinArray>>,
    reserves: Pair<&'a AccountInfo<'info>>,
    hooks: &'a [AccountInfo<'info>],
    extension: Option<&'a AccountInfo<'info>>,
    base_key: Pubkey,
}

impl<'a, 'info> Market<'a, 'info> {
    pub fn open(
        [pair, extension, reserve_x, reserve_y, mint_x, mint_y]: [&'a AccountInfo<'info>; 6],
        remaining: &'a [AccountInfo<'info>],
    ) -> Outcome<Self> {
        let stored = edit::<LbPair>(pair)?;
        let given = [reserve_x.key, reserve_y.key, mint_x.key, mint_y.key];
        ensure(
            given == [&stored.reserve_x, &stored.reserve_y, &stored.token_x_mint, &stored.token_y_mint],
            "ConstraintHasOne",
        )?;
        let (hooks, arrays) =
            remaining.split_at(remaining.iter().take_while(|account| account.owner != pair.owner).count());
        let arrays: Vec<RefMut<BinArray>> = arrays.iter().map(edit).collect::<Outcome<_>>()?;
        ensure(arrays.iter().all(|array| array.lb_pair == *pair.key), "InvalidBinArray")?;
        Ok(Self {
            pair,
            state: state::pair(&stored, &Clock::get()?),
            mints: Pair::new(mint_x, mint_y),
            arrays,
            reserves: Pair::new(reserve_x, reserve_y),
            hooks,
            extension: (extension.key != pair.owner).then_some(extension),
            base_key: stored.base_key,
        })
    }

    pub fn bin(&mut self, id: BinId) -> Outcome<&mut Bin> {
        let index = i64::from(array_index(id));
        let array = self
            .arrays
            .iter_mut()
            .find(|array| array.index == index)
            .ok_or_else(|| refuse("InvalidBinArray"))?;
        Ok(&mut array.bins[id.0.rem_euclid(BINS_PER_ARRAY) as usize])
    }

    /// Marks which of the arrays have liquidity.
    pub fn update_bitmap(&self) -> Outcome {
        for array in &self.arrays {
            let extension = || self.extension.ok_or_else(|| refuse("BitmapExtensionAccountIsNotProvided"));
            let index = array.index;
            let (account, start, bit) = match index {
                PAGE.. => (extension()?, offset_of!(Extension, positive_bin_array_bitmap), index - PAGE),
                _ if index >= -PAGE => (self.pair, offset_of!(LbPair, bin_array_bitmap), index + PAGE),
                _ => (extension()?, offset_of!(Extension, negative_bin_array_bitmap), -index - 1 - PAGE),
            };
            let is_liquid = array.bins.iter().any(|bin| bin.liquidity_supply > 0);
            let byte = &mut account.try_borrow_mut_data()?[8 + start + bit as usize / 8];
            *byte = *byte & !(1 << (bit % 8)) | u8::from(is_liquid) << (bit % 8);
        }
        Ok(())
    }

    pub fn collect(
        &self,
        caller: &Caller,
        side: Side,
        from: &AccountInfo<'info>,
        owner: &AccountInfo<'info>,
        amount: u64,
    ) -> Outcome {
        caller.transfer([from, self.mints[side], self.reserves[side], owner], amount, self.hooks, &[])
    }

    pub fn pay(&self, caller: &Caller, side: Side, to: &AccountInfo<'info>, amount: u64) -> Outcome {
        let seeds = seeds(&self.base_key, self.mints.a.key, self.mints.b.key);
        caller.transfer([self.reserves[side], self.mints[side], to, self.pair], amount, self.hooks, &seeds)
    }
}
