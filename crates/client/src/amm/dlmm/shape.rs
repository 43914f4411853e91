//! What a deposit's shape takes of each token, and what the active bin makes of its share.

use zap::amm::dlmm::state;
use zap::amm::lb_clmm::accounts::LbPair;
use zap::arguments::StrategyType;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side, FEE_DENOMINATOR};

use super::pool::BinSwap;
use super::range::BinRange;
use super::worth::BinHolding;
use super::{DlmmPool, DlmmQuote};
use crate::amm::value;

/// A deposit's bins, as seen from the active one.
pub(super) struct Shape {
    /// For each token, the distances of the bins that take it.
    pub spans: Pair<BinRange>,
    pub strategy: StrategyType,
    includes_active: bool,
    /// Of the active bin.
    pub price: f64,
    step: f64,
}

/// One bin of a [`Shape`].
pub(super) struct ShapedBin {
    price: f64,
    /// The base units of its token for one unit of the shape's height.
    pub amount: f64,
}

impl Shape {
    pub fn new(pool: &DlmmPool, strategy: StrategyType, favor_x: bool, bins: BinRange, active: i32) -> Self {
        let (bins, favor_x) = (bins.shifted(-active), i32::from(favor_x));
        Self {
            spans: Pair::new(
                BinRange::new(bins.lower.max(1 - favor_x), bins.upper),
                BinRange::new((-bins.upper).max(favor_x), -bins.lower),
            ),
            strategy,
            includes_active: bins.contains(BinId(0)),
            price: pool.price_of(active),
            step: pool.step(),
        }
    }

    /// A bin's value, at its own price, for one unit of the shape's height.
    pub fn weight(&self, side: Side, distance: i32) -> f64 {
        let BinRange { lower: near, upper: far } = self.spans[side];
        match self.strategy {
            StrategyType::Spot => 1.0,
            StrategyType::Curve => f64::from(far + 1 - distance) / f64::from(far + 1),
            StrategyType::BidAsk => f64::from(distance + 1 - if self.includes_active { 0 } else { near }),
        }
    }

    /// The bins at `distances` on one side, nearest first, with any weights.
    pub fn bins<'a>(
        &'a self,
        side: Side,
        distances: BinRange,
        weight: impl Fn(i32) -> f64 + 'a,
    ) -> impl Iterator<Item = ShapedBin> + 'a {
        let step = if side == Side::A { self.step } else { 1.0 / self.step };
        let mut next = self.price * step.powi(distances.lower);
        (distances.lower..=distances.upper).map(move |distance| {
            let price = next;
            next *= step;
            ShapedBin { price, amount: weight(distance) / if side == Side::A { price } else { 1.0 } }
        })
    }

    fn side(&self, side: Side) -> impl Iterator<Item = ShapedBin> + '_ {
        self.bins(side, self.spans[side], move |distance| self.weight(side, distance))
    }

    pub fn total(&self, side: Side) -> f64 {
        self.side(side).map(|bin| bin.amount).sum()
    }

    /// The ratio of the two tokens that gives the shape no step at the active bin.
    pub fn ratio(&self) -> Pair<f64> {
        let has_bins = self.spans.map(|span| span.count() > 0);
        if has_bins.a && has_bins.b {
            return Pair::from_fn(|side| self.total(side));
        }
        has_bins.map(|has_bins| f64::from(u8::from(has_bins)))
    }

    /// What each bin gets of `amounts`.
    pub fn spread(&self, amounts: Pair<f64>) -> Vec<BinHolding> {
        let holdings = Side::BOTH.into_iter().flat_map(|side| {
            let height = amounts[side] / self.total(side);
            self.side(side).map(move |ShapedBin { price, amount }| BinHolding {
                price,
                amounts: Pair::oriented(side, amount * height, 0.0),
            })
        });
        holdings.collect()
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
