//! Token-2022's transfer fee.

use crate::approx::Approx;
use crate::{mul_div, Net, Pair, Rounding, BPS};

/// A mint's transfer fee in the current epoch. The default charges nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TransferFee {
    pub bps: u16,
    pub maximum: u64,
}

impl TransferFee {
    pub fn fee(self, gross: u64) -> u64 {
        if self.bps == 0 {
            return 0;
        }
        let uncapped = mul_div(gross, self.bps.into(), BPS, Rounding::Up).unwrap_or(gross);
        uncapped.min(self.maximum).min(gross)
    }

    #[inline]
    pub fn net(self, gross: u64) -> Net {
        Net(gross.saturating_sub(self.fee(gross)))
    }

    /// The least amount to send so that `net` arrives.
    pub fn gross(self, net: Net) -> Option<u64> {
        if self.bps == 0 || net.0 == 0 {
            return Some(net.0);
        }
        let uncapped = mul_div(net.0, BPS, self.kept_bps(), Rounding::Up);
        [uncapped, net.0.checked_add(self.maximum)].into_iter().flatten().min()
    }

    /// How much of one more unit, sent on top of `gross`, would arrive.
    pub(crate) fn marginal_share(self, gross: u64) -> Approx {
        if self.bps == 0 || (gross >= self.maximum && self.fee(gross) == self.maximum) {
            return Approx::ONE;
        }
        Approx::from(self.kept_bps()) * Approx::BASIS_POINT
    }

    fn kept_bps(self) -> u64 {
        BPS.saturating_sub(self.bps.into())
    }
}

impl Pair<TransferFee> {
    pub fn net(&self, gross: Pair<u64>) -> Pair<Net> {
        Pair::from_fn(|side| self[side].net(gross[side]))
    }

    pub fn gross(&self, net: Pair<Net>) -> Option<Pair<u64>> {
        Pair::from_fn(|side| self[side].gross(net[side])).transpose()
    }
}
