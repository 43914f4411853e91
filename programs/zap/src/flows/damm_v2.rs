//! Swap the surplus, then deposit.
//!
//! Depositing what balances first would end at the same price, for one more call and a larger swap.
//! It is done only where the pool is too thin for one swap to settle the wallet, or allows none.

use anchor_lang::prelude::*;

use super::{minimum_out, Wallet};
use crate::amm::damm_v2::DammV2;
use crate::amm::token;
use crate::errors::ZapError;
use crate::events::ZappedIn;
use crate::math::damm_v2::{size_swap, Pool, PriceBand};
use crate::math::{Liquidity, Pair, SizedSwap, SqrtPrice, TransferFee, Unsized};
use crate::receipts::{PoolPrice, ZapInReceipt};

#[inline(never)]
pub fn zap_in(amm: &DammV2, budget: Pair<u64>, band: PriceBand) -> Result<ZapInReceipt> {
    let clock = Clock::get()?;
    let pool = amm.load(&clock)?;
    let mut zap = Zap {
        amm,
        wallet: Wallet::open(amm.wallet, amm.mints.map(|mint| mint.key), amm.owner.key, budget)?,
        transfer_fees: token::transfer_fees(amm.mints, clock.epoch)?,
        price: pool.stored_price,
        pool,
        band,
        clock,
        liquidity: 0,
    };

    zap.check_price()?;
    let mut sized = zap.size_swap();
    if !matches!(sized, Ok(Some(SizedSwap { settles: true, .. }))) && zap.deposit()? {
        zap.reload()?;
        sized = zap.size_swap();
    }
    if let Ok(Some(swap)) = &sized {
        zap.swap_and_deposit(swap)?;
        // A rate limiter allows only one swap in a transaction.
        if !swap.settles && !zap.pool.is_rate_limited() {
            zap.reload()?;
            if let Ok(Some(second)) = zap.size_swap() {
                zap.swap_and_deposit(&second)?;
            }
        }
    }

    let receipt =
        zap.wallet.receipt(zap.liquidity, PoolPrice::DammV2 { sqrt_price: zap.price.0 }, sized.err());
    emit!(ZappedIn { owner: *amm.owner.key, pool: *amm.pool.key, position: *amm.position.key, receipt });
    Ok(receipt)
}

struct Zap<'a, 'info> {
    amm: &'a DammV2<'a, 'info>,
    wallet: Wallet<'a, 'info>,
    transfer_fees: Pair<TransferFee>,
    pool: Pool,
    price: SqrtPrice,
    band: PriceBand,
    clock: Clock,
    liquidity: u128,
}

impl Zap<'_, '_> {
    fn reload(&mut self) -> Result<()> {
        self.pool = self.amm.load(&self.clock)?;
        Ok(())
    }

    fn check_price(&mut self) -> Result<()> {
        self.price = self.pool.deposit_price();
        require!(self.band.contains(self.price), ZapError::ExceededSlippage);
        Ok(())
    }

    fn size_swap(&self) -> std::result::Result<Option<SizedSwap>, Unsized> {
        size_swap(&self.pool, &self.transfer_fees, self.wallet.held())
    }

    /// Returns whether anything went in.
    fn deposit(&mut self) -> Result<bool> {
        let held = self.wallet.held();
        let liquidity = self
            .pool
            .curve
            .affordable_liquidity(self.transfer_fees.net(held))
            .ok_or(ZapError::MathOverflow)?;
        if liquidity == Liquidity(0) {
            return Ok(false);
        }
        self.amm.add_liquidity(liquidity, held)?;
        self.wallet.after_deposit()?;
        self.liquidity = self.liquidity.checked_add(liquidity.0).ok_or(ZapError::MathOverflow)?;
        Ok(true)
    }

    fn swap_and_deposit(&mut self, swap: &SizedSwap) -> Result<()> {
        self.amm.swap(swap.input, swap.amount_in, minimum_out(swap))?;
        self.wallet.after_swap()?;
        self.amm.reload_curve(&mut self.pool)?;
        self.check_price()?;
        self.deposit().map(drop)
    }
}
