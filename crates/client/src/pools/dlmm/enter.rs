//! Into a DLMM position: its shape, the drift of the price, and the limits.

use std::rc::Rc;

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::arguments::{Budget, ShrinkMode, StrategyType};
use zap::errors::ZapError;
use zap::instructions::{ZapInDlmmParameters, ZapInDlmmRangeParameters};
use zap::math::dlmm::{BinId, Layout, MAX_NEW_POSITION_BINS};
use zap::math::{Pair, Side, Unsized, FEE_DENOMINATOR};
use zap::receipts::ZapInReceipt;

use super::preparation::Preparation;
use super::target::Target;
use super::{Dlmm, Walk, MAX_HEADROOM_BINS};
use crate::dlmm::{arrays_covering, BinArrays, DlmmQuote};
use crate::plan::{load, Context, Load, OpenedKind, Step, Warning};
use crate::pools::entrance::deposited;
use crate::pools::{skipped_sides, to_float, value, Entrance, Entry, Origin, Pool, Terms};
use crate::Result;

/// A range that follows the price further than this would list too many bin arrays.
const MAX_FOLLOWED_BINS: i32 = 70;
/// Each further bin array that the drift could reach costs rent, so a range that pays it follows less far.
const MAX_RENTED_DRIFT: i32 = 20;
/// Near this few base units of a token in a bin, the program counts each bin's rounding.
const COARSE_UNITS_PER_BIN: u64 = 128;

pub(super) struct DlmmEntrance {
    pool: Rc<Dlmm>,
    target: Target,
    /// The bins that this part of a move fills, if not all.
    slice: Option<(i32, i32)>,
}

/// A deposit into the active bin buys a share of both its tokens, and pays a fee as if for that swap.
#[derive(Default)]
struct Mixing {
    given: Pair<u64>,
    gained: Pair<u64>,
    fees: Pair<u64>,
}

impl DlmmEntrance {
    pub fn new(pool: Rc<Dlmm>, target: Target, origin: &Origin) -> Self {
        Self { slice: origin.share.and_then(|share| target.slice(&pool, share)), pool, target }
    }

    /// The bins to fill, if the swap ends in `active`.
    fn bins(&self, active: i32) -> (i32, i32) {
        self.slice.unwrap_or(self.target.around(active))
    }

    fn layout(&self, (lowest, highest): (i32, i32), active: i32) -> Result<Layout> {
        let layout = self.target.strategy.layout(lowest - active, highest - active, self.target.favor_x);
        Ok(layout.map_err(|_| ZapError::InvalidDlmmZapInParameters)?)
    }

    /// For each token, the distances from `active` of its nearest and its farthest bin.
    fn spans(&self, active: i32) -> Pair<(i32, i32)> {
        let ((lowest, highest), favor_x) = (self.bins(active), i32::from(self.target.favor_x));
        Pair::new(
            ((lowest - active).max(1 - favor_x), highest - active),
            ((active - highest).max(favor_x), active - lowest),
        )
    }

    /// What lines that meet at the active bin cost.
    fn ratio_at(&self, active: i32, price: f64) -> Pair<f64> {
        let spans = self.spans(active);
        let has_bins = spans.map(|(near, far)| near <= far);
        if !(has_bins.a && has_bins.b) {
            return has_bins.map(|has_bins| f64::from(u8::from(has_bins)));
        }
        let step = 1.0 + f64::from(self.pool.pair().state.bin_step) / 10_000.0;
        Pair::from_fn(|side| {
            let ((near, far), fall) = (spans[side], if side == Side::A { step } else { 1.0 });
            let (mut total, mut unit_cost) = (0.0, if side == Side::A { 1.0 / price } else { 1.0 });
            for distance in 0..=far {
                let weight = match self.target.strategy {
                    _ if distance < near => 0.0,
                    StrategyType::Spot => 1.0,
                    StrategyType::Curve => f64::from(far + 1 - distance) / f64::from(far + 1),
                    StrategyType::BidAsk => f64::from(distance + 1),
                };
                (total, unit_cost) = (total + weight * unit_cost, unit_cost / fall);
            }
            total
        })
    }

