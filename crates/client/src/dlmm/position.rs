//! A position's bins, however wide it has grown.

use zap::amm::lb_clmm::accounts::PositionV2;
use zap::amm::lb_clmm::types::{FeeInfo, PositionBinData};
use zap::math::dlmm::{accrued_fee, share_of, BinId};
use zap::math::Pair;

use super::{BinArrays, PairAccess};
use crate::error::fits;
use crate::{portion, AccountSource, Error, Pubkey, Result};

/// Bins past the first 70 follow the discriminator and the fixed part.
const EXTENSION_OFFSET: usize = 8 + size_of::<PositionV2>();

#[derive(Clone, Debug)]
pub struct DlmmPosition {
    pub address: Pubkey,
    pub pair: Pubkey,
    pub owner: Pubkey,
    pub lowest: BinId,
    pub highest: BinId,
    bins: Vec<(BinId, u128, FeeInfo)>,
}

impl DlmmPosition {
    pub fn load(source: &dyn AccountSource, address: &Pubkey) -> Result<Self> {
        let role = "DLMM position";
        let account = source.require(address, role)?;
        let stored: &PositionV2 = account.view().ok_or(Error::WrongAccount { role, address: *address })?;
        let extension = account.data[EXTENSION_OFFSET..].chunks_exact(size_of::<PositionBinData>());
        let extension = extension
            .map(bytemuck::from_bytes::<PositionBinData>)
            .map(|bin| (bin.liquidity_share, bin.fee_info));
        let entries = { stored.liquidity_shares }.into_iter().zip(stored.fee_infos).chain(extension);
        let (lowest, highest) = (stored.lower_bin_id, stored.upper_bin_id);
        Ok(Self {
            address: *address,
            pair: stored.lb_pair,
            owner: stored.owner,
            lowest: BinId(lowest),
            highest: BinId(highest),
            bins: (lowest..=highest)
                .zip(entries)
                .map(|(id, (shares, fees))| (BinId(id), shares, fees))
                .collect(),
        })
    }

    pub fn load_owned(source: &dyn AccountSource, address: &Pubkey, access: &PairAccess) -> Result<Self> {
        let position = Self::load(source, address)?;
        let is_owned = position.owner == access.owner && position.pair == access.pair.address;
        is_owned.then_some(position).ok_or(Error::ForeignPosition(*address))
    }

    /// The lowest and the highest bin with liquidity or unclaimed fees.
    pub fn occupied(&self) -> Option<(BinId, BinId)> {
        let mut used = self
            .bins
            .iter()
            .filter(|(_, shares, fees)| *shares > 0 || fees.fee_x_pending > 0 || fees.fee_y_pending > 0);
        let lowest = used.next()?.0;
        Some((lowest, used.next_back().map_or(lowest, |(id, ..)| *id)))
    }

    /// What withdrawing `bps` of each bin that `is_included` picks pays, before transfer fees.
    pub fn amounts(
        &self,
        arrays: &BinArrays,
        bps: u16,
        is_included: impl Fn(BinId) -> bool,
    ) -> Result<Vec<(BinId, Pair<u64>)>> {
        let amounts = |(id, shares, _): &(BinId, u128, FeeInfo)| -> Option<(BinId, Pair<u64>)> {
            let Some(bin) = arrays.bin(*id) else { return (*shares == 0).then_some((*id, Pair::ZERO)) };
            let shares = portion(*shares, bps);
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
            |total, (id, shares, fees)| {
                let accrued = arrays.bin(*id).map_or(Some(Pair::ZERO), |bin| {
                    let x = accrued_fee(
                        *shares,
                        bin.fee_amount_x_per_token_stored,
                        fees.fee_x_per_token_complete,
                    );
                    let y = accrued_fee(
                        *shares,
                        bin.fee_amount_y_per_token_stored,
                        fees.fee_y_per_token_complete,
                    );
                    Pair::new(x, y).transpose()
                });
                total.checked_add(accrued?)?.checked_add(Pair::new(fees.fee_x_pending, fees.fee_y_pending))
            },
        ))
    }
}
