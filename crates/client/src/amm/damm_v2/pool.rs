//! A DAMM v2 pool as the planner sees it.

use std::rc::Rc;

use zap::errors::ZapError;
use zap::math::damm_v2::Curve;
use zap::math::{Pair, Side};

use super::deposit::DammV2Deposit;
use super::withdrawal::plan_withdrawal;
use super::DammV2Pool;
use crate::amm::{
    as_floats, constant_product, curve_depth, to_float, unswapped, AmountsAt, DepositTarget, PartLimit,
    PlannedWithdrawal, Pool, SourcePosition, SwapQuote,
};
use crate::chain::token::Token;
use crate::chain::Context;
use crate::model::{compute, Deposit, Step, Withdrawal};
use crate::{Error, Pubkey, Result};

impl Pool for DammV2Pool {
    fn address(&self) -> Pubkey {
        self.address
    }

    fn tokens(&self) -> Pair<Token> {
        self.tokens
    }

    fn price(&self) -> f64 {
        match self.model.curve {
            Curve::Concentrated { price, .. } => to_float(price.0) * to_float(price.0),
            Curve::Compounding { reserves, .. } => reserves.b as f64 / reserves.a.max(1) as f64,
        }
    }

    fn depth(&self) -> f64 {
        let curve = self.model.curve;
        curve_depth(self.price(), &*amounts_at(curve, curve.liquidity().0))
    }

    fn label(&self) -> &'static str {
        "Meteora DAMM v2"
    }

    fn quote_swap(&self, input: Side, amount_in: u64) -> Result<SwapQuote> {
        Ok(trade(self, input, amount_in)?.0)
    }

    fn swap(&self, context: &Context, input: Side, amount_in: u64, _: u64) -> Result<Step> {
        Ok(Step::new(DammV2Pool::swap(self, context.owner, input, amount_in, 0), compute::DAMM_V2_CALL))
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
        context: &Context,
        deposit: &Deposit,
        _: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        Ok(Box::new(DammV2Deposit::new(context, self, deposit)?))
    }

    fn unswapped_target(
        self: Rc<Self>,
        context: &Context,
        deposit: &Deposit,
        _: Pair<u64>,
        _: &SourcePosition,
    ) -> Result<Box<dyn DepositTarget>> {
        let deposit = DammV2Deposit::new(context, self.clone(), deposit)?;
        Ok(unswapped(self, move |context, given| deposit.plan_unswapped(context, given)))
    }
}

/// Also returns the curve that the swap leaves.
pub(super) fn trade(pool: &DammV2Pool, input: Side, amount_in: u64) -> Result<(SwapQuote, Curve)> {
    require_enabled(pool)?;
    let (rate, transfer_fees) = (pool.model.fee_rate(input)?, pool.transfer_fees());
    let swap = pool.model.quote(&rate, transfer_fees[input].net(amount_in));
    let swap = swap.filter(|swap| swap.curve.liquidity().0 > 0).ok_or(ZapError::InsufficientLiquidity)?;
    let charged = if rate.on_input { input } else { input.other() };
    Ok((
        SwapQuote::new(pool.tokens, input, amount_in, swap.amount_out, Pair::oriented(charged, swap.fee, 0)),
        swap.curve,
    ))
}

pub(super) fn require_enabled(pool: &DammV2Pool) -> Result<()> {
    (pool.account.pool_status == 0).then_some(()).ok_or(Error::PoolDisabled(pool.address))
}

/// The tokens in one unit of liquidity, once the pool has been traded to `price` or to the end of its range.
pub(super) fn unit_at(curve: &Curve, price: f64) -> Pair<f64> {
    let Curve::Concentrated { min, max, .. } = *curve else {
        return constant_product(Pair::new(1.0, 1.0), price);
    };
    let (min, max) = (to_float(min.0), to_float(max.0));
    let root = price.sqrt().max(min).min(max);
    Pair::new((max - root) / max / root, root - min)
}

pub(super) fn amounts_at(curve: Curve, share: u128) -> AmountsAt {
    Rc::new(move |price| match curve {
        Curve::Concentrated { .. } => unit_at(&curve, price).map(|amount| amount * to_float(share)),
        Curve::Compounding { liquidity, reserves } => {
            let owned = share as f64 / liquidity.0.max(1) as f64;
            constant_product(as_floats(reserves), price).map(|amount| amount * owned)
        }
    })
}
