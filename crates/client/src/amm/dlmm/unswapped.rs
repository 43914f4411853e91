//! Into a DLMM position with no swap: each token fills its own side of the price.
//!
//! A checked zap swaps until a range's two sides meet, so each side gets a zap of its own.

use std::rc::Rc;

use zap::arguments::{Budget, ShrinkMode};
use zap::errors::ZapError;
use zap::instructions::ZapInDlmmRangeParameters;
use zap::math::dlmm::MAX_NEW_POSITION_BINS;
use zap::math::{Pair, Side, Unsized};

use super::bins::DEFAULT_WIDTH;
use super::deposit::{bin_deposit, relative_to, COARSE_UNITS_PER_BIN};
use super::setup::{Setup, Timing};
use super::target::TargetBins;
use super::{BinArrays, DlmmPool, DlmmQuote};
use crate::amm::{DepositInput, PlannedDeposit, ReceiptBuilder, SourcePosition};
use crate::chain::Context;
use crate::model::{compute, BinRange, Bins, Deposit, Position, Step};
use crate::{Error, Result};

pub(super) struct BothSides {
    pool: Rc<DlmmPool>,
    target: TargetBins,
}

/// One token's deposit.
struct OneSide {
    side: Side,
    bins: BinRange,
    amount: u64,
    quote: DlmmQuote,
}

/// Where the zaps put their bins if the price moves.
#[derive(Clone, Copy)]
struct Placing {
    follows_price: bool,
    /// The bins that may be active when they land.
    accepted: BinRange,
}

impl BothSides {
    pub fn new(
        context: &Context,
        pool: Rc<DlmmPool>,
        deposit: &Deposit,
        held: Pair<u64>,
        from: &SourcePosition,
    ) -> Result<Self> {
        let is_new = matches!(deposit.position, Some(Position::New(_)));
        // The active bin is left out, since a deposit there would buy a share of its other token.
        let bins = match (&deposit.bins, held.a > 0, held.b > 0) {
            (Bins::Natural, true, false) if is_new => Bins::Relative(1..=DEFAULT_WIDTH),
            (Bins::Natural, false, true) if is_new => Bins::Relative(-DEFAULT_WIDTH..=-1),
            (asked, ..) => asked.clone(),
        };
        // A pair that takes fees only in Y refuses X in an active bin that holds Y.
        let favor_x = deposit.favor_x && !pool.pair().state.fees.is_ok_and(|fees| fees.only_y);
        let deposit = Deposit { bins, favor_x, ..deposit.clone() };
        Ok(Self { target: TargetBins::new(context, &pool, &deposit, from)?, pool })
    }

    pub fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let (pool, held) = (&*self.pool, given.held);
        if held != Pair::ZERO
            && Side::BOTH.into_iter().all(|side| held[side] == 0 || self.bins_of(side).count() == 0)
        {
            return Err(Error::InvalidRange("these bins take only the other token, and nothing is swapped"));
        }
        let sides = [self.quote(Side::B, held.b)?, self.quote(Side::A, held.a)?];
        let sides: Vec<OneSide> = sides.into_iter().flatten().collect();
        let quote = self.joined(&sides, held)?;
        let bins = BinRange::spanning(&quote.bins).ok_or(ZapError::NothingToDeposit)?;

        let mut placing = self.placing(context, given, bins)?;
        if placing.follows_price {
            let reach = placing.accepted.upper - pool.active();
            placing.accepted.upper = pool.active() + pool.safe_rise(context, given, &quote, reach);
        }
        let timing = if placing.follows_price { Timing::InZap } else { Timing::AllAhead };
        let setup = Setup::new(context, pool, &self.target, bins, 0, timing)?;
        let zaps = sides.iter().enumerate().map(|(index, one)| {
            let opens = setup.by_zap.filter(|_| index == 0);
            Step { opens, ..self.zap(context, &setup, placing, one, opens.is_some()) }
        });
        let steps = zaps.filter(|_| !self.target.is_divided).collect();

