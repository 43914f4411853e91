//! Prices as a wallet shows them, in token b for one a. They are floats, for display only.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde_json::{json, Value};
use zap_client::math::dlmm::BinId;
use zap_client::math::Pair;
use zap_client::metadata::shown_price;
use zap_client::pools::Holding;
use zap_client::{AnyPool, Pubkey};

use crate::journey::mints;
use crate::names::Names;
use crate::report::six_digits;

const Q64: f64 = (1u128 << 64) as f64;

pub struct PriceRange {
    low: f64,
    high: f64,
    pub unit: String,
}

impl PriceRange {
    /// `None` unless `pool` is a DLMM pair.
    pub fn of_bins(pool: &AnyPool, names: &Names, bins: &RangeInclusive<i32>) -> Option<Self> {
        let AnyPool::Dlmm(pair) = pool else { return None };
        let ends = [bins.start(), bins.end()].map(|id| bin_price(BinId(*id), pair.state.bin_step));
        Some(Self::new(ends, mints(pool), names))
    }

    /// `None` for a position that covers all prices.
    pub fn of_holding(holding: &Holding, names: &Names) -> Option<Self> {
        let (prices, mints) = (holding.prices.as_ref()?, holding.tokens.map(|token| token.mint));
        Some(Self::new([*prices.start(), *prices.end()], mints, names))
    }

    fn new(in_base_units: [f64; 2], mints: Pair<Pubkey>, names: &Names) -> Self {
        let [low, high] = in_base_units.map(|price| shown_price(names.pair(mints), price));
        Self { low, high, unit: unit(mints, names) }
    }

    pub fn to_json(&self) -> Value {
        json!([self.low, self.high])
    }
}

/// As `--prices` takes it.
impl Display for PriceRange {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}..{}", six_digits(self.low), six_digits(self.high))
    }
}

pub fn unit(mints: Pair<Pubkey>, names: &Names) -> String {
    format!("{} for one {}", names.label(&mints.b), names.label(&mints.a))
}

/// In base units, as are the prices below.
pub fn bin_price(id: BinId, bin_step: u16) -> f64 {
    (1.0 + f64::from(bin_step) / 10_000.0).powi(id.0)
}

pub fn pool_price(pool: &AnyPool) -> f64 {
    match pool {
        AnyPool::DammV2(pool) => from_sqrt_price(pool.model.deposit_price().0),
        AnyPool::Dlmm(pair) => bin_price(pair.state.active, pair.state.bin_step),
        AnyPool::DammV1(pool) => {
            pool.model.amounts().map_or(0.0, |held| held.b as f64 / held.a.max(1) as f64)
        }
    }
}

fn from_sqrt_price(sqrt_price: u128) -> f64 {
    (sqrt_price as f64 / Q64).powi(2)
}
