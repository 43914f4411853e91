//! What a deposit's shape takes of each token.

use zap::arguments::StrategyType;
use zap::math::dlmm::BinId;
use zap::math::{Pair, Side};

use super::worth::BinHolding;
use super::DlmmPool;
use crate::model::BinRange;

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
