//! A DLMM pair as the planner sees it.

use std::rc::Rc;

use zap::errors::ZapError;
use zap::math::dlmm::{bin_price, Bin, BinId, Fill};
use zap::math::{Pair, Side};

use super::deposit::DlmmDeposit;
use super::target::TargetBins;
use super::unswapped::BothSides;
use super::withdrawal::{plan_withdrawal, reward_mints};
use super::{BinArrays, DlmmPair, PairAccess};
use crate::amm::{
    to_float, unswapped, DepositTarget, PartLimit, PlannedWithdrawal, Pool, SourcePosition, SwapQuote,
    NEAR_PRICE,
};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{compute, fits, BinRange, Compute, Deposit, Step, Withdrawal};
use crate::{Error, Pubkey, Result};

/// The most further bins that a swap's compute limit allows for.
pub(super) const MAX_HEADROOM_BINS: u32 = 20;
/// Those of the five arrays that a swap can reach. It passes over an empty array at no cost.
const MAX_SKIPPED_BINS: u32 = 350;

pub(crate) struct DlmmPool {
    pub(super) access: PairAccess,
    pub(super) arrays: BinArrays,
    /// For each input token, the bins that a swap would fill.
    offers: Pair<Vec<Bin>>,
}

/// A swap, and where it ends.
pub(super) struct BinSwap {
    pub input: Side,
    pub quote: SwapQuote,
    pub end: Bin,
    /// What it put into and took out of the last bin.
    pub in_last_bin: Fill,
    pub bins: u32,
}

impl DlmmPair {
    pub(super) fn price_of(&self, bin: i32) -> f64 {
        bin_price(self.state.bin_step, BinId(bin)).map_or(f64::MIN_POSITIVE, to_float)
    }
}

impl DlmmPool {
    pub fn load(context: &Context, pair: &DlmmPair) -> Result<Self> {
        Ok(Self::new(
            pair.access(context.source, context.owner)?,
            BinArrays::load_near(context.source, pair, [])?,
        ))
    }

    pub(super) fn new(access: PairAccess, arrays: BinArrays) -> Self {
        let offers = Pair::from_fn(|input| arrays.offers(&access.pair, input).collect());
        Self { access, arrays, offers }
    }

    pub(super) fn pair(&self) -> &DlmmPair {
        &self.access.pair
    }

    pub(super) fn active(&self) -> i32 {
        self.pair().state.active.0
    }

    pub(super) fn reward_count(&self) -> u32 {
        reward_mints(&self.pair().account).count() as u32
    }

    pub(super) fn is_enabled(&self) -> bool {
        self.pair().account.status == 0
    }

    pub(super) fn require_enabled(&self) -> Result<()> {
        self.is_enabled().then_some(()).ok_or(Error::PoolDisabled(self.address()))
    }

    pub(super) fn price_of(&self, bin: i32) -> f64 {
        self.pair().price_of(bin)
    }

    /// One bin's price over that of the bin below.
    pub(super) fn step(&self) -> f64 {
        1.0 + f64::from(self.pair().state.bin_step) / 10_000.0
    }

    /// How far the active bin may move within the slippage.
    pub(super) fn drift(&self, context: &Context) -> i32 {
        context.slippage.in_bins(self.pair().state.bin_step)
    }

    /// The bins that may be active if a swap is expected to end in `end`.
    pub(super) fn accepted(&self, end: i32, drift: i32) -> BinRange {
        BinRange::new(self.active().min(end), self.active().max(end)).widened(drift)
    }

    pub(super) fn swap_through_bins(&self, input: Side, amount_in: u64) -> Result<BinSwap> {
        self.require_enabled()?;
        let (fees, transfer_fees) = (self.pair().state.fees?, self.pair().transfer_fees());
        let (mut left, mut sent, mut fee) = (transfer_fees[input].net(amount_in).0, 0_u64, 0_u64);
        for (bins, bin) in (1..).zip(&self.offers[input]) {
            let (fill, charged) = fits(fees.fill_with_fee(bin, input, left))?;
            left = fits(left.checked_sub(fill.amount_in))?;
            (sent, fee) = (fits(sent.checked_add(fill.amount_out))?, fee.saturating_add(charged));
            if left == 0 {
                let charged_in = if fees.only_y { Side::B } else { input };
                let quote =
                    SwapQuote::new(self.tokens(), input, amount_in, sent, Pair::oriented(charged_in, fee, 0));
                return Ok(BinSwap { input, quote, end: *bin, in_last_bin: fill, bins });
            }
        }
        Err(ZapError::InsufficientLiquidity.into())
    }

