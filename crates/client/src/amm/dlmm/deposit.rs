//! Into a DLMM position: the quote, its limits, the instruction and its compute budget.

use std::collections::BTreeSet;
use std::rc::Rc;

use zap::arguments::{Budget, ShrinkMode};
use zap::errors::ZapError;
use zap::instructions::{ZapInDlmmParameters, ZapInDlmmRangeParameters};
use zap::math::dlmm::{Layout, MAX_NEW_POSITION_BINS};
use zap::math::{Pair, Side, Unsized};
use zap::receipts::ZapInReceipt;

use super::composition::Composition;
use super::pool::{BinSwap, MAX_HEADROOM_BINS};
use super::setup::{Setup, Timing};
use super::shape::Shape;
use super::target::TargetBins;
use super::worth::{amounts_at, converted};
use super::{BinArrays, DlmmPool, DlmmQuote, PairAccess};
use crate::amm::{
    added_by, deposited, skipped_sides, value, AfterSwap, DepositInput, DepositTarget, Estimate,
    PlannedDeposit, Pool, SizedSwap, SourcePosition,
};
use crate::chain::Context;
use crate::model::{compute, BinRange, Bounds, Compute, ComputeBudget, Deposited, Step, Warning};
use crate::{Instruction, Result};

/// A range that follows the price further than this would list too many bin arrays.
const MAX_FOLLOWED_BINS: i32 = 70;
/// Each further bin array that the drift could reach costs rent, so a range that pays it follows less far.
const MAX_RENTED_DRIFT: i32 = 20;
/// Near this few base units of a token in a bin, the program counts each bin's rounding.
pub(super) const COARSE_UNITS_PER_BIN: u64 = 128;

pub(super) struct DlmmDeposit {
    pool: Rc<DlmmPool>,
    target: TargetBins,
    /// The bins that this part of a move fills, if not all.
    part_bins: Option<BinRange>,
}

struct QuotedDeposit {
    quote: DlmmQuote,
    bins: BinRange,
    /// How many bins the range follows the price by. `None` for a fixed range.
    followed: Option<i32>,
    /// The bins that may be active when it lands.
    accepted: BinRange,
    swap: Option<BinSwap>,
}

impl DepositTarget for DlmmDeposit {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn ratio(&self) -> Pair<f64> {
        self.shape(self.pool.active()).ratio()
    }

    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate {
        let sized = SizedSwap::new(self, held, |input, amount_in| {
            let swap = self.pool.swap_through_bins(input, amount_in).ok()?;
            Some(AfterSwap { amount_out: swap.quote.amount_out, ratio: self.shape(swap.end.id.0).ratio() })
        });
        let swap = self.pool.swap_through_bins(sized.input, sized.amount_in).ok();
        let active = swap.filter(|_| sized.amount_in > 0).map_or(self.pool.active(), |swap| swap.end.id.0);
        sized.estimate(converted(&self.shape(active).spread(sized.amounts), market_price), market_price)
    }

    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let quoted = self.quote(context, given)?;
        let setup = self.setup(context, given, &quoted)?;
        let zap = Step {
            instruction: self.instruction(context, given, &quoted, &setup.access),
            compute: ComputeBudget {
                expected: self.expected_compute(&quoted),
                headroom: self.headroom(context, given, &quoted),
            },
            opens: setup.by_zap,
        };
        let empty = self.empty_sides(&quoted);
        let planned =
            bin_deposit(context, &self.pool, &self.target, setup, quoted.quote, quoted.swap, &empty)?;
        Ok(PlannedDeposit { steps: vec![zap], ..planned })
    }
}

impl DlmmDeposit {
    pub fn new(pool: Rc<DlmmPool>, target: TargetBins, from: &SourcePosition) -> Self {
        Self { part_bins: from.share.and_then(|share| target.part_bins(&pool, share)), pool, target }
    }

