//! The value that goes in less the value that comes out, once every pool is at the market price.

use zap::math::Pair;

use super::assembly::Assembled;
use super::source::Inputs;
use crate::amm::{AmountsAt, Pool};
use crate::model::{Amount, Cost, Prices, Swap, VenueId};
use crate::route::{Destination, Valuation};

/// In the unit of the prices.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Values {
    pub going_in: f64,
    pub coming_out: f64,
    swap_fees: f64,
    transfer_fees: f64,
    mispricing: f64,
}

/// Some liquidity, valued at the market price.
#[derive(Default)]
struct Liquidity {
    /// After arbitrage.
    worth: f64,
    /// What arbitrage takes from it, from the pool's price before the journey.
    arbitrage: f64,
}

impl Values {
    /// `prices` are those of `valuation` that count.
    pub fn new(
        inputs: &Inputs,
        destination: &Destination,
        plan: &Assembled,
        valuation: &Valuation,
        prices: &Prices,
    ) -> Self {
        let of_source = inputs.source.as_ref().map(|source| (&*source.pool, &source.planned.amounts_at));
        let [withdrawn, deposited] =
            [of_source, destination.pool().zip(plan.amounts_at.as_ref())].map(|end| {
                end.map_or_else(Liquidity::default, |(pool, amounts_at)| {
                    Liquidity::new(pool, amounts_at, valuation)
                })
            });
        let in_swaps: f64 = plan.swaps.iter().filter_map(|swap| lost_to_price(swap, valuation)).sum();
        Self {
            going_in: prices.value(&inputs.gross) - withdrawn.arbitrage,
            coming_out: prices.value(&plan.left) + deposited.worth,
            swap_fees: prices.value(&plan.fees.swap_fees),
            transfer_fees: prices.value(&plan.fees.transfer_fees),
            mispricing: deposited.arbitrage - withdrawn.arbitrage + in_swaps,
        }
    }

    pub fn cost(self) -> Cost {
        let [total, swap_fees, transfer_fees, mispricing] =
            [self.going_in - self.coming_out, self.swap_fees, self.transfer_fees, self.mispricing]
                .map(|value| hundredths_of_bps(value, self.going_in));
        Cost {
            bps: total / 100.0,
            swap_fee_bps: swap_fees / 100.0,
            price_impact_bps: (total - swap_fees - transfer_fees - mispricing) / 100.0,
            transfer_fee_bps: transfer_fees / 100.0,
            mispricing_bps: mispricing / 100.0,
        }
    }
}

pub(super) fn hundredths_of_bps(value: f64, whole: f64) -> f64 {
    if whole > 0.0 {
        (value / whole * 1e6 + 0.5).floor()
    } else {
        0.0
    }
}

impl Liquidity {
    fn new(pool: &dyn Pool, amounts_at: &AmountsAt, valuation: &Valuation) -> Self {
        let market_price = valuation.market_price(pool);
        let pool_price =
            valuation.market(VenueId::Pool(pool.address())).map_or(market_price, |own| own.price);
        let [before, worth] = [pool_price, market_price]
            .map(|price| valuation.prices.value_of_pair(pool.mints(), amounts_at(price)));
        Self { worth, arbitrage: before - worth }
    }
}

/// What a swap would lose at its pool's price, with no fee and no impact.
fn lost_to_price(swap: &Swap, valuation: &Valuation) -> Option<f64> {
    let (market, Amount { mint, amount }) = (valuation.market(swap.venue)?, swap.input);
    let amount = amount as f64;
    let change = if mint == market.mints.a {
        Pair::new(amount, -amount * market.price)
    } else {
        Pair::new(-amount / market.price, amount)
    };
    Some(valuation.prices.value_of_pair(market.mints, change))
}
