//! What a deposit's shape takes of each token, and what the active bin makes of its share.

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::arguments::StrategyType;
use zap::math::{Pair, Side, FEE_DENOMINATOR};

use super::pool::BinSwap;
use super::range::BinRange;
use super::target::TargetBins;
use super::{DlmmPool, DlmmQuote};
use crate::amm::value;

impl TargetBins {
    /// For each token, the distances from `active` of the bins that take it.
    pub fn spans(&self, bins: BinRange, active: i32) -> Pair<BinRange> {
        let (bins, favor_x) = (bins.shifted(-active), i32::from(self.favor_x));
        Pair::new(
            BinRange::new(bins.lower.max(1 - favor_x), bins.upper),
            BinRange::new((-bins.upper).max(favor_x), -bins.lower),
        )
    }

    /// The ratio of the two tokens that gives the shape no step at the active bin.
    pub fn ratio(&self, spans: Pair<BinRange>, bin_step: u16, price: f64) -> Pair<f64> {
        let has_bins = spans.map(|span| span.count() > 0);
        if !(has_bins.a && has_bins.b) {
            return has_bins.map(|has_bins| f64::from(u8::from(has_bins)));
        }
        let step = 1.0 + f64::from(bin_step) / 10_000.0;
        Pair::from_fn(|side| {
            let (BinRange { lower: near, upper: far }, fall) =
                (spans[side], if side == Side::A { step } else { 1.0 });
            let (mut total, mut unit_cost) = (0.0, if side == Side::A { 1.0 / price } else { 1.0 });
            for distance in 0..=far {
                let weight = match self.strategy {
                    _ if distance < near => 0.0,
                    StrategyType::Spot => 1.0,
                    StrategyType::Curve => f64::from(far + 1 - distance) / f64::from(far + 1),
                    StrategyType::BidAsk => f64::from(distance + 1),
                };
                (total, unit_cost) = (total + weight * unit_cost, unit_cost / fall);
            }
            total
        })
    }
}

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