    /// The bins to fill, if the swap ends in `active`.
    fn bins(&self, active: i32) -> BinRange {
        self.part_bins.unwrap_or(self.target.around(active))
    }

    fn shape(&self, active: i32) -> Shape {
        self.target.shape(&self.pool, self.bins(active), active)
    }

    fn layout(&self, bins: BinRange) -> Result<Layout> {
        let BinRange { lower, upper } = bins.shifted(-self.pool.active());
        Ok(self
            .target
            .strategy
            .layout(lower, upper, self.target.favor_x)
            .map_err(|_| ZapError::InvalidDlmmZapInParameters)?)
    }

    fn can_open_itself(&self, given: &DepositInput) -> bool {
        self.target.existing.is_none()
            && self.target.bins.width() <= MAX_NEW_POSITION_BINS
            && !given.opens_ahead
    }

    fn quote(&self, context: &Context, given: &DepositInput) -> Result<QuotedDeposit> {
        let (pool, pair) = (&*self.pool, self.pool.pair());
        let mut bins = self.bins(pool.active());
        if self.target.is_relative {
            let quote = pair.quote_zap_in(&pool.arrays, &self.layout(bins)?, given.held)?;
            quote.receipt.check(0)?;
            bins = self.bins(quote.active_after.0);
            if let Some(drift) = self.followed_drift(context, given, bins)? {
                return self.checked(context, given, quote, Some(drift));
            }
        }
        let quote = pair.quote_zap_in_range(&pool.arrays, &self.layout(bins)?, given.held)?;
        self.checked(context, given, quote, None)
    }

    /// How far a relative range follows the price, if it does. No move of the price may change the rent.
    fn followed_drift(&self, context: &Context, given: &DepositInput, bins: BinRange) -> Result<Option<i32>> {
        let drift = self.pool.drift(context);
        if !self.can_open_itself(given) {
            return Ok(None);
        }
        if drift <= MAX_FOLLOWED_BINS {
            let mut reachable = bins.widened(drift).arrays();
            let existing = BinArrays::load(context.source, self.pool.pair(), reachable.clone())?;
            if reachable.all(|index| bins.arrays().contains(&index) || existing.contains(index)) {
                return Ok(Some(drift));
            }
        }
        Ok(self.target.follows_at_any_rent.then_some(drift.min(MAX_RENTED_DRIFT)))
    }

    /// Refuses a quote that the programs would.
    fn checked(
        &self,
        context: &Context,
        given: &DepositInput,
        quote: DlmmQuote,
        followed: Option<i32>,
    ) -> Result<QuotedDeposit> {
        let pool = &*self.pool;
        quote.receipt.check(0)?;
        let buys_early = quote.bins.iter().any(|(id, added)| *id == quote.active_after && added.b > 0);
        if buys_early && pool.pair().state.fees == Err(Unsized::PoolNotActive) {
            // Y in the active bin would buy a share of the token that the pair is yet to launch.
            return Err(ZapError::PoolNotActive.into());
        }
        let swapped = Pair::from(quote.receipt.swapped);
        let input = Side::BOTH.into_iter().find(|side| swapped[*side] > 0);
        let drift = followed.unwrap_or(pool.drift(context));
        let mut accepted = pool.accepted(quote.active_after.0, drift);
        accepted.upper -= drift - pool.safe_rise(context, given, &quote, drift);
        Ok(QuotedDeposit {
            bins: BinRange::spanning(&quote.bins).ok_or(ZapError::NothingToDeposit)?,
            accepted,
            swap: input.map(|input| pool.swap_through_bins(input, swapped[input])).transpose()?,
            followed,
            quote,
        })
    }

    fn setup(&self, context: &Context, given: &DepositInput, quoted: &QuotedDeposit) -> Result<Setup> {
        let (bins, timing) = match self.part_bins {
            Some(_) => (self.target.bins, Timing::AllAhead),
            None if self.can_open_itself(given) => (quoted.bins, Timing::InZap),
            None => (quoted.bins, Timing::Ahead),
        };
        Setup::new(context, &self.pool, &self.target, bins, quoted.followed.unwrap_or(0), timing)
    }

