use std::mem::offset_of;
use std::ops::{Range, RangeInclusive};

use anchor_lang::prelude::*;
use bytemuck::Zeroable;
use stand_in_kit::{edit, ensure, fits, refund, take, Caller, Outcome};
use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::lb_clmm::types::{Bin, FeeInfo, PositionBinData};
use zap::math::dlmm::{accrued_fee, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};

const FIXED_BINS: usize = MAX_NEW_POSITION_BINS as usize;
const FIXED_SIZE: usize = 8 + size_of::<PositionV2>();
const MAX_GROWTH: usize = 91;

/// A position, read and written in place: a copy of 1,400 bins would not fit the heap.
pub struct Position<'a, 'info> {
    account: &'a AccountInfo<'info>,
    pub bins: RangeInclusive<i32>,
}

/// What a position has in one bin.
pub struct Slot {
    pub shares: u128,
    pub fees: FeeInfo,
}

/// Where a slot's shares and fees are stored: in the fixed part, or in the extension after it.
#[inline(always)]
fn slot_bytes(slot: usize) -> (Range<usize>, Range<usize>) {
    let (shares, fees) = match slot.checked_sub(FIXED_BINS) {
        None => (
            8 + offset_of!(PositionV2, liquidity_shares) + slot * size_of::<u128>(),
            8 + offset_of!(PositionV2, fee_infos) + slot * size_of::<FeeInfo>(),
        ),
        Some(extra) => {
            let start = FIXED_SIZE + extra * size_of::<PositionBinData>();
            (start, start + offset_of!(PositionBinData, fee_info))
        }
    };
    (shares..shares + size_of::<u128>(), fees..fees + size_of::<FeeInfo>())
}

impl<'a, 'info> Position<'a, 'info> {
    pub fn open(account: &'a AccountInfo<'info>, pair: &AccountInfo, owner: &AccountInfo) -> Outcome<Self> {
        ensure(edit::<PositionV2>(account)?.lb_pair == *pair.key, "ConstraintHasOne")?;
        Self::owned_by(account, owner)
    }

    fn owned_by(account: &'a AccountInfo<'info>, owner: &AccountInfo) -> Outcome<Self> {
        let stored = edit::<PositionV2>(account)?;
        ensure(stored.owner == *owner.key && owner.is_signer, "ConstraintHasOne")?;
        Ok(Self { account, bins: stored.lower_bin_id..=stored.upper_bin_id })
    }

    /// Empty outside the position.
    fn get(&self, id: i32) -> Outcome<Slot> {
        if !self.bins.contains(&id) {
            return Ok(Slot { shares: 0, fees: FeeInfo::zeroed() });
        }
        let (data, (shares, fees)) =
            (self.account.try_borrow_data()?, slot_bytes((id - self.bins.start()) as usize));
        Ok(Slot {
            shares: bytemuck::pod_read_unaligned(&data[shares]),
            fees: bytemuck::pod_read_unaligned(&data[fees]),
        })
    }

    pub fn set(&self, id: i32, slot: &Slot) -> Outcome {
        ensure(self.bins.contains(&id), "InvalidBinId")?;
        let (shares, fees) = slot_bytes((id - self.bins.start()) as usize);
        let mut data = self.account.try_borrow_mut_data()?;
        data[shares].copy_from_slice(&slot.shares.to_le_bytes());
        data[fees].copy_from_slice(bytemuck::bytes_of(&slot.fees));
        Ok(())
    }

    /// The slot, with its fees brought up to date.
    pub fn accrued(&self, id: i32, bin: &Bin) -> Outcome<Slot> {
        let Slot { shares, mut fees } = self.get(id)?;
        let (x, y) = (bin.fee_amount_x_per_token_stored, bin.fee_amount_y_per_token_stored);
        fees.fee_x_pending += fits(accrued_fee(shares, x, fees.fee_x_per_token_complete))?;
        fees.fee_y_pending += fits(accrued_fee(shares, y, fees.fee_y_per_token_complete))?;
        (fees.fee_x_per_token_complete, fees.fee_y_per_token_complete) = (x, y);
        Ok(Slot { shares, fees })
    }

