//! Into a DAMM v1 pool.

use std::cell::Cell;
use std::rc::Rc;

use zap::amm::damm_v1::state;
use zap::errors::ZapError;
use zap::instructions::ZapInDammV1Parameters;
use zap::math::damm_v1::{Curve, Pool as Model};
use zap::math::{mul_div, Pair, Rounding, Side};
use zap::receipts::PoolPrice;

use super::pool::{amounts_at, share_of, trade, traded_to, NO_FEE};
use super::DammV1Pool;
use crate::amm::{
    constant_product, deposited, liquidity_to_ask, unit_amounts, worth, AfterSwap, DepositInput,
    DepositTarget, Estimate, PlannedDeposit, Pool, ReceiptBuilder, SizedSwap,
};
use crate::chain::Context;
use crate::model::{compute, fits, Step};
use crate::Result;

pub(super) struct DammV1Deposit {
    pool: Rc<DammV1Pool>,
    /// A stable pool at the last market price. Finding it takes many swaps, and every estimate needs it.
    at_market: Cell<(f64, Model)>,
}

impl DammV1Deposit {
    pub fn new(pool: Rc<DammV1Pool>) -> Self {
        Self { at_market: Cell::new((pool.price(), pool.model)), pool }
    }

    fn traded_to(&self, price: f64) -> Model {
        let (last_price, last) = self.at_market.get();
        let model = if last_price == price { last } else { traded_to(&self.pool.model, price) };
        self.at_market.set((price, model));
        model
    }

    pub fn plan_unswapped(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let (pool, owner) = (&*self.pool, context.owner);
        if state::is_stable(&pool.account) {
            // It takes any ratio, so its zap never swaps.
            return self.plan(context, given);
        }
        let most = pool.model.balanced_deposit(given.held).ok_or(ZapError::InsufficientLiquidity)?;
        let lp_tokens = liquidity_to_ask(most.lp_tokens.into(), given.held, context.slippage)?;
        let lp_tokens: u64 = fits(lp_tokens.try_into().ok())?;

        let mut receipt = ReceiptBuilder::new(given.held);
        receipt.deposit(fits(pool.model.amounts_of(lp_tokens, Rounding::Up))?, lp_tokens.into())?;
        let receipt = receipt.receipt(PoolPrice::DammV1, None);
        let deposited = deposited(context, pool, pool.lp_token.account_of(&owner), receipt)?.exact();
        let add = Step::new(pool.add_liquidity(owner, lp_tokens, most.cost), compute::DAMM_V1_CALL);
        let amounts_at = amounts_at(pool.model, lp_tokens, deposited.amounts);
        Ok(PlannedDeposit {
            lp_token: Some(pool.lp_token),
            ..PlannedDeposit::new(Vec::new(), vec![add], deposited, amounts_at)
        })
    }
}

impl DepositTarget for DammV1Deposit {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn ratio(&self) -> Pair<f64> {
        ratio(&self.pool.model)
    }

    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate {
        if self.pool.model.curve == Curve::ConstantProduct {
            let swap = |input: Side, amount_in: u64| {
                let (quote, after) = trade(&self.pool, input, amount_in).ok()?;
                Some(AfterSwap { amount_out: quote.amount_out, ratio: ratio(&after) })
            };
            let unit = constant_product(Pair::new(1.0, 1.0), market_price);
            return SizedSwap::new(self, held, swap).estimate_on_curve(unit, market_price);
        }
        let mixed = imbalanced_worth(&self.pool.model, held).unwrap_or_default();
        // The pool makes up the scarcer token inside the deposit, as a swap would.
        let sold = Pair::from_fn(|side| held[side].saturating_sub(mixed[side]));
        let input = if sold.a as f64 * market_price > sold.b as f64 { Side::A } else { Side::B };
        let is_a_swap = mixed[input.other()] > held[input.other()];
        let lp_tokens = self.pool.model.imbalanced_deposit(held).map_or(0, |deposit| deposit.lp_tokens);
        Estimate {
            input,
            amount_in: if is_a_swap { sold[input] } else { 0 },
            value: worth(share_of(&self.traded_to(market_price), lp_tokens), market_price),
        }
    }

    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let (pool, owner) = (&*self.pool, context.owner);
        let mut deposited =
            deposited(context, pool, pool.lp_token.account_of(&owner), pool.quote_zap_in(given.held)?)?;
        let mut fees = Pair::ZERO;
        if let Some(worth) = imbalanced_worth(&pool.model, given.held) {
            let free = imbalanced_worth(&Model { trade_fee: NO_FEE, ..pool.model }, given.held);
            fees = free.and_then(|free| free.checked_sub(worth)).unwrap_or_default();
            deposited = deposited.holding(worth, context.slippage);
        }
        let lp_tokens = deposited.receipt.liquidity.try_into().map_err(|_| ZapError::TypeCastFailed)?;
        let amounts_at = amounts_at(pool.model, lp_tokens, deposited.amounts);
        let min_lp_tokens = context.slippage.below(lp_tokens);
        let params =
            ZapInDammV1Parameters { budget_a: given.budgets.a, budget_b: given.budgets.b, min_lp_tokens };
        let swaps = Pair::from(deposited.receipt.swapped) != Pair::ZERO;
        let may_swap = !swaps && !state::is_stable(&pool.account);
        let zap = Step::new(
            context.zap.zap_in_damm_v1(pool, owner, params),
            compute::ZAP + compute::DAMM_V1_CALL.times(1 + u32::from(swaps)),
        )
        .with_headroom(if may_swap { compute::DAMM_V1_CALL } else { compute::SOLVER_TRIES });
        Ok(PlannedDeposit {
            fees,
            lp_token: Some(pool.lp_token),
            ..PlannedDeposit::new(Vec::new(), vec![zap], deposited, amounts_at)
        })
    }
}

fn ratio(model: &Model) -> Pair<f64> {
    unit_amounts(model.amounts().unwrap_or_default())
}

/// What the LP tokens for an imbalanced deposit would withdraw. `None` unless the pool is stable.
fn imbalanced_worth(model: &Model, amounts: Pair<u64>) -> Option<Pair<u64>> {
    let lp_tokens = model.imbalanced_deposit(amounts)?.lp_tokens;
    let supply = model.lp_supply.checked_add(lp_tokens)?;
    model
        .amounts()?
        .checked_add(amounts)?
        .map(|total| mul_div(total, lp_tokens, supply, Rounding::Down))
        .transpose()
}
