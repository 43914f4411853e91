//! What liquidity holds once its pool has been traded to another price.

use std::rc::Rc;

use zap::math::Pair;

/// Liquidity within this factor of a pool's price makes the pool deep.
pub(crate) const NEAR_PRICE: f64 = 1.02;
/// Prices that differ by a smaller share are one price, rounded in two ways.
pub(crate) const SAME_PRICE: f64 = 1e-9;

/// The tokens of some liquidity, for any price in base units of B for one of A.
pub(crate) type AmountsAt = Rc<dyn Fn(f64) -> Pair<f64>>;

/// `amounts`, on a constant product without bounds.
pub(crate) fn constant_product(amounts: Pair<f64>, price: f64) -> Pair<f64> {
    Pair::new((amounts.a * amounts.b / price).sqrt(), (amounts.a * amounts.b * price).sqrt())
}

/// What traders can take out of a curve near `price`, on its thinner side, in base units of B.
pub(crate) fn curve_depth(price: f64, amounts_at: impl Fn(f64) -> Pair<f64>) -> f64 {
    let [fallen, now, risen] = [price / NEAR_PRICE, price, price * NEAR_PRICE].map(amounts_at);
    (now.b - fallen.b).min((now.a - risen.a) * price).max(0.0)
}

/// In base units of B.
pub(crate) fn worth(amounts: Pair<f64>, price: f64) -> f64 {
    amounts.a * price + amounts.b
}

pub(crate) fn value(amounts: Pair<u64>, price: f64) -> f64 {
    worth(as_floats(amounts), price)
}

pub(crate) fn as_floats(amounts: Pair<u64>) -> Pair<f64> {
    amounts.map(|amount| amount as f64)
}
