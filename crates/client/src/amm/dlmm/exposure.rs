//! How a deposit's bins stand to the price, and to a move of it.

use super::{DlmmPool, DlmmQuote};
use crate::amm::{value, DepositInput, Pool};
use crate::chain::Context;
use crate::model::{BinRange, Warning};

/// A range that the price must move by more than this factor to reach is far from it.
const FAR_PRICE: f64 = 1.25;

impl DlmmPool {
    /// How many bins the price may rise. The minimum liquidity counts X at the risen price, so it stops the
    /// loss from a fall but not from a rise: buying X dearer, and bidding above the market.
    pub(super) fn safe_rise(
        &self,
        context: &Context,
        given: &DepositInput,
        quote: &DlmmQuote,
        drift: i32,
    ) -> i32 {
        let (price, near) = (self.price(), self.accepted(quote.active_after.0, drift));
        let whole = value(given.held, price);
        let buying = quote.receipt.swapped.b as f64 / whole + given.uncertain_share;
        let crossed = quote.bins.iter().filter(|(id, _)| near.contains(*id));
        let per_bin = crossed.map(|(_, amounts)| value(*amounts, price) / whole).fold(0.0, f64::max);
        let loss_bps = |bins: i32| {
            let exposed = (buying + per_bin * f64::from(bins)).min(1.0);
            f64::from(bins) * f64::from(self.pair().state.bin_step) * exposed
        };
        (1..=drift).take_while(|bins| loss_bps(*bins) <= context.slippage.bps().into()).last().unwrap_or(0)
    }

    pub(super) fn far_from_price(&self, range: BinRange) -> Option<Warning> {
        let (lowest, highest) = (self.price_of(range.lower), self.price_of(range.upper));
        let is_near = |price: f64| (lowest / FAR_PRICE..=highest * FAR_PRICE).contains(&price);
        // People turn over the price of a whole token, not that of a base unit.
        let decimals = self.tokens().map(|token| i32::from(token.decimals));
        let inverse = 10_f64.powi(2 * (decimals.b - decimals.a)) / self.price();
        (!is_near(self.price())).then(|| Warning::RangeFarFromPrice {
            bins: self.active().abs_diff(self.active().clamp(range.lower, range.upper)),
            looks_inverted: is_near(inverse),
        })
    }
}
