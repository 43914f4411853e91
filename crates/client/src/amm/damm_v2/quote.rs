//! Runs the program's steps on a copy of the pool.

use zap::errors::ZapError;
use zap::math::damm_v2::size_swap;
use zap::math::{Pair, Side, SizedSwap};
use zap::receipts::{PoolPrice, ZapInReceipt};

use super::DammV2Pool;
use crate::amm::ReceiptBuilder;
use crate::model::fits;
use crate::Result;

impl DammV2Pool {
    /// The receipt of a zap in that runs on this state, to the base unit.
    pub fn quote_zap_in(&self, budget: Pair<u64>) -> Result<ZapInReceipt> {
        let (mut pool, mut receipt) = (self.clone(), ReceiptBuilder::new(budget));
        let mut price = PoolPrice::DammV2 { sqrt_price: pool.model.deposit_price().0 };
        let mut sized = size_swap(&pool.model, &pool.transfer_fees(), receipt.held);
        if !matches!(sized, Ok(Some(SizedSwap { settles: true, .. }))) {
            pool.deposit(&mut receipt)?;
            sized = size_swap(&pool.model, &pool.transfer_fees(), receipt.held);
        }
        if let Ok(Some(swap)) = sized {
            price = pool.swap_and_deposit(&swap, &mut receipt)?;
            if !swap.settles && !pool.model.is_rate_limited() {
                if let Ok(Some(second)) = size_swap(&pool.model, &pool.transfer_fees(), receipt.held) {
                    price = pool.swap_and_deposit(&second, &mut receipt)?;
                }
            }
        }
        Ok(receipt.receipt(price, sized.err()))
    }

    /// Makes a swap on this copy of the pool, and returns what reaches the wallet.
    pub fn apply_swap(&mut self, input: Side, amount_in: u64) -> Result<u64> {
        self.model.fee_rate(input)?;
        let fees = self.transfer_fees();
        let swap = self.model.swap(input, fees[input].net(amount_in), self.timestamp());
        let swap = swap.filter(|swap| swap.curve.liquidity().0 > 0).ok_or(ZapError::InsufficientLiquidity)?;
        Ok(fees[input.other()].net(swap.amount_out).0)
    }

    fn deposit(&mut self, receipt: &mut ReceiptBuilder) -> Result<PoolPrice> {
        let (fees, sqrt_price) = (self.transfer_fees(), self.model.deposit_price().0);
        let liquidity = fits(self.model.curve.affordable_liquidity(fees.net(receipt.held)))?;
        let cost = fits(self.model.curve.deposit(liquidity))?;
        receipt.deposit(fits(fees.gross(cost))?, liquidity.0)?;
        Ok(PoolPrice::DammV2 { sqrt_price })
    }

    fn swap_and_deposit(&mut self, swap: &SizedSwap, receipt: &mut ReceiptBuilder) -> Result<PoolPrice> {
        receipt.swap(swap.input, swap.amount_in, self.apply_swap(swap.input, swap.amount_in)?)?;
        self.deposit(receipt)
    }
}
