//! How much of a DLMM position one transaction withdraws.

use zap::math::dlmm::BinId;
use zap::math::Pair;

use super::DlmmPool;
use crate::amm::{value, PartLimit, Pool};
use crate::model::{compute, fits, BinRange, Withdrawal, WHOLE_BPS};
use crate::{Error, Result};

/// More exhaust a transaction's compute units. A wider position leaves in parts.
pub const MAX_WITHDRAWAL_BINS: i32 = 210;

/// What one transaction withdraws.
pub(super) struct WithdrawalPart {
    pub bins: BinRange,
    pub bps: u16,
    /// Of the position's value.
    pub share: f64,
    pub parts_left: u32,
}

/// The lowest bins that one transaction can take. `held` are the occupied ones.
pub(super) fn next_part(
    pool: &DlmmPool,
    withdrawal: &Withdrawal,
    held: &[(BinId, Pair<u64>)],
    limit: PartLimit,
) -> Result<Option<WithdrawalPart>> {
    let Some(bins) = BinRange::spanning(held) else { return Ok(None) };
    if !withdrawal.closes && !limit.divides_any {
        if bins.width() > MAX_WITHDRAWAL_BINS {
            return Err(Error::RangeTooWide { bins: bins.width(), limit: MAX_WITHDRAWAL_BINS });
        }
        return Ok(Some(WithdrawalPart { bins, bps: withdrawal.share_bps, share: 1.0, parts_left: 0 }));
    }

    let per_bin = compute::BIN_REMOVED + compute::BIN_CLAIMED.times(1 + pool.reward_count());
    let (most_bins, price) = ((limit.compute_units / per_bin.units).max(1), pool.price());
    let whole = value(total(held)?, price);
    let (mut top, mut taken, mut share) = (bins.lower, Pair::ZERO, 0.0);
    for &(id, amounts) in held {
        taken = fits(taken.checked_add(amounts))?;
        let then = if whole > 0.0 { value(taken, price) / whole } else { 1.0 };
        if id.0 != bins.lower && (id.0.abs_diff(bins.lower) >= most_bins || then > limit.share) {
            break;
        }
        (top, share) = (id.0, then);
    }
    // Even one bin may be worth more than the deposit's next part takes.
    let bps = if share > limit.share {
        ((limit.share / share * f64::from(WHOLE_BPS)) as u16).max(1)
    } else {
        withdrawal.share_bps
    };
    let share = share.min(limit.share);
    let by_bins = bins.upper.abs_diff(top).div_ceil(most_bins);
    let parts_left = by_bins.max(((1.0 - share) / limit.share).ceil() as u32);
    Ok(Some(WithdrawalPart { bins: BinRange::new(bins.lower, top), bps, share, parts_left }))
}

pub(super) fn total(bins: &[(BinId, Pair<u64>)]) -> Result<Pair<u64>> {
    fits(bins.iter().try_fold(Pair::ZERO, |total, (_, amounts)| total.checked_add(*amounts)))
}
