//! The accounts that a DLMM deposit needs first: bin arrays, the bitmap extension, a wide enough position.

use zap::amm::lb_clmm::accounts::{BinArray, BinArrayBitmapExtension};
use zap::math::dlmm::{BinId, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};

use super::target::TargetBins;
use super::{
    bitmap_extension_address, BinArrays, DlmmPool, DlmmPosition, PairAccess, DEFAULT_BITMAP,
    MAX_DEPOSIT_BINS, MAX_WITHDRAWAL_BINS,
};
use crate::chain::Context;
use crate::model::{compute, BinRange, Compute, Opened, OpenedKind, Step, Warning};
use crate::{Error, Instruction, Pubkey, Result};

/// What one instruction may add to a position.
const MAX_GROWTH: u16 = 91;

/// When a position is opened or grown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// The zap itself opens it.
    InZap,
    /// The set-up opens it, and makes any growth that is too large for the zap.
    Ahead,
    /// The set-up makes all growth too, because the zap fills only some of the bins.
    AllAhead,
}

pub(super) struct Setup {
    pub access: PairAccess,
    pub steps: Vec<Step>,
    /// What the zap itself opens or grows.
    pub by_zap: Option<Opened>,
    /// The position's bins and lamports, as the steps leave them.
    pub range: BinRange,
    lamports: u64,
    position: Pubkey,
    /// Of an empty position at the same address, which is closed first.
    pub returned_rent: u64,
    pub warnings: Vec<Warning>,
}

impl Setup {
    /// Makes the position cover `bins`, and creates the bin arrays within `drift` of them.
    pub fn new(
        context: &Context,
        pool: &DlmmPool,
        target: &TargetBins,
        bins: BinRange,
        drift: i32,
        timing: Timing,
    ) -> Result<Self> {
        let first = BinRange::new(bins.lower, bins.upper.min(bins.lower + MAX_NEW_POSITION_BINS - 1));
        let (replaced, existing) = match &target.existing {
            Some(empty) if target.is_replaceable && empty.range() != bins => (Some(empty), None),
            existing => (None, existing.as_ref()),
        };
        let mut setup = Self {
            access: pool.access.clone(),
            steps: Vec::new(),
            by_zap: None,
            range: existing.map_or(first, DlmmPosition::range),
            lamports: existing.map_or(rent(context, first.width()), |position| position.lamports),
            position: target.address,
            returned_rent: replaced.map_or(0, |position| position.lamports),
            warnings: Vec::new(),
        };
        setup.steps.extend(
            replaced.map(|empty| Step::new(pool.access.close_position(empty.address), empty.closing())),
        );
        setup.create_arrays(context, bins.widened(drift))?;
        if existing.is_none() {
            setup.open(timing);
        }
        let from_bins = setup.range.width();
        setup.grow(context, bins, timing)?;
        let to_bins = setup.range.width();
        if existing.is_some() && to_bins > from_bins {
            setup.warnings.push(Warning::PositionGrows { from_bins, to_bins });
        }
        if to_bins > MAX_WITHDRAWAL_BINS && to_bins > from_bins {
            setup.warnings.push(Warning::LeavesInParts { bins: to_bins });
        }
        Ok(setup)
    }

    pub fn new_bin_arrays(&self) -> usize {
        self.steps
            .iter()
            .filter_map(|step| step.opens)
            .filter(|opened| opened.kind == OpenedKind::BinArray)
            .count()
    }

    fn open(&mut self, timing: Timing) {
        if timing == Timing::InZap {
            self.by_zap = Some(Opened::new(self.position, OpenedKind::Position, self.lamports));
        } else {
            let create =
                self.access.create_position(self.position, BinId(self.range.lower), self.range.width());
            self.pay_for(create, self.lamports, Compute::default());
        }
    }

    fn grow(&mut self, context: &Context, bins: BinRange, timing: Timing) -> Result<()> {
        let to = self.range.union(bins);
        let from = std::mem::replace(&mut self.range, to);
        if to.width() > MAX_POSITION_BINS {
            return Err(Error::RangeTooWide { bins: to.width(), limit: MAX_POSITION_BINS });
        }
        if timing != Timing::AllAhead && zap_can_grow(from, bins) {
            let top_up = rent(context, to.width()).saturating_sub(self.lamports);
            self.by_zap = Some(Opened::new(self.position, OpenedKind::Position, top_up));
            return Ok(());
        }
        let mut width = from.width();
        for (upwards, growth) in [(false, from.lower - to.lower), (true, to.upper - from.upper)] {
            for grown in (0..growth).step_by(MAX_GROWTH.into()) {
                let added = u16::try_from(growth - grown).map_or(MAX_GROWTH, |left| left.min(MAX_GROWTH));
                width += i32::from(added);
                let top_up = rent(context, width).saturating_sub(self.lamports);
                self.lamports += top_up;
                // New bins at the bottom push all the others up.
                let moving = compute::BIN_SHIFTED.times(if upwards { 0 } else { width.cast_unsigned() });
                self.pay_for(self.access.grow_position(self.position, added, upwards), top_up, moving);
            }
        }
        Ok(())
    }

    fn pay_for(&mut self, instruction: Instruction, rent: u64, further: Compute) {
        self.steps.push(Step::new(instruction, compute::DLMM_ACCOUNT + further).opening(
            self.position,
            OpenedKind::Position,
            rent,
        ));
    }

    fn create_arrays(&mut self, context: &Context, bins: BinRange) -> Result<()> {
        let (pair, owner) = (&mut self.access.pair, context.owner);
        let needed = bins.arrays();
        if !pair.has_bitmap_extension && needed.clone().any(|index| !DEFAULT_BITMAP.contains(&index)) {
            let rent = context.rent(8 + size_of::<BinArrayBitmapExtension>());
            let create = Step::new(pair.create_bitmap_extension(owner), compute::DLMM_ACCOUNT);
            self.steps.push(create.opening(
                bitmap_extension_address(&pair.address),
                OpenedKind::BitmapExtension,
                rent,
            ));
            pair.has_bitmap_extension = true;
        }
        let existing = BinArrays::load(context.source, pair, needed.clone())?;
        for index in needed.filter(|index| !existing.contains(*index)) {
            let (create, rent) =
                (pair.create_bin_array(owner, index), context.rent(8 + size_of::<BinArray>()));
            self.steps.push(Step::new(create, compute::BIN_ARRAY).opening(
                pair.bin_array_address(index),
                OpenedKind::BinArray,
                rent,
            ));
        }
        Ok(())
    }
}

/// DLMM wants the array of every bin that a deposit adds, and the zap lists only those that it fills. Nor has it
/// the compute to push a wide position's bins up.
fn zap_can_grow(position: BinRange, bins: BinRange) -> bool {
    let grown = position.union(bins);
    let has_no_gap = grown.width() <= position.width() + bins.width();
    let is_cheap = grown.lower == position.lower || position.width() <= MAX_DEPOSIT_BINS;
    (1..=MAX_GROWTH.into()).contains(&(grown.width() - position.width())) && has_no_gap && is_cheap
}

fn rent(context: &Context, bins: i32) -> u64 {
    context.rent(DlmmPosition::size(bins))
}
