//! A position's bins, however wide it has grown.

use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::lb_clmm::types::{Bin, PositionBinData};
use zap::math::dlmm::{accrued_fee, share_of, BinId, MAX_NEW_POSITION_BINS};
use zap::math::Pair;

use super::withdrawal::reward_mints;
use super::{BinArrays, DlmmPair, PairAccess};
use crate::chain::AccountSource;
use crate::model::{compute, fits, portion, BinRange, Compute};
use crate::{Error, Pubkey, Result};

/// Bins past the first 70 follow the discriminator and the fixed part.
const EXTENSION_OFFSET: usize = 8 + size_of::<PositionV2>();

#[derive(Clone, Debug)]
pub struct DlmmPosition {
    pub address: Pubkey,
    pub pair: Pubkey,
    pub owner: Pubkey,
    pub lowest: BinId,
    pub highest: BinId,
    /// Who gets the fees, if not the owner.
    pub(crate) fee_owner: Option<Pubkey>,
    pub(crate) lock_release_point: u64,
    pub(crate) lamports: u64,
    bins: Vec<(BinId, PositionBinData)>,
}

impl DlmmPosition {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        let role = "DLMM position";
        let account = source.require(address, role)?;
        let stored: &PositionV2 = account.view().ok_or(Error::WrongAccount { role, address: *address })?;
        let extension = account.data[EXTENSION_OFFSET..].chunks_exact(size_of::<PositionBinData>());
        let fixed = { stored.liquidity_shares }.into_iter().zip(stored.reward_infos).zip(stored.fee_infos);
        let entries = fixed
            .map(|((liquidity_share, reward_info), fee_info)| PositionBinData {
                liquidity_share,
                reward_info,
                fee_info,
            })
            .chain(extension.map(bytemuck::pod_read_unaligned));
        let (lowest, highest) = (stored.lower_bin_id, stored.upper_bin_id);
        Ok(Self {
            address: *address,
            pair: stored.lb_pair,
            owner: stored.owner,
            lowest: BinId(lowest),
            highest: BinId(highest),
            fee_owner: Some(stored.fee_owner).filter(|key| ![Pubkey::default(), stored.owner].contains(key)),
            lock_release_point: stored.lock_release_point,
            lamports: account.lamports,
            bins: (lowest..=highest).map(BinId).zip(entries).collect(),
        })
    }

    /// In bytes, for a position of this many bins.
    pub(crate) fn size(bins: i32) -> usize {
        let further = usize::try_from(bins - MAX_NEW_POSITION_BINS).unwrap_or(0);
        EXTENSION_OFFSET + further * size_of::<PositionBinData>()
    }

    pub fn load_owned(source: &dyn AccountSource, address: &Pubkey, access: &PairAccess) -> Result<Self> {
        let position = Self::load(source, address)?;
        let is_owned = position.owner == access.owner && position.pair == access.pair.address;
        is_owned.then_some(position).ok_or(Error::ForeignPosition(*address))
    }

    pub(super) fn range(&self) -> BinRange {
        BinRange::new(self.lowest.0, self.highest.0)
    }

    pub(super) fn closing(&self) -> Compute {
        compute::DLMM_CLOSE + compute::BIN_SCANNED.times(self.range().count())
    }

    /// The lowest and the highest bin with liquidity, or with unclaimed fees or rewards.
    pub fn occupied(&self) -> Option<(BinId, BinId)> {
        let mut used = self.occupied_bins();
        let lowest = used.next()?;
        Some((lowest, used.last().unwrap_or(lowest)))
    }

    pub(crate) fn occupied_bins(&self) -> impl Iterator<Item = BinId> + '_ {
        let is_used = |bin: &PositionBinData| {
            let (fees, rewards) = (bin.fee_info, bin.reward_info.reward_pendings);
            bin.liquidity_share > 0 || fees.fee_x_pending > 0 || fees.fee_y_pending > 0 || rewards != [0; 2]
        };
        self.bins.iter().filter(move |(_, bin)| is_used(bin)).map(|(id, _)| *id)
    }

    /// Those with fees to claim, or with rewards if they count.
    pub(super) fn earning_bins(
        &self,
        pair: &DlmmPair,
        arrays: &BinArrays,
        with_rewards: bool,
    ) -> Result<Vec<BinId>> {
        let mut earning = Vec::new();
        for bin in &self.bins {
            let alone = Self { bins: vec![*bin], ..*self };
            let mut has_earned = alone.fees(arrays, |_| true)? != Pair::ZERO;
            for (index, _) in reward_mints(&pair.account).filter(|_| with_rewards) {
                has_earned |= alone.reward(pair, arrays, index.into(), |_| true)? > 0;
            }
            earning.extend(has_earned.then_some(bin.0));
        }
        Ok(earning)
    }

    /// Changes with any deposit, withdrawal or claim, but not when the position grows.
    pub(crate) fn fingerprint(&self) -> u128 {
        let occupied = Vec::from_iter(self.occupied_bins());
        let bins = self.bins.iter().filter(|(id, _)| occupied.binary_search(id).is_ok());
        let words = bins.flat_map(|(_, bin)| bytemuck::bytes_of(bin).as_chunks().0);
        words.fold(0, |sum: u128, word| sum.wrapping_mul(31).wrapping_add(u128::from_le_bytes(*word)))
    }

    /// What withdrawing `bps` of each bin that `is_included` picks pays, before transfer fees.
    pub fn amounts(
        &self,
        arrays: &BinArrays,
        bps: u16,
        is_included: impl Fn(BinId) -> bool,
    ) -> Result<Vec<(BinId, Pair<u64>)>> {
        let amounts = |(id, held): &(BinId, PositionBinData)| -> Option<(BinId, Pair<u64>)> {
            let shares = held.liquidity_share;
            let Some(bin) = arrays.bin(*id) else { return (shares == 0).then_some((*id, Pair::ZERO)) };
            let shares = portion(shares, bps);
            let amounts = Pair::new(bin.amount_x, bin.amount_y)
                .map(|amount| share_of(amount, shares, bin.liquidity_supply));
            Some((*id, amounts.transpose()?))
        };
        fits(self.bins.iter().filter(|(id, ..)| is_included(*id)).map(amounts).collect())
    }

    /// The unclaimed fees in the bins that `is_included` picks.
    pub fn fees(&self, arrays: &BinArrays, is_included: impl Fn(BinId) -> bool) -> Result<Pair<u64>> {
        fits(self.bins.iter().filter(|(id, ..)| is_included(*id)).try_fold(
            Pair::ZERO,
            |total, (id, held)| {
                let (shares, fees) = (held.liquidity_share, held.fee_info);
                let accrued = arrays.bin(*id).map_or(Some(Pair::ZERO), |bin| {
                    let x =
                        accrued_fee(shares, bin.fee_amount_x_per_token_stored, fees.fee_x_per_token_complete);
                    let y =
                        accrued_fee(shares, bin.fee_amount_y_per_token_stored, fees.fee_y_per_token_complete);
                    Pair::new(x, y).transpose()
                });
                total.checked_add(accrued?)?.checked_add(Pair::new(fees.fee_x_pending, fees.fee_y_pending))
            },
        ))
    }

    /// What the pair's reward number `index` owes to the bins that `is_included` picks.
    pub fn reward(
        &self,
        pair: &DlmmPair,
        arrays: &BinArrays,
        index: usize,
        is_included: impl Fn(BinId) -> bool,
    ) -> Result<u64> {
        let owed = |total: u64, (id, held): &(BinId, PositionBinData)| -> Option<u64> {
            let (checkpoints, pending) =
                (held.reward_info.reward_per_token_completes, held.reward_info.reward_pendings);
            let accrued = match arrays.bin(*id).filter(|_| held.liquidity_share > 0) {
                Some(bin) => accrued_fee(
                    held.liquidity_share,
                    reward_per_share(pair, *id, bin, index)?,
                    *checkpoints.get(index)?,
                )?,
                None => 0,
            };
            total.checked_add(accrued)?.checked_add(*pending.get(index)?)
        };
        fits(self.bins.iter().filter(|(id, _)| is_included(*id)).try_fold(0, owed))
    }
}

fn reward_per_share(pair: &DlmmPair, id: BinId, bin: &Bin, index: usize) -> Option<u128> {
    // A pair has rewards or limit orders, never both, and they share these bytes.
    let halves = [
        (bin.fulfilled_order_amount_x, bin.fulfilled_order_amount_y),
        (bin.limit_order_fee_ask_side, bin.limit_order_fee_bid_side),
    ];
    let stored = halves.get(index).map(|(low, high)| u128::from(*high) << 64 | u128::from(*low))?;
    if id != pair.state.active {
        return Some(stored);
    }
    let stream = *pair.account.reward_infos.get(index)?;
    let until = pair.clock.unix_timestamp.cast_unsigned().min(stream.reward_duration_end);
    let emitted = stream.reward_rate.checked_mul(until.saturating_sub(stream.last_update_time).into())?;
    stored.checked_add(emitted.checked_div(bin.liquidity_supply >> 64).unwrap_or(0))
}
