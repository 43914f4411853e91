//! How far a result may fall short of its quote. The journey's own price impact is part of the quote.

use super::WHOLE_BPS;
use crate::{portion, Error, Result};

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