        let mut planned =
            bin_deposit(context, pool, &self.target, setup, quote, None, &self.empty_sides(&sides))?;
        planned.deposited.min_liquidity =
            sides.iter().map(|one| context.slippage.below(one.quote.receipt.liquidity)).sum();
        Ok(PlannedDeposit { steps, ..planned })
    }

    /// The lowest bin that takes X.
    fn first_of_x(&self) -> i32 {
        self.pool.active() + i32::from(!self.target.favor_x)
    }

    fn bins_of(&self, side: Side) -> BinRange {
        let BinRange { lower, upper } = self.target.around(self.pool.active());
        match side {
            Side::A => BinRange::new(lower.max(self.first_of_x()), upper),
            Side::B => BinRange::new(lower, upper.min(self.first_of_x() - 1)),
        }
    }

    /// `None` if the token has no bins, or is too little to fill one.
    fn quote(&self, side: Side, amount: u64) -> Result<Option<OneSide>> {
        let (pool, bins) = (&*self.pool, self.bins_of(side));
        if amount == 0 || bins.count() == 0 {
            return Ok(None);
        }
        let BinRange { lower, upper } = bins.shifted(-pool.active());
        let layout = self.target.strategy.layout(lower, upper, self.target.favor_x);
        let layout = layout.map_err(|_| ZapError::InvalidDlmmZapInParameters)?;
        let quote = pool.pair().quote_zap_in(&pool.arrays, &layout, Pair::oriented(side, amount, 0))?;
        if side == Side::B && upper == 0 && pool.pair().state.fees == Err(Unsized::PoolNotActive) {
            // Y in the active bin would buy a share of the token that the pair is yet to launch.
            return Err(ZapError::PoolNotActive.into());
        }
        Ok((quote.receipt.liquidity > 0).then_some(OneSide { side, bins, amount, quote }))
    }

    /// A new position follows the price as far as its bin arrays reach. Any other must not have a bin change sides.
    fn placing(&self, context: &Context, given: &DepositInput, bins: BinRange) -> Result<Placing> {
        let (pool, active) = (&*self.pool, self.pool.active());
        let drift = pool.drift(context).min(MAX_NEW_POSITION_BINS);
        let opens_itself =
            self.target.existing.is_none() && bins.width() <= MAX_NEW_POSITION_BINS && !given.opens_ahead;
        let follows_price = self.target.is_relative && opens_itself && !self.target.is_divided;
        let existing = BinArrays::load(context.source, pool.pair(), bins.widened(drift).arrays())?;
        let allows = |shift: &i32| {
            if follows_price {
                return bins
                    .shifted(*shift)
                    .arrays()
                    .all(|index| bins.arrays().contains(&index) || existing.contains(index));
            }
            let border = |shift: i32| (self.first_of_x() + shift).clamp(bins.lower, bins.upper + 1);
            border(*shift) == border(0)
        };
        let reach = |step: i32| (1..=drift).map(|far| far * step).take_while(allows).last().unwrap_or(0);
        Ok(Placing { follows_price, accepted: BinRange::new(active + reach(-1), active + reach(1)) })
    }

    fn zap(&self, context: &Context, setup: &Setup, placing: Placing, one: &OneSide, opens: bool) -> Step {
        let (pool, Placing { follows_price, accepted }) = (&*self.pool, placing);
        let budgets = Pair::oriented(one.side, one.amount, 0).map(|amount| Budget::Exact { amount });
        let fixed = ZapInDlmmRangeParameters {
            budget_x: budgets.a,
            budget_y: budgets.b,
            lower_bin_id: one.bins.lower,
            upper_bin_id: one.bins.upper,
            favor_x_in_active_id: self.target.favor_x,
            strategy: self.target.strategy,
            min_active_id: accepted.lower,
            max_active_id: accepted.upper,
            // No swap can meet these.
            min_swap_price: u128::MAX,
            max_swap_price: 0,
            min_liquidity: context.slippage.below(one.quote.receipt.liquidity),
            shrink_mode: ShrinkMode::KeepBoth,
            remaining_accounts_info: setup.access.slices.clone(),
        };
        let (zap, position) = (context.zap, (self.target.address, opens));
        let instruction = if follows_price {
            let [lowest, highest] =
                [accepted.lower, accepted.upper].map(|active| one.bins.shifted(active - pool.active()));
            zap.zap_in_dlmm(
                &setup.access,
                position,
                relative_to(pool.active(), fixed),
                lowest.union(highest).arrays(),
            )
        } else {
            zap.zap_in_dlmm_range(&setup.access, position, fixed, one.bins.arrays())
        };
        let is_coarse = one.amount < COARSE_UNITS_PER_BIN * u64::from(one.bins.count());
        let expected = compute::ZAP
            + compute::DLMM_ACCOUNT
            + pool.call_compute()
            + self.target.deposit_compute(one.bins);
        Step::new(instruction, expected).with_headroom(compute::BIN_COUNTED.times(if is_coarse {
            one.bins.count()
        } else {
            0
        }))
    }

    /// The sides as one quote.
    fn joined(&self, sides: &[OneSide], held: Pair<u64>) -> Result<DlmmQuote> {
        let first = sides.first().ok_or(ZapError::NothingToDeposit)?;
        let mut receipt = ReceiptBuilder::new(held);
        for OneSide { quote, .. } in sides {
            receipt.deposit(quote.receipt.spent.into(), quote.receipt.liquidity)?;
        }
        Ok(DlmmQuote {
            receipt: receipt.receipt(first.quote.receipt.price, None),
            active_after: first.quote.active_after,
            bins: sides.iter().flat_map(|one| one.quote.bins.clone()).collect(),
        })
    }

    /// A side that is only the active bin was hardly asked for.
    fn empty_sides(&self, sides: &[OneSide]) -> Vec<Side> {
        let is_empty =
            |side: &Side| self.bins_of(*side).count() > 1 && sides.iter().all(|one| one.side != *side);
        Side::BOTH.into_iter().filter(is_empty).collect()
    }
}
