//! How far a wallet is from a pool's ratio, and the swap that would close the gap.

use crate::approx::Approx;
use crate::{Pair, Side};

/// Four factors can each be twice their power of two, and a sum twice its larger term.
const EXPONENT_SLACK: i64 = 5;

/// A wallet beside a pool, in base units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    /// What the wallet could deposit, after transfer fees.
    held: Pair<Approx>,
    /// The reserves that a deposit must match in ratio.
    reserves: Pair<Approx>,
    /// The reserves whose product a swap keeps. They exceed the real ones in a bounded range.
    curve: Pair<Approx>,
    /// Positive when the wallet has too much A.
    tilt: Approx,
}

/// The marginal effects of a swap. The first three are per unit that leaves the wallet, the last
/// two per unit that leaves the curve.
pub(crate) struct Slopes {
    pub held_in_falls: Approx,
    pub curve_in_rises: Approx,
    pub reserve_in_rises: Approx,
    pub held_out_rises: Approx,
    pub reserve_out_falls: Approx,
}

/// A leftover is within it if it is within either part.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// In base units of the dearer token.
    pub units: Approx,
    /// As a share of the wallet's value.
    pub share: Approx,
}

impl Standing {
    pub fn new(held: Pair<u64>, reserves: Pair<Approx>, curve: Pair<Approx>) -> Self {
        let held = held.map(Approx::from);
        Self { held, reserves, curve, tilt: held.a * reserves.b - held.b * reserves.a }
    }

    pub fn is_exact(&self) -> bool {
        self.tilt.is_zero()
    }

    pub fn surplus(&self) -> Side {
        if self.tilt > Approx::ZERO {
            Side::A
        } else {
            Side::B
        }
    }

    /// The deposit that the wallet affords, as a share of the pool.
    pub fn pool_share(&self) -> Approx {
        let limiting = self.surplus().other();
        self.held[limiting] / self.reserves[limiting]
    }

    pub fn price_of_output(&self, input: Side) -> Approx {
        self.curve[input] / self.curve[input.other()]
    }

    /// Whether the wallet is worth less than `2^bits` base units of the dearer token.
    pub fn is_worth_under(&self, bits: i64) -> bool {
        let Self { held, curve, .. } = *self;
        held.a * curve.b + held.b * curve.a < curve.a.max(curve.b).scaled(bits)
    }

    /// Whether what a deposit would leave is worth no more than `tolerance`.
    pub fn is_within(&self, tolerance: &Tolerance) -> bool {
        // A unit of one token is worth the other's curve reserve. The leftover is tilt over the
        // limiting reserve, so both sides are multiplied by that reserve.
        let Self { held, reserves, curve, tilt } = *self;
        let limiting = self.surplus().other();
        let leftover = tilt.abs() * curve[limiting];
        // Most wallets start so far out that the exponents show it.
        let in_units =
            tolerance.units.log2().max(tolerance.share.log2().wrapping_add(held.a.log2().max(held.b.log2())));
        let allowed =
            reserves[limiting].log2().wrapping_add(in_units).wrapping_add(curve.a.log2().max(curve.b.log2()));
        if !leftover.is_zero() && leftover.log2() > allowed.wrapping_add(EXPONENT_SLACK) {
            return false;
        }
        leftover <= reserves[limiting] * tolerance.units * curve.a.max(curve.b)
            || leftover <= reserves[limiting] * tolerance.share * (held.a * curve.b + held.b * curve.a)
    }

    /// The further input, negative after an overshoot, at which the wallet matches the pool, if the
    /// output falls `rounding_loss` short of the curve's. docs/math.md derives the coefficients.
    pub fn balancing_step(&self, input: Side, slopes: &Slopes, rounding_loss: Approx) -> Approx {
        let output = input.other();
        let (held_in, held_out) = (self.held[input], self.held[output] - rounding_loss);
        let (reserve_in, reserve_out) = (self.reserves[input], self.reserves[output]);
        let (curve_in, curve_out) = (self.curve[input], self.curve[output]);

        let drain = (curve_out.times(slopes.reserve_out_falls) - reserve_out).times(slopes.curve_in_rises);
        let gain = (curve_out.times(slopes.held_out_rises) + held_out).times(slopes.curve_in_rises);
        let quadratic = gain.times(slopes.reserve_in_rises) - drain.times(slopes.held_in_falls);
        let linear = curve_in
            * (reserve_out.times(slopes.held_in_falls) + held_out.times(slopes.reserve_in_rises))
            + held_in * drain
            + reserve_in * gain;
        let constant = curve_in * (held_in * reserve_out - held_out * reserve_in);

        // Of the root's two forms, take the one that does not subtract near-equal numbers.
        let root = (linear * linear + (quadratic * constant).scaled(2)).sqrt();
        if linear.is_negative() {
            (root - linear) / quadratic.scaled(1)
        } else {
            constant.scaled(1) / (linear + root)
        }
    }
}