    /// Also returns how far the range follows the price, if it does. No move may change the rent.
    fn quote(&self, context: &Context, terms: &Terms) -> Result<(DlmmQuote, Option<i32>)> {
        let (pool, active) = (&*self.pool, self.pool.active());
        let mut bins = self.bins(active);
        if self.target.is_relative {
            let quote = pool.pair().quote_zap_in(&pool.arrays, &self.layout(bins, active)?, terms.held)?;
            quote.receipt.check(0)?;
            bins = self.bins(quote.active_after.0);
            let drift = pool.drift(context);
            if self.can_open_itself(terms) && drift <= MAX_FOLLOWED_BINS {
                let needed = arrays_covering(BinId(bins.0), BinId(bins.1));
                let mut reachable = arrays_covering(BinId(bins.0 - drift), BinId(bins.1 + drift));
                let existing = BinArrays::load(context.source, pool.pair(), reachable.clone())?;
                if reachable.all(|index| needed.contains(&index) || existing.contains(index)) {
                    return Ok((quote, Some(drift)));
                }
            }
            if self.can_open_itself(terms) && self.target.follows_at_any_rent {
                return Ok((quote, Some(drift.min(MAX_RENTED_DRIFT))));
            }
        }
        Ok((pool.pair().quote_zap_in_range(&pool.arrays, &self.layout(bins, active)?, terms.held)?, None))
    }

    fn can_open_itself(&self, terms: &Terms) -> bool {
        self.target.existing.is_none() && self.target.width() <= MAX_NEW_POSITION_BINS && !terms.opens_ahead
    }

    /// What the zap takes as quoted, and what a price that moves within the slippage can add.
    fn load(
        &self,
        context: &Context,
        terms: &Terms,
        (quote, swap): (&DlmmQuote, Option<&(Side, Walk)>),
        follows_price: bool,
    ) -> (Load, Load) {
        let (pool, width) = (&*self.pool, quote.bins.len() as u32);
        let [spent, swapped, received] =
            [quote.receipt.spent, quote.receipt.swapped, quote.receipt.received].map(Pair::from);
        let bins =
            quote.bins.first().map_or((0, 0), |(first, _)| (first.0, first.0 + width.cast_signed() - 1));
        let depositing = load::ZAP + load::DLMM_ACCOUNT + pool.call_load() + self.target.deposit_load(bins);
        let crossed = swap.map_or(0, |(_, walk)| walk.bins);
        let swapping = swap.map(|(_, walk)| pool.swap_load(walk)).unwrap_or_default();

        // Bins that change sides, here or in the position that moves, change what there is to swap.
        let (lowest, highest) = pool.accepted(quote.active_after.0, pool.drift(context));
        let may_flip =
            quote.bins.iter().filter(|(id, _)| !follows_price && (lowest..=highest).contains(id)).count()
                as u32;
        let unsure =
            (terms.swing + f64::from(may_flip) / f64::from(width)).min(1.0) * value(terms.held, pool.price());
        let unsure = Pair::new(unsure / pool.price(), unsure);
        let further = Side::BOTH.map(|input| {
            pool.swap_headroom(context, input, swapped[input].saturating_add(unsure[input] as u64), crossed)
        });
        let mut headroom = if further[0].units > further[1].units { further[0] } else { further[1] };
        headroom = headroom
            + pool.call_load().times(swap.is_none().into())
            + load::BIN_FLIPPED.times(may_flip.min(MAX_HEADROOM_BINS));
        headroom = headroom + skipped_sides(pool.tokens(), Pair::from_fn(|side| spent[side] - swapped[side]));

        let coarse = 1..COARSE_UNITS_PER_BIN * u64::from(width);
        let is_coarse = Side::BOTH
            .into_iter()
            .any(|side| coarse.contains(&terms.held[side]) || coarse.contains(&received[side]));
        (depositing + swapping, headroom + load::BIN_COUNTED.times(if is_coarse { width } else { 0 }))
    }

