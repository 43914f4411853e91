//! Deposit what balances, swap the surplus, deposit again.

use anchor_lang::prelude::*;

use super::{minimum_out, Wallet};
use crate::amm::damm_v2::DammV2;
use crate::amm::token;
use crate::errors::ZapError;
use crate::events::ZappedIn;
use crate::math::damm_v2::{size_swap, Pool, PriceBand};
use crate::math::{Liquidity, Pair, SizedSwap, SqrtPrice, TransferFee};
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

    if zap.deposit()? {
        zap.reload()?;
    }
    let sized = size_swap(&zap.pool, &zap.transfer_fees, zap.wallet.held());
    if let Ok(Some(swap)) = &sized {
        zap.swap_and_deposit(swap)?;
        // A rate limiter allows only one swap in a transaction.
        if !swap.settles && !zap.pool.is_rate_limited() {
            zap.reload()?;
            if let Ok(Some(second)) = size_swap(&zap.pool, &zap.transfer_fees, zap.wallet.held()) {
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

    /// Every deposit starts with the price check, even one that turns out empty.
    /// Returns whether anything went in.
    fn deposit(&mut self) -> Result<bool> {
        self.price = self.pool.deposit_price();
        require!(self.band.contains(self.price), ZapError::ExceededSlippage);

        let held = self.wallet.held();
        let liquidity =
            self.pool.curve.liquidity_for(self.transfer_fees.net(held)).ok_or(ZapError::MathOverflow)?;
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
        self.reload()?;
        self.deposit().map(drop)
    }
}
