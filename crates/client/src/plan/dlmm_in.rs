//! The DLMM part of a zap in: drift, bin arrays, the bitmap extension and wide positions.

use zap::arguments::{ShrinkMode, StrategyType};
use zap::errors::ZapError;
use zap::instructions::ZapInDlmmParameters;
use zap::math::dlmm::{BinId, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS};
use zap::receipts::ZapInReceipt;

use super::draft::{units, Draft};
use super::zap_in::Entry;
use super::{Position, Slippage, ZapInQuote};
use crate::dlmm::{arrays_covering, BinArrays, DlmmPair, DlmmPosition, PairAccess, DEFAULT_BITMAP};
use crate::{Error, Pubkey, Result};

/// More exhaust DLMM's heap or the transaction's compute units.
pub const MAX_DEPOSIT_BINS: i32 = 280;
/// Each further bin array that the drift could reach costs rent, so fine bin steps get less drift
/// than the slippage would allow.
const MAX_DRIFT_BINS: u16 = 20;
/// What one instruction may add to a position.
const MAX_GROWTH: u16 = 91;

/// Bins relative to the one that is active after the swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DlmmRange {
    pub strategy: StrategyType,
    pub min_delta: i32,
    pub max_delta: i32,
    pub favor_x: bool,
}

impl Default for DlmmRange {
    fn default() -> Self {
        Self { strategy: StrategyType::Spot, min_delta: -34, max_delta: 34, favor_x: false }
    }
}

impl Slippage {
    pub(super) fn in_bins(self, bin_step: u16) -> i32 {
        self.0.div_ceil(bin_step.max(1)).min(MAX_DRIFT_BINS).into()
    }
}

impl Entry<'_> {
    pub(super) fn dlmm(&self, pair: &DlmmPair, draft: &mut Draft) -> Result<ZapInQuote> {
        let DlmmRange { strategy, min_delta, max_delta, favor_x } = self.request.range;
        let layout = strategy
            .layout(min_delta, max_delta, favor_x)
            .map_err(|_| ZapError::InvalidDlmmZapInParameters)?;
        if layout.width() > MAX_DEPOSIT_BINS {
            return Err(Error::RangeTooWide { bins: layout.width(), limit: MAX_DEPOSIT_BINS });
        }
        let position = self.request.position.ok_or(Error::PositionRequired)?;
        let (Position::New(address) | Position::Existing(address)) = position;
        let quoted =
            pair.quote_zap_in(&BinArrays::load_near(self.source, pair, [])?, &layout, self.expected)?;
        let mut quote = ZapInQuote { bins: quoted.bins, ..self.quote(quoted.receipt, address)? };

        let (before, after, drift) =
            (pair.state.active.0, quoted.active_after.0, self.slippage.in_bins(pair.state.bin_step));
        let (min_active_id, max_active_id) = (before.min(after) - drift, before.max(after) + drift);
        let mut access = pair.access(self.source, self.request.owner)?;

        let deposited = arrays_covering(BinId(min_active_id + min_delta), BinId(max_active_id + max_delta));
        let swapped = arrays_covering(BinId(min_active_id), BinId(max_active_id));
        let existing = BinArrays::load(self.source, pair, deposited.clone().chain(swapped.clone()))?;
        let mut arrays: Vec<i32> = deposited.clone().collect();
        arrays.extend(swapped.filter(|index| existing.contains(*index) && !deposited.contains(index)));
        if !pair.has_bitmap_extension && arrays.iter().any(|index| !DEFAULT_BITMAP.contains(index)) {
            draft.prepare(pair.create_bitmap_extension(access.owner), units::CREATE_ACCOUNT);
            access.pair.has_bitmap_extension = true;
        }
        for index in deposited.filter(|index| !existing.contains(*index)) {
            draft.prepare(pair.create_bin_array(access.owner, index), units::BIN_ARRAY);
            quote.new_bin_arrays += 1;
        }

        let wanted = (after + min_delta, after + max_delta);
        let opens_itself = self.prepare_position(&access, position, wanted, drift, draft)?;
        let price = average_price(&quote.receipt);
        let params = ZapInDlmmParameters {
            budget_x: self.budgets.a,
            budget_y: self.budgets.b,
            min_delta_id: min_delta,
            max_delta_id: max_delta,
            favor_x_in_active_id: favor_x,
            strategy,
            min_active_id,
            max_active_id,
            min_swap_price: price.map_or(u128::MAX, |price| self.slippage.below(price)),
            max_swap_price: price.map_or(0, |price| self.slippage.above(price)),
            min_liquidity: quote.min_liquidity,
            shrink_mode: if matches!(position, Position::New(_)) {
                ShrinkMode::TrimBoth
            } else {
                ShrinkMode::KeepBoth
            },
            remaining_accounts_info: access.slices.clone(),
        };
        let crossed = before.abs_diff(after) + drift.unsigned_abs() + 1;
        let compute = 3 * units::DLMM_CALL
            + 2 * hook_units(&access)
            + crossed * units::BIN_SWAPPED
            + layout.width().unsigned_abs() * units::BIN_DEPOSITED;
        draft.push(self.zap.zap_in_dlmm(&access, (address, opens_itself), params, arrays), compute);
        Ok(quote)
    }

    /// Creates and grows the position as far as the zap cannot. Returns whether the zap opens it.
    fn prepare_position(
        &self,
        access: &PairAccess,
        position: Position,
        (lowest, highest): (i32, i32),
        drift: i32,
        draft: &mut Draft,
    ) -> Result<bool> {
        let (address, current) = match position {
            Position::New(_) if highest - lowest < MAX_NEW_POSITION_BINS => return Ok(true),
            Position::New(address) => {
                draft.prepare(
                    access.create_position(address, BinId(lowest), MAX_NEW_POSITION_BINS),
                    units::CREATE_ACCOUNT,
                );
                (address, (lowest, lowest + MAX_NEW_POSITION_BINS - 1))
            }
            Position::Existing(address) => {
                let position = DlmmPosition::load_owned(self.source, &address, access)?;
                (address, (position.lowest.0, position.highest.0))
            }
        };
        let (below, above) = ((current.0 - lowest).max(0), (highest - current.1).max(0));
        let bins = current.1 - current.0 + 1 + below + above;
        if bins > MAX_POSITION_BINS {
            return Err(Error::RangeTooWide { bins, limit: MAX_POSITION_BINS });
        }
        if below + above + drift > MAX_GROWTH.into() {
            grow(access, address, below, false, draft);
            grow(access, address, above, true, draft);
        }
        Ok(false)
    }
}

fn grow(access: &PairAccess, position: Pubkey, bins: i32, upwards: bool, draft: &mut Draft) {
    for grown in (0..bins).step_by(MAX_GROWTH.into()) {
        let step = u16::try_from(bins - grown).map_or(MAX_GROWTH, |left| left.min(MAX_GROWTH));
        draft.prepare(access.grow_position(position, step, upwards), units::CREATE_ACCOUNT);
    }
}

/// For one DLMM call.
pub(super) fn hook_units(access: &PairAccess) -> u32 {
    access.slices.slices.iter().map(|_| units::HOOKED_TRANSFER).sum()
}

/// Of the quoted swap, in Y per X as Q64.64.
fn average_price(receipt: &ZapInReceipt) -> Option<u128> {
    let (x, y) = (receipt.swapped.a + receipt.received.a, receipt.swapped.b + receipt.received.b);
    (u128::from(y) << 64).checked_div(x.into())
}
