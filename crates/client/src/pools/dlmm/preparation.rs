//! The accounts that a DLMM deposit needs first: bin arrays, the bitmap extension, a wide enough position.

use zap::amm::lb_clmm::accounts::{BinArray, BinArrayBitmapExtension};
use zap::math::dlmm::{BinId, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};

use super::target::Target;
use super::{Dlmm, MAX_WITHDRAWAL_BINS};
use crate::dlmm::{
    arrays_covering, bitmap_extension_address, BinArrays, DlmmPosition, PairAccess, DEFAULT_BITMAP,
};
use crate::plan::{load, Context, Opened, OpenedKind, Step, Warning};
use crate::{Error, Result};

/// What one instruction may add to a position.
const MAX_GROWTH: u16 = 91;

pub(super) struct Preparation {
    pub access: PairAccess,
    pub setup: Vec<Step>,
    /// What the zap itself opens or grows.
    pub by_zap: Option<Opened>,
    pub opens_itself: bool,
    pub range: (i32, i32),
    pub warnings: Vec<Warning>,
}

impl Preparation {
    /// Makes the position cover `lowest..=highest`, and creates the bin arrays within `drift` of that.
    /// Unless it `grows_ahead`, the deposit itself makes a small growth.
    pub fn new(
        context: &Context,
        (pool, target): (&Dlmm, &Target),
        ((lowest, highest), drift): ((i32, i32), i32),
        (opens_itself, grows_ahead): (bool, bool),
    ) -> Result<Self> {
        let (access, address) = (&pool.access, target.address);
        let rent = |bins: i32| context.rent(DlmmPosition::size(bins));
        let mut prepared = Self {
            access: access.clone(),
            setup: Vec::new(),
            by_zap: None,
            opens_itself,
            range: (lowest, highest),
            warnings: Vec::new(),
        };
        prepared.create_arrays(context, drift)?;
        let (mut current, mut lamports) =
            ((lowest, highest.min(lowest + MAX_NEW_POSITION_BINS - 1)), rent(0));
        if let Some(position) = &target.existing {
            (current, lamports) = ((position.lowest.0, position.highest.0), position.lamports);
        } else if prepared.opens_itself {
            prepared.by_zap = Some(Opened::new(address, OpenedKind::Position, lamports));
        } else {
            let create = access.create_position(address, BinId(lowest), current.1 - current.0 + 1);
            prepared.setup.push(Step::new(create, load::DLMM_ACCOUNT).opening(
                address,
                OpenedKind::Position,
                lamports,
            ));
        }

        prepared.range = (current.0.min(lowest), current.1.max(highest));
        let (from_bins, to_bins) = (current.1 - current.0 + 1, prepared.range.1 - prepared.range.0 + 1);
        if to_bins > MAX_POSITION_BINS {
            return Err(Error::RangeTooWide { bins: to_bins, limit: MAX_POSITION_BINS });
        }
        if to_bins - from_bins > MAX_GROWTH.into() || grows_ahead {
            let mut bins = from_bins;
            for (upwards, growth) in
                [(false, current.0 - prepared.range.0), (true, prepared.range.1 - current.1)]
            {
                for grown in (0..growth).step_by(MAX_GROWTH.into()) {
                    let step = u16::try_from(growth - grown).map_or(MAX_GROWTH, |left| left.min(MAX_GROWTH));
                    bins += i32::from(step);
                    let top_up = rent(bins).saturating_sub(lamports);
                    lamports += top_up;
                    let grow = Step::new(access.grow_position(address, step, upwards), load::DLMM_ACCOUNT);
                    prepared.setup.push(grow.opening(address, OpenedKind::Position, top_up));
                }
            }
        } else if to_bins > from_bins {
            prepared.by_zap =
                Some(Opened::new(address, OpenedKind::Position, rent(to_bins).saturating_sub(lamports)));
        }
        if target.existing.is_some() && to_bins > from_bins {
            prepared.warnings.push(Warning::PositionGrows { from_bins, to_bins });
        }
        if to_bins > MAX_WITHDRAWAL_BINS && to_bins > from_bins {
            prepared.warnings.push(Warning::LeavesInParts { bins: to_bins });
        }
        Ok(prepared)
    }

    fn create_arrays(&mut self, context: &Context, drift: i32) -> Result<()> {
        let (pair, owner) = (&mut self.access.pair, context.owner);
        let needed = arrays_covering(BinId(self.range.0 - drift), BinId(self.range.1 + drift));
        if !pair.has_bitmap_extension && needed.clone().any(|index| !DEFAULT_BITMAP.contains(&index)) {
            let rent = context.rent(8 + size_of::<BinArrayBitmapExtension>());
            let create = Step::new(pair.create_bitmap_extension(owner), load::DLMM_ACCOUNT);
            self.setup.push(create.opening(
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
            self.setup.push(Step::new(create, load::BIN_ARRAY).opening(
                pair.bin_array_address(index),
                OpenedKind::BinArray,
                rent,
            ));
        }
        Ok(())
    }
}
