//! Builds the receipt that the program would measure.

use zap::math::{Pair, Side, Unsized};
use zap::receipts::{PoolPrice, ZapInReceipt};

use crate::model::fits;
use crate::Result;

#[derive(Default)]
pub(crate) struct ReceiptBuilder {
    pub held: Pair<u64>,
    spent: Pair<u64>,
    swapped: Pair<u64>,
    received: Pair<u64>,
    liquidity: u128,
}

impl ReceiptBuilder {
    pub fn new(held: Pair<u64>) -> Self {
        Self { held, ..Self::default() }
    }

    pub fn swap(&mut self, input: Side, amount_in: u64, amount_out: u64) -> Result<()> {
        self.held = fits(self.held.traded(input, amount_in, amount_out))?;
        self.spent[input] += amount_in;
        self.swapped[input] += amount_in;
        self.received[input.other()] += amount_out;
        Ok(())
    }

    pub fn deposit(&mut self, cost: Pair<u64>, liquidity: u128) -> Result<()> {
        self.held = fits(self.held.checked_sub(cost))?;
        self.spent = fits(self.spent.checked_add(cost))?;
        self.liquidity = fits(self.liquidity.checked_add(liquidity))?;
        Ok(())
    }

    pub fn receipt(&self, price: PoolPrice, skipped_swap: Option<Unsized>) -> ZapInReceipt {
        ZapInReceipt {
            spent: self.spent.into(),
            swapped: self.swapped.into(),
            received: self.received.into(),
            left_over: self.held.into(),
            liquidity: self.liquidity,
            price,
            skipped_swap: skipped_swap.map(Into::into),
        }
    }
}