    /// Those that the swap may pass through, and those that the deposit may fill.
    fn bin_arrays(&self, quoted: &QuotedDeposit) -> BTreeSet<i32> {
        let filled =
            quoted.bins.widened(quoted.followed.unwrap_or(0)).arrays().filter(|_| !self.target.is_divided);
        self.pool.arrays.liquid(quoted.accepted.arrays()).into_iter().chain(filled).collect()
    }

    fn instruction(
        &self,
        context: &Context,
        given: &DepositInput,
        quoted: &QuotedDeposit,
        access: &PairAccess,
    ) -> Instruction {
        let (position, arrays) =
            ((self.target.address, self.can_open_itself(given)), self.bin_arrays(quoted));
        let swap_price = swap_price_limits(context, given, &quoted.quote.receipt);
        let fixed = ZapInDlmmRangeParameters {
            budget_x: given.budgets.a,
            budget_y: given.budgets.b,
            lower_bin_id: quoted.bins.lower,
            upper_bin_id: quoted.bins.upper,
            favor_x_in_active_id: self.target.favor_x,
            strategy: self.target.strategy,
            min_active_id: quoted.accepted.lower,
            max_active_id: quoted.accepted.upper,
            min_swap_price: swap_price.min,
            max_swap_price: swap_price.max,
            min_liquidity: context.slippage.below(quoted.quote.receipt.liquidity),
            shrink_mode: ShrinkMode::KeepBoth,
            remaining_accounts_info: access.slices.clone(),
        };
        match quoted.followed {
            Some(_) => context.zap.zap_in_dlmm(
                access,
                position,
                relative_to(quoted.quote.active_after.0, fixed),
                arrays,
            ),
            None => context.zap.zap_in_dlmm_range(access, position, fixed, arrays),
        }
    }

    fn expected_compute(&self, quoted: &QuotedDeposit) -> Compute {
        let swapping = quoted.swap.as_ref().map(|swap| self.pool.swap_compute(swap)).unwrap_or_default();
        compute::ZAP
            + compute::DLMM_ACCOUNT
            + self.pool.call_compute()
            + self.target.deposit_compute(quoted.bins)
            + swapping
    }

    fn headroom(&self, context: &Context, given: &DepositInput, quoted: &QuotedDeposit) -> Compute {
        let (pool, receipt, width) = (&*self.pool, quoted.quote.receipt, quoted.bins.count());
        let [spent, swapped, received] = [receipt.spent, receipt.swapped, receipt.received].map(Pair::from);

        // Bins that change sides, here or in the position that moves, change what there is to swap.
        let is_fixed = quoted.followed.is_none();
        let may_flip =
            quoted.quote.bins.iter().filter(|(id, _)| is_fixed && quoted.accepted.contains(*id)).count()
                as u32;
        let unsure = (given.uncertain_share + f64::from(may_flip) / f64::from(width)).min(1.0)
            * value(given.held, pool.price());
        let unsure = Pair::new(unsure / pool.price(), unsure);
        let crossed = quoted.swap.as_ref().map_or(0, |swap| swap.bins);
        let [selling, buying] = Side::BOTH.map(|input| {
            pool.swap_headroom(context, input, swapped[input].saturating_add(unsure[input] as u64), crossed)
        });

        let coarse = 1..COARSE_UNITS_PER_BIN * u64::from(width);
        let is_coarse = Side::BOTH
            .into_iter()
            .any(|side| coarse.contains(&given.held[side]) || coarse.contains(&received[side]));
        (if selling.units > buying.units { selling } else { buying })
            + pool.call_compute().times(quoted.swap.is_none().into())
            + compute::BIN_FLIPPED.times(may_flip.min(MAX_HEADROOM_BINS))
            + skipped_sides(pool.tokens(), Pair::from_fn(|side| spent[side] - swapped[side]))
            + compute::BIN_COUNTED.times(if is_coarse && !self.target.is_divided { width } else { 0 })
    }

