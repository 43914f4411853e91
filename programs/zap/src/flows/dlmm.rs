//! An optional balancing swap, then one shaped deposit.

use std::ops::RangeInclusive;

use anchor_lang::prelude::*;

use super::Wallet;
use crate::amm::dlmm::state::PairState;
use crate::amm::dlmm::{DepositTerms, Dlmm};
use crate::amm::token;
use crate::arguments::ShrinkMode;
use crate::errors::ZapError;
use crate::events::ZappedIn;
use crate::math::dlmm::{
    plan_deposit, BinId, Layout, Placement, PriceLimits, Shape, Split, MAX_NEW_POSITION_BINS,
};
use crate::math::{Pair, TransferFee, Unsized};
use crate::receipts::{PoolPrice, SkipReason, ZapInReceipt};
use crate::state::UserLedger;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    New,
    Existing,
}

/// Deposits the ledger's amounts as they are. DLMM checks the drift from the caller's active bin.
/// Empty edges are trimmed, as by Meteora's Zap, so a withdrawn position moves instead of growing.
pub fn zap_in_from_ledger(
    amm: &Dlmm,
    ledger: &AccountLoader<UserLedger>,
    layout: Layout,
    position: Position,
    (active_id, max_drift): (i32, u16),
) -> Result<()> {
    let budget = ledger.load()?.amounts();
    let terms = DepositTerms { active: BinId(active_id), max_drift, shrink_mode: ShrinkMode::TrimBoth };
    let receipt = Zap::start(amm, (layout, Placement::AroundActive), position, budget)?.deposit(&terms)?;
    ledger.load_mut()?.set_amounts(receipt.left_over.into());
    Ok(())
}

pub struct Zap<'a, 'info> {
    amm: &'a Dlmm<'a, 'info>,
    /// As seen from the bin that is active now.
    layout: Layout,
    placement: Placement,
    position: Position,
    wallet: Wallet<'a, 'info>,
    transfer_fees: Pair<TransferFee>,
    pair: PairState,
    skipped_swap: Option<Unsized>,
}

impl<'a, 'info> Zap<'a, 'info> {
    /// A fixed layout is given as seen from bin zero.
    pub fn start(
        amm: &'a Dlmm<'a, 'info>,
        (layout, placement): (Layout, Placement),
        position: Position,
        budget: Pair<u64>,
    ) -> Result<Self> {
        if position == Position::New {
            require!(amm.position_is_unused(), ZapError::InvalidPosition);
            require!(layout.width() <= MAX_NEW_POSITION_BINS, ZapError::PositionTooWide);
        } else {
            require!(amm.position_exists(), ZapError::InvalidPosition);
        }
        let clock = Clock::get()?;
        let pair = amm.load(&clock)?;
        let wallet = Wallet::open(amm.wallet, amm.mints.map(|mint| mint.key), amm.owner.key, budget)?;
        let transfer_fees = token::transfer_fees(amm.mints, clock.epoch)?;
        let layout = follow(placement, layout, BinId(0), pair.active)?;
        Ok(Self { amm, layout, placement, position, wallet, transfer_fees, pair, skipped_swap: None })
    }

    pub fn active(&self) -> BinId {
        self.pair.active
    }

    /// Swaps until the shape's sides meet. The active bin must be in `accepted` before and after.
    pub fn balance(&mut self, accepted: RangeInclusive<BinId>, limits: PriceLimits) -> Result<()> {
        require!(accepted.contains(&self.pair.active), ZapError::ExceededBinDrift);
        let arrays = self.amm.bin_arrays()?;
        let split = Split {
            layout: &self.layout,
            bin_step: self.pair.bin_step,
            active: self.pair.active,
            fees: self.pair.fees,
            transfer_fees: &self.transfer_fees,
            held: self.wallet.held(),
        };
        let plan = plan_deposit(&split, self.placement, |input| arrays.bins(self.pair, input));
        self.layout = plan.layout;
        let (input, swap, expected_active) = match plan.swap {
            Ok(Some(sized)) => sized,
            Ok(None) => return Ok(()),
            Err(reason) => {
                self.skipped_swap = Some(reason);
                return Ok(SkipReason::from(reason).check()?);
            }
        };

        // Checked here for the error's name, and by DLMM on what it really pays.
        let minimum_out = limits.minimum_out(input, swap.amount_in);
        require!(swap.amount_out >= minimum_out, ZapError::ExceededSwapPrice);

        self.amm.swap(input, swap.amount_in, minimum_out, arrays.for_swap(self.pair.active, input))?;
        self.wallet.after_swap()?;
        self.pair.active = self.amm.active()?;
        require!(accepted.contains(&self.pair.active), ZapError::ExceededBinDrift);
        self.layout = follow(self.placement, self.layout, expected_active, self.pair.active)?;
        Ok(())
    }

    /// Deposits around the bin that is active now.
    pub fn deposit(mut self, terms: &DepositTerms) -> Result<ZapInReceipt> {
        let (amm, active, held) = (self.amm, self.pair.active, self.wallet.held());
        let (lowest, _) = self.layout.bounds(active).ok_or(ZapError::InvalidDlmmZapInParameters)?;
        let (range, budget) = ((&self.layout, self.placement), self.transfer_fees.net(held));
        let shape = Shape::fit_after_swap(range, self.pair.bin_step, active, budget);
        let shape = shape.ok_or(ZapError::MathOverflow)?;

        if self.position == Position::New {
            amm.open_position(lowest, self.layout.width())?;
        }
        amm.deposit(&self.layout, &shape, held, terms)?;
        let liquidity = shape.value(self.transfer_fees.net(self.wallet.after_deposit()?));

        let receipt =
            self.wallet.receipt(liquidity, PoolPrice::Dlmm { active_id: active.0 }, self.skipped_swap);
        emit!(ZappedIn { owner: *amm.owner.key, pool: *amm.pair.key, position: *amm.position.key, receipt });
        Ok(receipt)
    }
}

fn follow(placement: Placement, layout: Layout, from: BinId, to: BinId) -> Result<Layout> {
    Ok(placement.follow(layout, from, to).ok_or(ZapError::InvalidDlmmZapInParameters)?)
}