    fn mixing(&self, quote: &DlmmQuote, swap: Option<&(Side, Walk)>) -> Option<Mixing> {
        let (pool, active) = (&*self.pool, quote.active_after);
        let added = quote.bins.iter().find(|(id, _)| *id == active)?.1;
        let (bin, price) = (pool.arrays.bin(active)?, pool.price_of(active.0));
        // The fee is charged before the pair opens too.
        let as_if_open = LbPair { activation_point: 0, ..pool.pair().account };
        let fees = state::pair(&as_if_open, &pool.pair().clock).fees.ok()?;
        let rate = fees.rate_in(active) as f64 / FEE_DENOMINATOR as f64;
        let mut values = Pair::new(bin.amount_x as f64 * price, bin.amount_y as f64);
        if let Some((input, walk)) = swap {
            // A fee on the output leaves the bin with it.
            let unit_of_y = if fees.only_y { 1.0 / (1.0 - rate) } else { 1.0 };
            let unit = if *input == Side::B { price } else { unit_of_y };
            let bought = (walk.in_last_bin.amount_out as f64 * unit).min(values[input.other()]);
            values = Pair::oriented(*input, values[*input] + bought, values[input.other()] - bought);
        }
        let side = if added.a > 0 { Side::A } else { Side::B };
        let total = values.a + values.b + value(added, price);
        let (amount, other_share) = (added[side] as f64, values[side.other()] / total);
        let fee = amount * other_share * rate * (1.0 + rate);
        // The fee buys no share, so it comes out of both tokens alike.
        let turned = (amount - fee) * other_share;
        let gained = if side == Side::A { turned * price } else { turned / price };
        Some(Mixing {
            given: Pair::oriented(side, (turned + fee) as u64, 0),
            gained: Pair::oriented(side, 0, gained as u64),
            fees: Pair::oriented(side, fee as u64, 0),
        })
    }
}

impl Entrance for DlmmEntrance {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn after_swap(&self, input: Side, amount_in: u64) -> Option<(u64, Pair<f64>)> {
        let walk = self.pool.walk(input, amount_in).ok()?;
        Some((walk.trade.amount_out, self.ratio_at(walk.end.id.0, to_float(walk.end.price))))
    }

    fn ratio(&self) -> Pair<f64> {
        self.ratio_at(self.pool.active(), self.pool.price())
    }

    /// Bins keep their prices, so the tokens count as they are.
    fn markdown(&self, _: Pair<f64>) -> f64 {
        1.0
    }