    fn empty_sides(&self, quoted: &QuotedDeposit) -> Vec<Side> {
        let spans = self.target.shape(&self.pool, quoted.bins, quoted.quote.active_after.0).spans;
        let added = added_by(&*self.pool, &quoted.quote.receipt);
        Side::BOTH.into_iter().filter(|side| spans[*side].count() > 0 && added[*side] == 0).collect()
    }
}

/// All of a deposit but its steps. `empty` are the sides that were asked for, and get nothing.
pub(super) fn bin_deposit(
    context: &Context,
    pool: &DlmmPool,
    target: &TargetBins,
    setup: Setup,
    quote: DlmmQuote,
    swap: Option<BinSwap>,
    empty: &[Side],
) -> Result<PlannedDeposit> {
    let sent = deposited(context, pool, target.address, quote.receipt)?;
    let Composition { given, gained, fees } =
        Composition::new(pool, &quote, swap.as_ref()).unwrap_or_default();
    let amounts =
        Pair::from_fn(|side| sent.amounts[side].saturating_sub(given[side]).saturating_add(gained[side]));
    let (new_bin_arrays, mut warnings) = (setup.new_bin_arrays(), setup.warnings);
    warnings.extend(empty.iter().map(|side| Warning::SideStaysEmpty { mint: pool.mints()[*side] }));
    warnings.extend(BinRange::spanning(&quote.bins).and_then(|bins| pool.far_from_price(bins)));
    let parts = target.parts(pool, &quote, sent.amounts)?;
    let amounts_at = amounts_at(pool, &quote.bins_less(fees));
    let range = Some(setup.range.into());
    let deposited =
        Deposited { range, new_bin_arrays, bins: quote.bins, ..sent.holding(amounts, context.slippage) };
    let planned = PlannedDeposit::new(setup.steps, Vec::new(), deposited, amounts_at);
    Ok(PlannedDeposit { fees, parts, returned_rent: setup.returned_rent, warnings, ..planned })
}

/// The same deposit, with its bins counted from `active`.
pub(super) fn relative_to(active: i32, fixed: ZapInDlmmRangeParameters) -> ZapInDlmmParameters {
    ZapInDlmmParameters {
        budget_x: fixed.budget_x,
        budget_y: fixed.budget_y,
        min_delta_id: fixed.lower_bin_id - active,
        max_delta_id: fixed.upper_bin_id - active,
        favor_x_in_active_id: fixed.favor_x_in_active_id,
        strategy: fixed.strategy,
        min_active_id: fixed.min_active_id,
        max_active_id: fixed.max_active_id,
        min_swap_price: fixed.min_swap_price,
        max_swap_price: fixed.max_swap_price,
        min_liquidity: fixed.min_liquidity,
        shrink_mode: fixed.shrink_mode,
        remaining_accounts_info: fixed.remaining_accounts_info,
    }
}

/// Only a known amount of one token makes a swap whose direction and size are known. Any other swap is
/// bounded by the active bin and the minimum liquidity alone.
fn swap_price_limits(context: &Context, given: &DepositInput, receipt: &ZapInReceipt) -> Bounds<u128> {
    let is_known = Side::BOTH.into_iter().any(|side| {
        matches!(
            (given.budgets[side], given.budgets[side.other()]),
            (Budget::Exact { .. }, Budget::Exact { amount: 0 })
        )
    });
    let (x, y) = (receipt.swapped.a + receipt.received.a, receipt.swapped.b + receipt.received.b);
    let price = (u128::from(y) << 64).checked_div(x.into()).filter(|_| is_known);
    price.map_or(Bounds { min: 0, max: u128::MAX }, |price| Bounds {
        min: context.slippage.below(price),
        max: context.slippage.above(price),
    })
}
