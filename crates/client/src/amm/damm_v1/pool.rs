//! A DAMM v1 pool as the planner sees it.

use std::rc::Rc;

use zap::amm::damm_v1::state;
use zap::errors::ZapError;
use zap::math::damm_v1::{Curve, FeeFraction, Pool as Model};
use zap::math::{Pair, Rounding, Side};

use super::deposit::DammV1Deposit;
use super::withdrawal::plan_withdrawal;
use super::DammV1Pool;
use crate::amm::{
    as_floats, constant_product, curve_depth, unswapped, value, AmountsAt, DepositTarget, PartLimit,
    PlannedWithdrawal, Pool, SourcePosition, SwapQuote, SAME_PRICE,
};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{compute, Deposit, Step, Withdrawal};
use crate::{Error, Pubkey, Result};

/// A stable pool's price is read from swaps of this part of a reserve.
const PROBE_DIVISOR: u64 = 1_000;
/// A trade to a price is sized to one part in 2^20 of the pool.
const HALVINGS: u32 = 20;
pub(super) const NO_FEE: FeeFraction = FeeFraction { numerator: 0, denominator: 1 };

impl Pool for DammV1Pool {
    fn address(&self) -> Pubkey {
        self.address
    }

    fn tokens(&self) -> Pair<Token> {
        self.tokens
    }

    fn price(&self) -> f64 {
        spot_price(&self.model).unwrap_or(1.0)
    }

    fn depth(&self) -> f64 {
        let amounts = self.model.amounts().unwrap_or_default();
        curve_depth(self.price(), &*amounts_at(self.model, self.model.lp_supply, amounts))
    }

    fn label(&self) -> &'static str {
        "Meteora"
    }

    fn quote_swap(&self, input: Side, amount_in: u64) -> Result<SwapQuote> {
        Ok(trade(self, input, amount_in)?.0)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, _: u64) -> Result<Step> {
        Ok(Step::new(DammV1Pool::swap(self, context.owner, input, amount_in, 0), compute::DAMM_V1_CALL))
    }

    fn withdraw(
        &self,
        context: &Context,
        withdrawal: &Withdrawal,
        _: PartLimit,
    ) -> Result<PlannedWithdrawal> {
        plan_withdrawal(context, self, withdrawal)
    }

    fn deposit_target(
        self: Rc<Self>,
        _: &Context,
        _: &Deposit,
        _: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        require_enabled(&self)?;
        Ok(Box::new(DammV1Deposit::new(self)))
    }

    fn unswapped_target(
        self: Rc<Self>,
        _: &Context,
        _: &Deposit,
        _: Pair<u64>,
        _: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        require_enabled(&self)?;
        let deposit = DammV1Deposit::new(self.clone());
        Ok(unswapped(self, move |context, given| deposit.plan_unswapped(context, given)))
    }
}

fn require_enabled(pool: &DammV1Pool) -> Result<()> {
    pool.account.enabled.then_some(()).ok_or(Error::PoolDisabled(pool.address))
}

/// Also returns the pool that the swap leaves.
pub(super) fn trade(pool: &DammV1Pool, input: Side, amount_in: u64) -> Result<(SwapQuote, Model)> {
    require_enabled(pool)?;
    if !state::is_active(&pool.account, &pool.clock) {
        return Err(ZapError::PoolNotActive.into());
    }
    let mut after = pool.model;
    match after.swap(input, amount_in) {
        Some(swap) => Ok((
            SwapQuote::new(
                pool.tokens,
                input,
                amount_in,
                swap.amount_out,
                Pair::oriented(input, swap.trade_fee, 0),
            ),
            after,
        )),
        // The least fees, and a vault share's rounding, take more than dust has.
        None if pool.model.amounts().is_some_and(|amounts| amount_in < amounts[input] / PROBE_DIVISOR) => {
            Ok((SwapQuote::default(), pool.model))
        }
        None => Err(ZapError::InsufficientLiquidity.into()),
    }
}

pub(super) fn spot_price(model: &Model) -> Option<f64> {
    let amounts = model.amounts().filter(|amounts| amounts.a > 0 && amounts.b > 0)?;
    let rate = |input: Side| -> Option<f64> {
        let amount_in = amounts[input] / PROBE_DIVISOR;
        let amount_out = Model { trade_fee: NO_FEE, ..*model }.swap(input, amount_in)?.amount_out;
        (amount_out > 0).then(|| amount_out as f64 / amount_in as f64)
    };
    let rates = if model.curve == Curve::ConstantProduct { None } else { rate(Side::A).zip(rate(Side::B)) };
    // The two directions' price impacts cancel.
    Some(rates.map_or(amounts.b as f64 / amounts.a as f64, |(selling, buying)| (selling / buying).sqrt()))
}

/// The pool after traders who pay no fee have moved it to `price`.
pub(super) fn traded_to(model: &Model, price: f64) -> Model {
    let Some(now) = spot_price(model).filter(|now| (price / now - 1.0).abs() > SAME_PRICE) else {
        return *model;
    };
    let input = if price < now { Side::A } else { Side::B };
    let after = |amount_in: u64| -> Option<Model> {
        let mut moved = Model { trade_fee: NO_FEE, ..*model };
        moved.swap(input, amount_in)?;
        ((spot_price(&moved)? > price) == (input == Side::A)).then_some(moved)
    };
    let whole = value(model.amounts().unwrap_or_default(), now) / if input == Side::A { now } else { 1.0 };
    let (mut moved, mut amount_in) = (*model, 0_u64);
    for step in (0..HALVINGS).map(|halvings| whole as u64 >> halvings) {
        if let Some(further) = amount_in.checked_add(step).and_then(after) {
            (moved, amount_in) = (further, amount_in + step);
        }
    }
    moved
}

/// For `lp_tokens` that stand for `amounts` now.
pub(super) fn amounts_at(model: Model, lp_tokens: u64, amounts: Pair<u64>) -> AmountsAt {
    Rc::new(move |price| match model.curve {
        Curve::ConstantProduct => constant_product(as_floats(amounts), price),
        Curve::Stable(_) => share_of(&traded_to(&model, price), lp_tokens),
    })
}

pub(super) fn share_of(model: &Model, lp_tokens: u64) -> Pair<f64> {
    as_floats(model.amounts_of(lp_tokens, Rounding::Down).unwrap_or_default())
}