    /// One call that moves both tokens.
    pub(super) fn call_compute(&self) -> Compute {
        self.access.slices.slices.iter().fold(compute::DLMM_CALL, |total, _| total + compute::HOOK)
    }

    pub(super) fn swap_compute(&self, swap: &BinSwap) -> Compute {
        let empty = (swap.end.id.0.abs_diff(self.active()) + 1).saturating_sub(swap.bins);
        self.call_compute()
            + compute::BIN_SWAPPED.times(swap.bins)
            + compute::BIN_SKIPPED.times(empty.min(MAX_SKIPPED_BINS))
    }

    /// A swap that starts elsewhere within the slippage may meet thinner bins, and so cross more.
    pub(super) fn swap_headroom(
        &self,
        context: &Context,
        input: Side,
        amount_in: u64,
        crossed: u32,
    ) -> Compute {
        let is_near = |bin: &&Bin| bin.id.0.abs_diff(self.active()) <= self.drift(context).unsigned_abs();
        // What each bin takes of the input. One behind the price takes back what it now holds.
        let mut takes: Vec<f64> =
            self.offers[input.other()].iter().take_while(is_near).map(offered).collect();
        takes.reverse();
        let starts = takes.len() + self.offers[input].iter().take_while(is_near).count();
        takes.extend(self.offers[input].iter().map(|bin| match input {
            Side::A => offered(bin) / to_float(bin.price),
            Side::B => offered(bin) * to_float(bin.price),
        }));
        let bins_after = |start: usize| {
            let (mut left, mut bins) = (amount_in as f64, 1_u32);
            for taken in &takes[start + 1..] {
                if left > 0.0 {
                    (left, bins) = (left - taken, bins + 1);
                }
            }
            bins
        };
        let most = (0..starts).map(bins_after).max().unwrap_or(0);
        compute::BIN_SWAPPED.times(most.saturating_sub(crossed).clamp(1, MAX_HEADROOM_BINS))
    }
}

/// Of the token that a swap buys.
fn offered(bin: &Bin) -> f64 {
    bin.offers.iter().map(|offer| *offer as f64).sum()
}

impl Pool for DlmmPool {
    fn address(&self) -> Pubkey {
        self.pair().address
    }

    fn tokens(&self) -> Pair<Token> {
        self.pair().tokens
    }

    fn price(&self) -> f64 {
        self.price_of(self.active())
    }

    fn depth(&self) -> f64 {
        let near = ((NEAR_PRICE.ln() / self.step().ln()) as u32).max(1);
        let offered = Pair::from_fn(|input| {
            let bins = self.offers[input].iter().take_while(|bin| bin.id.0.abs_diff(self.active()) <= near);
            bins.map(offered).sum::<f64>()
        });
        offered.a.min(offered.b * self.price())
    }

    fn label(&self) -> &'static str {
        "Meteora DLMM"
    }

    fn serves_extensions(&self) -> bool {
        true
    }

    fn quote_swap(&self, input: Side, amount_in: u64) -> Result<SwapQuote> {
        Ok(self.swap_through_bins(input, amount_in)?.quote)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, most: u64) -> Result<Step> {
        let swap = self.swap_through_bins(input, amount_in)?;
        let mut arrays = self.arrays.liquid(self.accepted(swap.end.id.0, self.drift(context)).arrays());
        if input == Side::A {
            arrays.reverse();
        }
        Ok(Step::new(self.access.swap(input, amount_in, 0, &arrays), self.swap_compute(&swap))
            .with_headroom(self.swap_headroom(context, input, most, swap.bins)))
    }

    fn withdraw(
        &self,
        context: &Context,
        withdrawal: &Withdrawal,
        limit: PartLimit,
    ) -> Result<PlannedWithdrawal> {
        plan_withdrawal(context, self, withdrawal, limit)
    }

    fn part_limit(&self, context: &Context, deposit: &Deposit, from: &SourcePosition) -> Result<PartLimit> {
        Ok(TargetBins::new(context, self, deposit, from)?.part_limit(self))
    }

    fn deposit_target(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        from: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        self.require_enabled()?;
        let target = TargetBins::new(context, &self, deposit, from)?;
        Ok(Box::new(DlmmDeposit::new(self, target, from)))
    }

    fn unswapped_target(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        held: Pair<u64>,
        from: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        self.require_enabled()?;
        let sides = BothSides::new(context, self.clone(), deposit, held, from)?;
        Ok(unswapped(self, move |context, given| sides.plan(context, given)))
    }
}
