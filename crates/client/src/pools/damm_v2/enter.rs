//! Into a DAMM v2 position.

use std::rc::Rc;

use zap::amm::cp_amm::accounts::Position as PositionAccount;
use zap::instructions::ZapInDammV2Parameters;
use zap::math::damm_v2::Curve;
use zap::math::{Pair, Side};
use zap::receipts::PoolPrice;

use super::{require_enabled, trade};
use crate::damm_v2::{DammV2Pool, DammV2Position, PositionKeys};
use crate::plan::{load, Context, Deposit, OpenedKind, Position, Step};
use crate::pools::entrance::{at_price, deposited, unit_amounts};
use crate::pools::{to_float, Entrance, Entry, Pool, Terms};
use crate::{Error, Result};

/// The position, its NFT's mint with the metadata that DAMM v2 writes, and the NFT's token account.
const POSITION_ACCOUNT_SIZES: [usize; 3] = [8 + size_of::<PositionAccount>(), 465, 165];
/// A deposit above this part of the pool may take the program's slow path: two swaps and three deposits.
const THIN_POOL_DIVISOR: u128 = 10;

/// With fewer base units of a token, rounding can make the program deposit before it swaps as well.
const COARSE_UNITS: u64 = 100_000;

pub(super) struct DammV2Entrance {
    pool: Rc<DammV2Pool>,
    keys: PositionKeys,
    opening: Option<Step>,
}

impl DammV2Entrance {
    pub fn new(context: &Context, pool: Rc<DammV2Pool>, deposit: &Deposit) -> Result<Self> {
        require_enabled(&pool)?;
        let address = match deposit.position.ok_or(Error::PositionRequired)? {
            Position::Existing(address) => address,
            Position::New(nft_mint) => {
                let keys = PositionKeys::of_nft(&nft_mint);
                if !context.exists(&keys.position)? {
                    let rent = POSITION_ACCOUNT_SIZES.into_iter().map(|size| context.rent(size)).sum();
                    let create = pool.create_position(context.owner, context.owner, nft_mint);
                    let opening = Step::new(create, load::DAMM_V2_POSITION).opening(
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
}

impl Entrance for DammV2Entrance {
    fn pool(&self) -> &dyn Pool {
        &*self.pool
    }

    fn after_swap(&self, input: Side, amount_in: u64) -> Option<(u64, Pair<f64>)> {
        trade(&self.pool, input, amount_in).ok().map(|(trade, curve)| (trade.amount_out, ratio(&curve)))
    }

    fn ratio(&self) -> Pair<f64> {
        ratio(&self.pool.model.curve)
    }

    fn entry(&self, context: &Context, terms: &Terms) -> Result<Entry> {
        let (pool, receipt) = (&*self.pool, self.pool.quote_zap_in(terms.held)?);
        let deposited = deposited(context, pool, self.keys.position, receipt)?;
        if pool.model.is_rate_limited() && receipt.swapped.b > 0 && terms.is_listed {
            return Err(Error::RateLimiterConflict);
        }

        let before = pool.model.deposit_price().0;
        let after = if let PoolPrice::DammV2 { sqrt_price } = receipt.price { sqrt_price } else { before };
        // Where the price decides which token arrives, it decides how far the swap goes too. Liquidity is worth
        // the same wherever it was added, so its minimum alone then bounds the result.
        let (min_sqrt_price, max_sqrt_price) = if terms.swing > 0.0 {
            (0, u128::MAX)
        } else {
            let slippage = context.slippage.of_sqrt_price();
            (slippage.below(before.min(after)), slippage.above(before.max(after)))
        };
        let params = ZapInDammV2Parameters {
            budget_a: terms.budgets.a,
            budget_b: terms.budgets.b,
            min_sqrt_price,
            max_sqrt_price,
            min_liquidity: deposited.min_liquidity,
        };
        let zap = context.zap.zap_in_damm_v2_checked(pool, context.owner, self.keys, params, None);
        let headroom = if receipt.liquidity > pool.model.curve.liquidity().0 / THIN_POOL_DIVISOR {
            load::DAMM_V2_CALL.times(3)
        } else if Pair::from(receipt.swapped) == Pair::ZERO
            || deposited.amounts.a.min(deposited.amounts.b) < COARSE_UNITS
        {
            load::DAMM_V2_CALL
        } else {
            load::SOLVER_TRIES
        };
        let zap = Step::new(zap, load::ZAP + load::DAMM_V2_CALL.times(2)).with_headroom(headroom);
        let entry = Entry::new(self.opening.iter().cloned().collect(), zap, deposited);
        let worth = match pool.model.curve {
            Curve::Concentrated { .. } => self.ratio().map(|amount| amount * to_float(receipt.liquidity)),
            Curve::Compounding { .. } => at_price(entry.worth, pool.price()),
        };
        Ok(Entry { worth, ..entry })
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
