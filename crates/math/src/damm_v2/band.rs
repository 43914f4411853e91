//! The prices at which a caller accepts a deposit.

use crate::wide::{divide, divide_u128, product, scaled, to_u128, widen};
use crate::{Rounding, SqrtPrice, BPS};

/// The change from `before` to `after`, rounded up. `None` from a price of zero.
pub fn sqrt_price_change_bps(before: SqrtPrice, after: SqrtPrice) -> Option<u128> {
    to_u128(divide(product(before.0.abs_diff(after.0), BPS.into()), widen(before.0), Rounding::Up)?)
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PriceBand {
    pub min: SqrtPrice,
    pub max: SqrtPrice,
}

impl PriceBand {
    /// Exactly the prices whose [`sqrt_price_change_bps`] from `centre` is at most `bps`. A centre so
    /// large that this overflows is no pool's price, and admits only itself.
    pub fn around(centre: SqrtPrice, bps: u32) -> Self {
        let reach =
            scaled(centre.0, bps.into()).and_then(|wide| divide_u128(wide, BPS.into(), Rounding::Down));
        let reach = reach.unwrap_or(0);
        Self {
            min: SqrtPrice(centre.0.saturating_sub(reach)),
            max: SqrtPrice(centre.0.saturating_add(reach)),
        }
    }

    pub fn contains(&self, price: SqrtPrice) -> bool {
        (self.min..=self.max).contains(&price)
    }
}
