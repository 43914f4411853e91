//! What the active bin makes of its share of a deposit.

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::math::{Pair, Side, FEE_DENOMINATOR};

use super::pool::BinSwap;
use super::{DlmmPool, DlmmQuote};
use crate::amm::value;

/// A deposit into the active bin buys a share of both its tokens, and pays a composition fee for that swap.
#[derive(Default)]
pub(super) struct Composition {
    pub given: Pair<u64>,
    pub gained: Pair<u64>,
    pub fees: Pair<u64>,
}

impl Composition {
    pub fn new(pool: &DlmmPool, quote: &DlmmQuote, swap: Option<&BinSwap>) -> Option<Self> {
        let active = quote.active_after;
        let added = quote.bins.iter().find(|(id, _)| *id == active)?.1;
        let (bin, price) = (pool.arrays.bin(active)?, pool.price_of(active.0));
        // The fee is charged before the pair opens too.
        let as_if_open = LbPair { activation_point: 0, ..pool.pair().account };
        let fees = state::pair(&as_if_open, &pool.pair().clock).fees.ok()?;
        let rate = fees.rate_in(active) as f64 / FEE_DENOMINATOR as f64;
        let mut values = Pair::new(bin.amount_x as f64 * price, bin.amount_y as f64);
        if let Some(BinSwap { input, in_last_bin, .. }) = swap {
            // A fee on the output leaves the bin with it.
            let unit_of_y = if fees.only_y { 1.0 / (1.0 - rate) } else { 1.0 };
            let unit = if *input == Side::B { price } else { unit_of_y };
            let bought = (in_last_bin.amount_out as f64 * unit).min(values[input.other()]);
            values = Pair::oriented(*input, values[*input] + bought, values[input.other()] - bought);
        }
        let side = if added.a > 0 { Side::A } else { Side::B };
        let total = values.a + values.b + value(added, price);
        let (amount, other_share) = (added[side] as f64, values[side.other()] / total);
        let fee = amount * other_share * rate * (1.0 + rate);
        // The fee buys no share, so it comes out of both tokens alike.
        let turned = (amount - fee) * other_share;
        let gained = if side == Side::A { turned * price } else { turned / price };
        Some(Self {
            given: Pair::oriented(side, (turned + fee) as u64, 0),
            gained: Pair::oriented(side, 0, gained as u64),
            fees: Pair::oriented(side, fee as u64, 0),
        })
    }
}