    fn entry(&self, context: &Context, terms: &Terms) -> Result<Entry> {
        let (pool, target) = (&*self.pool, &self.target);
        let (quote, followed) = self.quote(context, terms)?;
        let mut deposited = deposited(context, pool, target.address, quote.receipt)?;
        let buys_early = quote.bins.iter().any(|(id, added)| *id == quote.active_after && added.b > 0);
        if buys_early && pool.pair().state.fees == Err(Unsized::PoolNotActive) {
            // Y in the active bin would buy a share of the token that the pair is yet to launch.
            return Err(ZapError::PoolNotActive.into());
        }
        let ends = quote.bins.first().zip(quote.bins.last());
        let (lowest, highest) =
            ends.map(|(low, high)| (low.0 .0, high.0 .0)).ok_or(ZapError::NothingToDeposit)?;
        let (after, drift) = (quote.active_after.0, followed.unwrap_or(0));
        let covered = if self.slice.is_some() { target.bins } else { (lowest, highest) };
        let opening = (self.can_open_itself(terms), self.slice.is_some());
        let prepared = Preparation::new(context, (pool, target), (covered, drift), opening)?;

        let (min_active, max_active) = pool.accepted(after, followed.unwrap_or(pool.drift(context)));
        let mut arrays = pool.arrays.liquid(arrays_covering(min_active, max_active));
        arrays.extend(arrays_covering(BinId(lowest - drift), BinId(highest + drift)));
        arrays.sort_unstable();
        arrays.dedup();

        let (min_swap_price, max_swap_price) = swap_price_limits(context, terms, &quote.receipt);
        macro_rules! zap {
            ($builder:ident, $parameters:ident { $($range:tt)* }) => {{
                let params = $parameters {
                    budget_x: terms.budgets.a,
                    budget_y: terms.budgets.b,
                    favor_x_in_active_id: target.favor_x,
                    strategy: target.strategy,
                    min_active_id: min_active.0,
                    max_active_id: max_active.0,
                    min_swap_price,
                    max_swap_price,
                    min_liquidity: deposited.min_liquidity,
                    shrink_mode: ShrinkMode::KeepBoth,
                    remaining_accounts_info: prepared.access.slices.clone(),
                    $($range)*
                };
                context.zap.$builder(&prepared.access, (target.address, prepared.opens_itself), params, arrays)
            }};
        }
        let zap = if followed.is_some() {
            zap!(
                zap_in_dlmm,
                ZapInDlmmParameters { min_delta_id: lowest - after, max_delta_id: highest - after }
            )
        } else {
            zap!(zap_in_dlmm_range, ZapInDlmmRangeParameters { lower_bin_id: lowest, upper_bin_id: highest })
        };

        let swapped = Pair::from(quote.receipt.swapped);
        let input = Side::BOTH.into_iter().find(|side| swapped[*side] > 0);
        let swap =
            input.map(|input| pool.walk(input, swapped[input]).map(|walk| (input, walk))).transpose()?;
        let (load, headroom) = self.load(context, terms, (&quote, swap.as_ref()), followed.is_some());
        let mut zap = Step::new(zap, load).with_headroom(headroom);
        zap.opens = prepared.by_zap;

        let mut warnings = prepared.warnings;
        let has_bins = Pair::new(
            highest + i32::from(target.favor_x) > after,
            lowest + i32::from(target.favor_x) <= after,
        );
        let empty_sides =
            Side::BOTH.into_iter().filter(|side| has_bins[*side] && deposited.amounts[*side] == 0);
        warnings.extend(empty_sides.map(|side| Warning::SideStaysEmpty { mint: pool.tokens()[side].mint }));
        let Mixing { given, gained, fees } = self.mixing(&quote, swap.as_ref()).unwrap_or_default();
        let sent = deposited.amounts;
        let worth = Pair::from_fn(|side| sent[side].saturating_sub(fees[side]) as f64);
        deposited.amounts =
            Pair::from_fn(|side| sent[side].saturating_sub(given[side]).saturating_add(gained[side]));
        deposited.min_amounts = deposited.amounts.map(|amount| context.slippage.below(amount));
        deposited.range = Some(prepared.range.0..=prepared.range.1);
        let opened = prepared.setup.iter().filter_map(|step| step.opens);
        deposited.new_bin_arrays = opened.filter(|opened| opened.kind == OpenedKind::BinArray).count();
        deposited.bins = quote.bins;
        Ok(Entry { worth, fees, warnings, ..Entry::new(prepared.setup, zap, deposited) })
    }
}

/// Only a known amount of one token makes a swap whose direction and size are known. Any other swap is
/// bounded by the active bin and the minimum liquidity alone.
fn swap_price_limits(context: &Context, terms: &Terms, receipt: &ZapInReceipt) -> (u128, u128) {
    let is_known = Side::BOTH.into_iter().any(|side| {
        matches!(
            (terms.budgets[side], terms.budgets[side.other()]),
            (Budget::Exact { .. }, Budget::Exact { amount: 0 })
        )
    });
    let (x, y) = (receipt.swapped.a + receipt.received.a, receipt.swapped.b + receipt.received.b);
    let price = (u128::from(y) << 64).checked_div(x.into()).filter(|_| is_known);
    price.map_or((0, u128::MAX), |price| (context.slippage.below(price), context.slippage.above(price)))
}
