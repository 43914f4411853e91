//! What bins hold once their pair has been traded to another price.

use std::rc::Rc;

use zap::math::dlmm::BinId;
use zap::math::Pair;

use super::DlmmPool;
use crate::amm::{as_floats, worth, AmountsAt, SAME_PRICE};

pub(super) struct BinHolding {
    pub price: f64,
    pub amounts: Pair<f64>,
}

/// Each bin on the wrong side of `price` converts at its own.
pub(super) fn converted(bins: &[BinHolding], price: f64) -> Pair<f64> {
    let mut total = Pair::new(0.0, 0.0);
    for bin in bins {
        let (gap, in_y) = (bin.price / price - 1.0, worth(bin.amounts, bin.price));
        if gap > SAME_PRICE {
            total.a += in_y / bin.price;
        } else if gap < -SAME_PRICE {
            total.b += in_y;
        } else {
            total = Pair::new(total.a + bin.amounts.a, total.b + bin.amounts.b);
        }
    }
    total
}

pub(super) fn amounts_at(pool: &DlmmPool, bins: &[(BinId, Pair<u64>)]) -> AmountsAt {
    let priced = |(id, amounts): &(BinId, Pair<u64>)| BinHolding {
        price: pool.price_of(id.0),
        amounts: as_floats(*amounts),
    };
    let bins = Vec::from_iter(bins.iter().map(priced));
    Rc::new(move |price| converted(&bins, price))
}
