//! Into a DAMM v2 position.

use std::rc::Rc;

use zap::amm::cp_amm::accounts::Position as PositionAccount;
use zap::instructions::ZapInDammV2Parameters;
use zap::math::damm_v2::Curve;
use zap::math::{Liquidity, Pair, Rounding, Side};
use zap::receipts::PoolPrice;

use super::pool::{amounts_at, require_enabled, trade, unit_at};
use super::{DammV2Pool, DammV2Position, PositionKeys};
use crate::amm::{
    deposited, liquidity_to_ask, to_float, unit_amounts, AfterSwap, DepositInput, DepositTarget, Estimate,
    PlannedDeposit, Pool, ReceiptBuilder, SizedSwap,
};
use crate::chain::Context;
use crate::model::{compute, fits, Bounds, Compute, Deposit, Deposited, OpenedKind, Position, Step};
use crate::{Error, Result};

/// The position, its NFT's mint with the metadata that DAMM v2 writes, and the NFT's token account.
const POSITION_ACCOUNT_SIZES: [usize; 3] = [8 + size_of::<PositionAccount>(), 465, 165];
/// A deposit above this part of the pool may take the program's slow path: two swaps and three deposits.
const THIN_POOL_DIVISOR: u128 = 10;

/// With fewer base units of a token, rounding can make the program deposit before it swaps as well.
const COARSE_UNITS: u64 = 100_000;

pub(super) struct DammV2Deposit {
    pool: Rc<DammV2Pool>,
    keys: PositionKeys,
    opening: Option<Step>,
}

impl DammV2Deposit {
    pub fn new(context: &Context, pool: Rc<DammV2Pool>, deposit: &Deposit) -> Result<Self> {
        require_enabled(&pool)?;
        let address = match deposit.position.ok_or(Error::PositionRequired)? {
            Position::Existing(address) => address,
            Position::New(nft_mint) => {
                let keys = PositionKeys::of_nft(&nft_mint);
                if !context.exists(&keys.position)? {
                    let rent = POSITION_ACCOUNT_SIZES.into_iter().map(|size| context.rent(size)).sum();
                    let create = pool.create_position(context.owner, context.owner, nft_mint);
                    let opening = Step::new(create, compute::DAMM_V2_POSITION).opening(
                        keys.position,
                        OpenedKind::Position,
                        rent,
                    );
                    return Ok(Self { pool, keys, opening: Some(opening) });
                }
                keys.position
            }
        };
        let keys =
            DammV2Position::load(context.source, &address)?.keys(context.source, &pool, &context.owner)?;
        Ok(Self { pool, keys, opening: None })
    }

    /// Where the price decides which token arrives, it decides how far the swap goes too. Liquidity is worth
    /// the same wherever it was added, so its minimum alone then bounds the result.
    fn sqrt_price_bounds(&self, context: &Context, given: &DepositInput, quoted: PoolPrice) -> Bounds<u128> {
        if given.uncertain_share > 0.0 {
            return Bounds { min: 0, max: u128::MAX };
        }
        let (before, slippage) = (self.pool.model.deposit_price().0, context.slippage.of_sqrt_price());
        let after = if let PoolPrice::DammV2 { sqrt_price } = quoted { sqrt_price } else { before };
        Bounds { min: slippage.below(before.min(after)), max: slippage.above(before.max(after)) }
    }

    fn headroom(&self, Deposited { receipt, amounts, .. }: &Deposited) -> Compute {
        if receipt.liquidity > self.pool.model.curve.liquidity().0 / THIN_POOL_DIVISOR {
            compute::DAMM_V2_CALL.times(3)
        } else if Pair::from(receipt.swapped) == Pair::ZERO || amounts.a.min(amounts.b) < COARSE_UNITS {
            compute::DAMM_V2_CALL
        } else {
            compute::SOLVER_TRIES
        }
    }

    pub fn plan_unswapped(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let (pool, curve, fees) = (&*self.pool, &self.pool.model.curve, self.pool.transfer_fees());
        let cost = |liquidity: Liquidity| {
            fits(curve.amounts(liquidity, Rounding::Up).and_then(|net| fees.gross(net)))
        };
        let most = fits(curve.liquidity_for(fees.net(given.held)))?;
        let liquidity = Liquidity(liquidity_to_ask(most.0, given.held, context.slippage)?);

        let mut receipt = ReceiptBuilder::new(given.held);
        receipt.deposit(cost(liquidity)?, liquidity.0)?;
        let receipt = receipt.receipt(PoolPrice::DammV2 { sqrt_price: pool.model.deposit_price().0 }, None);
        let deposited = deposited(context, pool, self.keys.position, receipt)?.exact();
        let add = Step::new(
            pool.add_liquidity(context.owner, self.keys, liquidity, cost(most)?),
            compute::DAMM_V2_CALL,
        );
        let amounts_at = amounts_at(*curve, liquidity.0);
        Ok(PlannedDeposit::new(self.opening.iter().cloned().collect(), vec![add], deposited, amounts_at))
    }
}

impl DepositTarget for DammV2Deposit {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn ratio(&self) -> Pair<f64> {
        ratio(&self.pool.model.curve)
    }

    fn estimate(&self, held: Pair<u64>, market_price: f64) -> Estimate {
        let swap = |input: Side, amount_in: u64| {
            let (quote, after) = trade(&self.pool, input, amount_in).ok()?;
            Some(AfterSwap { amount_out: quote.amount_out, ratio: ratio(&after) })
        };
        SizedSwap::new(self, held, swap)
            .estimate_on_curve(unit_at(&self.pool.model.curve, market_price), market_price)
    }

    fn plan(&self, context: &Context, given: &DepositInput) -> Result<PlannedDeposit> {
        let (pool, receipt) = (&*self.pool, self.pool.quote_zap_in(given.held)?);
        let deposited = deposited(context, pool, self.keys.position, receipt)?;
        if pool.model.is_rate_limited() && receipt.swapped.b > 0 && given.is_listed {
            return Err(Error::RateLimiterConflict);
        }
        let sqrt_price = self.sqrt_price_bounds(context, given, receipt.price);
        let params = ZapInDammV2Parameters {
            budget_a: given.budgets.a,
            budget_b: given.budgets.b,
            min_sqrt_price: sqrt_price.min,
            max_sqrt_price: sqrt_price.max,
            min_liquidity: deposited.min_liquidity,
        };
        let zap = context.zap.zap_in_damm_v2_checked(pool, context.owner, self.keys, params, None);
        let zap = Step::new(zap, compute::ZAP + compute::DAMM_V2_CALL.times(2))
            .with_headroom(self.headroom(&deposited));
        let amounts_at = amounts_at(pool.model.curve, receipt.liquidity);
        Ok(PlannedDeposit::new(self.opening.iter().cloned().collect(), vec![zap], deposited, amounts_at))
    }
}

fn ratio(curve: &Curve) -> Pair<f64> {
    match *curve {
        Curve::Concentrated { price, min, max, .. } => Pair::new(
            to_float(max.0.saturating_sub(price.0)) / to_float(max.0) / to_float(price.0),
            to_float(price.0.saturating_sub(min.0)),
        ),
        Curve::Compounding { reserves, .. } => unit_amounts(reserves),
    }
}
