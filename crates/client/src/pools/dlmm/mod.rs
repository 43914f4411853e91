//! DLMM.

mod enter;
mod exit;
mod preparation;
mod target;

pub(super) use exit::describe;
pub use exit::MAX_WITHDRAWAL_BINS;
pub use target::MAX_DEPOSIT_BINS;

use std::mem::offset_of;
use std::rc::Rc;

use anchor_lang::Discriminator;
use zap::amm::lb_clmm::accounts::{LbPair, PositionV2};
use zap::amm::lb_clmm::ID_CONST;
use zap::errors::ZapError;
use zap::math::dlmm::{bin_price, Bin, BinId, Fill};
use zap::math::{Pair, Side};

use super::{to_float, Entrance, Exit, Origin, Pace, Pool, PoolLayout, Trade};
use crate::dlmm::{arrays_covering, bin_array_address, bitmap_extension_address, indexes_near};
use crate::dlmm::{BinArrays, DlmmPair, PairAccess};
use crate::error::fits;
use crate::plan::{load, Context, Deposit, Load, Step, Withdrawal};
use crate::preload::Leads;
use crate::token::Token;
use crate::{Account, Error, Pubkey, Result};

pub(super) const LAYOUT: PoolLayout = PoolLayout {
    program: ID_CONST,
    discriminator: LbPair::DISCRIMINATOR,
    mints: Pair::new(8 + offset_of!(LbPair, token_x_mint), 8 + offset_of!(LbPair, token_y_mint)),
    reserves: Pair::new(8 + offset_of!(LbPair, reserve_x), 8 + offset_of!(LbPair, reserve_y)),
};
/// The most further bins that a swap's compute limit allows for.
const MAX_HEADROOM_BINS: u32 = 20;
/// Those of the five arrays that a swap can reach. It passes over an empty array at no cost.
const MAX_SKIPPED_BINS: u32 = 350;

pub(super) struct Dlmm {
    access: PairAccess,
    arrays: BinArrays,
    /// For each input token, the bins that a swap would fill.
    offers: Pair<Vec<Bin>>,
}

/// A swap, and where it ends.
struct Walk {
    trade: Trade,
    end: Bin,
    /// What it put into and took out of the last bin.
    in_last_bin: Fill,
    bins: u32,
}

impl Dlmm {
    pub fn load(context: &Context, pair: &DlmmPair) -> Result<Self> {
        Ok(Self::new(
            pair.access(context.source, context.owner)?,
            BinArrays::load_near(context.source, pair, [])?,
        ))
    }

    fn new(access: PairAccess, arrays: BinArrays) -> Self {
        let offers = Pair::from_fn(|input| arrays.offers(&access.pair, input).collect());
        Self { access, arrays, offers }
    }

    fn pair(&self) -> &DlmmPair {
        &self.access.pair
    }

    fn active(&self) -> i32 {
        self.pair().state.active.0
    }

    fn reward_count(&self) -> u32 {
        exit::reward_mints(&self.pair().account).count() as u32
    }

    fn is_enabled(&self) -> bool {
        self.pair().account.status == 0
    }

    fn require_enabled(&self) -> Result<()> {
        self.is_enabled().then_some(()).ok_or(Error::PoolDisabled(self.address()))
    }

    fn price_of(&self, bin: i32) -> f64 {
        bin_price(self.pair().state.bin_step, BinId(bin)).map_or(f64::MIN_POSITIVE, to_float)
    }

    /// How far the active bin may move within the slippage.
    fn drift(&self, context: &Context) -> i32 {
        context.slippage.in_bins(self.pair().state.bin_step)
    }

    /// The bins that may be active if a swap is expected to end in `end`.
    fn accepted(&self, end: i32, drift: i32) -> (BinId, BinId) {
        (BinId(self.active().min(end) - drift), BinId(self.active().max(end) + drift))
    }

    fn walk(&self, input: Side, amount_in: u64) -> Result<Walk> {
        self.require_enabled()?;
        let (fees, transfer_fees) = (self.pair().state.fees?, self.pair().transfer_fees());
        let (mut left, mut sent, mut fee) = (transfer_fees[input].net(amount_in).0, 0_u64, 0_u64);
        for (bins, bin) in (1..).zip(&self.offers[input]) {
            let (fill, charged) = fits(fees.fill_with_fee(bin, input, left))?;
            left = fits(left.checked_sub(fill.amount_in))?;
            (sent, fee) = (fits(sent.checked_add(fill.amount_out))?, fee.saturating_add(charged));
            if left == 0 {
                let charged_in = if fees.only_y { Side::B } else { input };
                let trade = Trade::new(transfer_fees, input, (amount_in, sent), (charged_in, fee));
                return Ok(Walk { trade, end: *bin, in_last_bin: fill, bins });
            }
        }
        Err(ZapError::InsufficientLiquidity.into())
    }

