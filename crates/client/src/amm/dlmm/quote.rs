//! Swaps and zaps on a copy of a pair's bins.

use zap::errors::ZapError;
use zap::math::dlmm::{self, bin_amounts, plan_deposit, BinId, DepositPlan, Layout, Placement, Shape, Split};
use zap::math::{Net, Pair, Side};
use zap::receipts::{PoolPrice, ZapInReceipt};

use super::{BinArrays, DlmmPair};
use crate::amm::ReceiptBuilder;
use crate::model::fits;
use crate::Result;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DlmmQuote {
    pub receipt: ZapInReceipt,
    pub active_after: BinId,
    /// What each bin gets, lowest first.
    pub bins: Vec<(BinId, Pair<u64>)>,
}

impl DlmmQuote {
    /// What each bin gets, once the active one has paid these.
    pub(super) fn bins_less(&self, fees: Pair<u64>) -> Vec<(BinId, Pair<u64>)> {
        let net = |&(id, amounts): &(BinId, Pair<u64>)| {
            let fees = if id == self.active_after { fees } else { Pair::ZERO };
            (id, Pair::from_fn(|side| amounts[side].saturating_sub(fees[side])))
        };
        self.bins.iter().map(net).collect()
    }
}

impl DlmmPair {
    /// What reaches the wallet, and the bin where the swap ends.
    pub fn quote_swap(&self, arrays: &BinArrays, input: Side, amount_in: u64) -> Result<(u64, BinId)> {
        let fees = self.transfer_fees();
        let quoted =
            dlmm::quote(&self.state.fees?, arrays.offers(self, input), input, fees[input].net(amount_in));
        let (amount_out, end) = quoted.ok_or(ZapError::InsufficientLiquidity)?;
        Ok((fees[input.other()].net(amount_out).0, end))
    }

    /// What `zap_in_dlmm` would do on this state.
    pub fn quote_zap_in(&self, arrays: &BinArrays, layout: &Layout, budget: Pair<u64>) -> Result<DlmmQuote> {
        self.quote_deposit(arrays, layout, Placement::AroundActive, budget)
    }

    /// What `zap_in_dlmm_range` would do on this state. `layout` is the range, seen from the active bin.
    pub fn quote_zap_in_range(
        &self,
        arrays: &BinArrays,
        layout: &Layout,
        budget: Pair<u64>,
    ) -> Result<DlmmQuote> {
        self.quote_deposit(arrays, layout, Placement::Fixed, budget)
    }

    fn quote_deposit(
        &self,
        arrays: &BinArrays,
        layout: &Layout,
        placement: Placement,
        budget: Pair<u64>,
    ) -> Result<DlmmQuote> {
        let (transfer_fees, bin_step) = (self.transfer_fees(), self.state.bin_step);
        let (mut active, mut receipt) = (self.state.active, ReceiptBuilder::new(budget));
        let split = Split {
            layout,
            bin_step,
            active,
            fees: self.state.fees,
            transfer_fees: &transfer_fees,
            held: budget,
        };
        let DepositPlan { swap: sized, layout, .. } =
            plan_deposit(&split, placement, |input| arrays.offers(self, input));
        if let Ok(Some((input, swap, end))) = sized {
            receipt.swap(input, swap.amount_in, swap.amount_out)?;
            active = end;
        }

        layout.bounds(active).ok_or(ZapError::InvalidDlmmZapInParameters)?;
        let shape = fits(Shape::fit_after_swap(
            (&layout, placement),
            bin_step,
            active,
            transfer_fees.net(receipt.held),
        ))?;
        let mut bins: Vec<(BinId, Pair<u64>)> =
            fits(bin_amounts(shape.lines, layout, bin_step, active).collect())?;
        bins.reverse();
        let total =
            fits(bins.iter().try_fold(Pair::ZERO, |total, (_, amounts)| total.checked_add(*amounts)))?
                .map(Net);
        receipt.deposit(fits(transfer_fees.gross(total))?, shape.value(total))?;
        let receipt = receipt.receipt(PoolPrice::Dlmm { active_id: active.0 }, sized.err());
        Ok(DlmmQuote { receipt, active_after: active, bins })
    }
}
