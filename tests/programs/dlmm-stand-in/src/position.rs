use anchor_lang::prelude::*;
use anchor_lang::solana_program::system_instruction;
use stand_in_kit::{edit, ensure, take, Caller, Outcome};
use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::lb_clmm::types::PositionBinData;
use zap::math::dlmm::{MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};

const FIXED_BINS: usize = MAX_NEW_POSITION_BINS as usize;
const FIXED_SIZE: usize = 8 + size_of::<PositionV2>();
const MAX_GROWTH: usize = 91;

/// A copy of a position's shares, from bin `lowest` up.
pub struct Shares {
    pub lowest: i32,
    pub bins: Vec<u128>,
}

/// Where a bin's share is stored: in the fixed part, or in the extension after it.
fn share_bytes(slot: usize) -> std::ops::Range<usize> {
    let start = match slot.checked_sub(FIXED_BINS) {
        None => 8 + std::mem::offset_of!(PositionV2, liquidity_shares) + slot * size_of::<u128>(),
        Some(extra) => FIXED_SIZE + extra * size_of::<PositionBinData>(),
    };
    start..start + size_of::<u128>()
}

impl Shares {
    pub fn load(position: &AccountInfo, pair: &AccountInfo, owner: &AccountInfo) -> Outcome<Self> {
        let stored = edit::<PositionV2>(position)?;
        ensure(
            stored.lb_pair == *pair.key && stored.owner == *owner.key && owner.is_signer,
            "ConstraintHasOne",
        )?;
        let (lowest, width) = (stored.lower_bin_id, (stored.upper_bin_id - stored.lower_bin_id + 1) as usize);
        drop(stored);
        let data = position.try_borrow_data()?;
        Ok(Self {
            lowest,
            bins: (0..width).map(|slot| bytemuck::pod_read_unaligned(&data[share_bytes(slot)])).collect(),
        })
    }

    pub fn highest(&self) -> i32 {
        self.lowest + self.bins.len() as i32 - 1
    }

    pub fn get(&self, bin: i32) -> u128 {
        usize::try_from(bin - self.lowest).ok().and_then(|slot| self.bins.get(slot)).copied().unwrap_or(0)
    }

    pub fn over(&self, lowest: i32, highest: i32) -> Outcome<Self> {
        ensure(highest - lowest < MAX_POSITION_BINS, "InvalidPositionWidth")?;
        Ok(Self { lowest, bins: (lowest..=highest).map(|bin| self.get(bin)).collect() })
    }

    pub fn store(&self, caller: &Caller, position: &AccountInfo, payer: &AccountInfo) -> Outcome {
        let size = FIXED_SIZE + self.bins.len().saturating_sub(FIXED_BINS) * size_of::<PositionBinData>();
        let growth = size.saturating_sub(position.data_len()) / size_of::<PositionBinData>();
        ensure(growth <= MAX_GROWTH, "ReallocExceedMaxLengthPerInstruction")?;
        let shortfall = Rent::get()?.minimum_balance(size).saturating_sub(position.lamports());
        if shortfall > 0 {
            caller.call(&system_instruction::transfer(payer.key, position.key, shortfall), &[])?;
        }
        position.resize(size)?;
        for (slot, share) in self.bins.iter().enumerate() {
            position.try_borrow_mut_data()?[share_bytes(slot)].copy_from_slice(&share.to_le_bytes());
        }
        let mut stored = edit::<PositionV2>(position)?;
        (stored.lower_bin_id, stored.upper_bin_id) = (self.lowest, self.highest());
        Ok(())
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
    let shares = Shares::load(position, pair, owner)?;
    let (below, above) = if upwards { (0, bins) } else { (bins, 0) };
    shares.over(shares.lowest - below, shares.highest() + above)?.store(caller, position, payer)
}