    /// The lowest and the highest bin with liquidity or unclaimed fees.
    pub fn occupied(&self) -> Outcome<Option<(i32, i32)>> {
        // By words, because a planner budgets only what the real program spends on each bin.
        let data = self.account.try_borrow_data()?;
        let words: &[u64] = bytemuck::cast_slice(&data);
        let is_used = |slot: &usize| {
            let (shares, fees) = slot_bytes(*slot);
            let (shares, pending) = (shares.start / 8, (fees.start + offset_of!(FeeInfo, fee_x_pending)) / 8);
            words[shares] | words[shares + 1] | words[pending] | words[pending + 1] != 0
        };
        let mut used = (0..(self.bins.end() - self.bins.start() + 1) as usize).filter(is_used);
        let id = |slot: usize| self.bins.start() + slot as i32;
        Ok(used.next().map(|lowest| (id(lowest), id(used.next_back().unwrap_or(lowest)))))
    }

    /// The payer pays for growth. What shrinking frees comes back with [`Self::refund_surplus`].
    pub fn resize(&mut self, caller: &Caller, payer: &AccountInfo, bins: RangeInclusive<i32>) -> Outcome {
        if bins == self.bins {
            return Ok(());
        }
        let width = bins.end() - bins.start() + 1;
        ensure(width <= MAX_POSITION_BINS, "InvalidPositionWidth")?;
        let size = FIXED_SIZE + (width as usize).saturating_sub(FIXED_BINS) * size_of::<PositionBinData>();
        let growth = size.saturating_sub(self.account.data_len()) / size_of::<PositionBinData>();
        ensure(growth <= MAX_GROWTH, "ReallocExceedMaxLengthPerInstruction")?;
        caller.top_up(payer, self.account, size)?;
        self.account.resize(size.max(self.account.data_len()))?;

        // In the order that reads each slot before it is overwritten.
        let resized = Self { account: self.account, bins: bins.clone() };
        let copy = |id: i32| resized.set(id, &self.get(id)?);
        match bins.start().cmp(self.bins.start()) {
            std::cmp::Ordering::Less => bins.clone().rev().try_for_each(copy)?,
            std::cmp::Ordering::Greater => bins.clone().try_for_each(copy)?,
            std::cmp::Ordering::Equal => (self.bins.end() + 1..=*bins.end()).try_for_each(copy)?,
        }
        self.account.resize(size)?;
        let mut stored = edit::<PositionV2>(self.account)?;
        (stored.lower_bin_id, stored.upper_bin_id) = (*bins.start(), *bins.end());
        self.bins = bins;
        Ok(())
    }

    /// Call it last: the runtime refuses a call to another program that sees only half of the move.
    pub fn refund_surplus(&self, payer: &AccountInfo) -> Outcome {
        let rent = Rent::get()?.minimum_balance(self.account.data_len());
        refund(self.account, payer, self.account.lamports() - rent)
    }
}

pub fn open(caller: &Caller, lowest: i32, width: i32) -> Outcome {
    let ([payer, position, pair, owner], _) = take(caller.accounts)?;
    ensure((1..=MAX_NEW_POSITION_BINS).contains(&width), "InvalidPositionWidth")?;
    let mut position = caller.create::<PositionV2>(payer, position, &[])?;
    (position.lb_pair, position.owner) = (*pair.key, *owner.key);
    (position.lower_bin_id, position.upper_bin_id) = (lowest, lowest + width - 1);
    Ok(())
}

pub fn grow(caller: &Caller, bins: i32, upwards: bool) -> Outcome {
    let ([payer, pair, position, owner], _) = take(caller.accounts)?;
    let mut position = Position::open(position, pair, owner)?;
    let (below, above) = if upwards { (0, bins) } else { (bins, 0) };
    position.resize(caller, payer, position.bins.start() - below..=position.bins.end() + above)
}

pub fn close(caller: &Caller) -> Outcome {
    let ([position, owner, receiver], _) = take(caller.accounts)?;
    ensure(Position::owned_by(position, owner)?.occupied()?.is_none(), "NonEmptyPosition")?;
    stand_in_kit::close(position, receiver)
}
