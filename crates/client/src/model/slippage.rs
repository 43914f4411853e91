//! How far a result may fall short of its quote. The journey's own price impact is part of the quote.

use crate::{Error, Result};

pub(crate) const WHOLE_BPS: u16 = 10_000;

/// `bps` of `value`, rounded down, for any `bps` up to 10,000.
pub(crate) fn portion(value: u128, bps: u16) -> u128 {
    let (whole, bps) = (u128::from(WHOLE_BPS), u128::from(bps));
    value / whole * bps + value % whole * bps / whole
}

/// The least and the most that something can be, at prices within the slippage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds<T> {
    pub min: T,
    pub max: T,
}

impl<T: Copy> Bounds<T> {
    pub fn exactly(value: T) -> Self {
        Self { min: value, max: value }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slippage(u16);

impl Slippage {
    pub fn new(bps: u16) -> Result<Self> {
        (bps <= WHOLE_BPS).then_some(Self(bps)).ok_or(Error::InvalidBps("slippage"))
    }

    pub fn bps(self) -> u16 {
        self.0
    }

    pub fn fraction(self) -> f64 {
        f64::from(self.0) / f64::from(WHOLE_BPS)
    }

    pub fn below<T: Into<u128> + TryFrom<u128> + Copy>(self, value: T) -> T {
        T::try_from(value.into() - portion(value.into(), self.0)).unwrap_or(value)
    }

    pub fn above(self, value: u128) -> u128 {
        value.saturating_add(portion(value, self.0))
    }

    /// A square root moves half as far as its price.
    pub fn of_sqrt_price(self) -> Self {
        Self(self.0 / 2)
    }

    pub fn in_bins(self, bin_step: u16) -> i32 {
        self.0.div_ceil(bin_step.max(1)).into()
    }
}