    /// One call that moves both tokens.
    fn call_load(&self) -> Load {
        self.access.slices.slices.iter().fold(load::DLMM_CALL, |total, _| total + load::HOOK)
    }

    fn swap_load(&self, walk: &Walk) -> Load {
        let empty = (walk.end.id.0.abs_diff(self.active()) + 1).saturating_sub(walk.bins);
        self.call_load()
            + load::BIN_SWAPPED.times(walk.bins)
            + load::BIN_SKIPPED.times(empty.min(MAX_SKIPPED_BINS))
    }

    /// A swap that starts elsewhere within the slippage may meet thinner bins, and so cross more.
    fn swap_headroom(&self, context: &Context, input: Side, amount_in: u64, crossed: u32) -> Load {
        let is_near = |bin: &&Bin| bin.id.0.abs_diff(self.active()) <= self.drift(context).unsigned_abs();
        let offered = |bin: &Bin| bin.offers.iter().map(|offer| *offer as f64).sum::<f64>();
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
        load::BIN_SWAPPED.times(most.saturating_sub(crossed).clamp(1, MAX_HEADROOM_BINS))
    }
}

impl Pool for Dlmm {
    fn address(&self) -> Pubkey {
        self.pair().address
    }

    fn tokens(&self) -> Pair<Token> {
        self.pair().tokens
    }

    fn price(&self) -> f64 {
        self.price_of(self.active())
    }

    fn label(&self) -> &'static str {
        "Meteora DLMM"
    }

    fn serves_extensions(&self) -> bool {
        true
    }

    fn trade(&self, input: Side, amount_in: u64) -> Result<Trade> {
        Ok(self.walk(input, amount_in)?.trade)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, most: u64) -> Result<Step> {
        let walk = self.walk(input, amount_in)?;
        let (lowest, highest) = self.accepted(walk.end.id.0, self.drift(context));
        let mut arrays = self.arrays.liquid(arrays_covering(lowest, highest));
        if input == Side::A {
            arrays.reverse();
        }
        let swap = self.access.swap(input, amount_in, 0, &arrays);
        Ok(Step::new(swap, self.swap_load(&walk))
            .with_headroom(self.swap_headroom(context, input, most, walk.bins)))
    }

    fn exit(&self, context: &Context, withdrawal: &Withdrawal, pace: Pace) -> Result<Exit> {
        exit::plan(context, self, withdrawal, pace)
    }

    fn pace(&self, context: &Context, deposit: &Deposit, origin: &Origin) -> Result<Pace> {
        Ok(target::Target::new(context, self, deposit, origin)?.pace(self))
    }

    fn enter(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        origin: &Origin,
    ) -> Result<Box<dyn Entrance>> {
        self.require_enabled()?;
        let target = target::Target::new(context, &self, deposit, origin)?;
        Ok(Box::new(enter::DlmmEntrance::new(self, target, origin)))
    }
}

pub(super) fn leads(address: &Pubkey, account: &Account) -> Option<Leads> {
    if let Some(position) = account.view::<PositionV2>() {
        let indexes = arrays_covering(BinId(position.lower_bin_id), BinId(position.upper_bin_id));
        let arrays = indexes.map(|index| bin_array_address(&position.lb_pair, index));
        return Some(Leads { accounts: arrays.chain([position.lb_pair]).collect(), mints: Vec::new() });
    }
    let pair = account.view::<LbPair>()?;
    let arrays = indexes_near(pair, None, 0).into_iter().map(|index| bin_array_address(address, index));
    let vaults = exit::reward_mints(pair).map(|(index, _)| pair.reward_infos[usize::from(index)].vault);
    let rewards = exit::reward_mints(pair).map(|(_, mint)| mint);
    Some(Leads {
        accounts: arrays.chain(vaults).chain([bitmap_extension_address(address)]).collect(),
        mints: rewards.chain([pair.token_x_mint, pair.token_y_mint]).collect(),
    })
}
