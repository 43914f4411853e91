//! Measures how far a wallet's two tokens are from filling a range to the same height.

use super::layout::Span;
use super::{BinId, Layout};
use crate::approx::Approx;
use crate::{Net, Pair, Side, BPS};

/// Lines within 0.1% of each other count as meeting.
const CLOSE_ENOUGH_BITS: i64 = -10;
/// A fixed range mends a step of more than 0.8% between them.
pub(super) const VISIBLE_STEP_BITS: i64 = -7;

/// A bin step's constants, where `r` is one over the ratio between bin prices.
#[derive(Clone, Copy)]
pub(super) struct Step {
    r: Approx,
    /// `r / (1 − r)`.
    tail: Approx,
}

impl Step {
    pub fn new(bin_step: u16) -> Self {
        let tail = Approx::from(BPS) / Approx::from(u64::from(bin_step));
        Self { r: tail / (tail + Approx::ONE), tail }
    }

    /// A bin's price, to more bits than a comparison of lines needs.
    pub fn price(&self, bin: BinId) -> Approx {
        let at_most_one = self.r.pow(bin.0.unsigned_abs());
        if bin.0 > 0 {
            Approx::ONE / at_most_one
        } else {
            at_most_one
        }
    }

    /// `Σ weight · r^distance`, in closed form. That loses up to half of the bits, and ten are needed.
    fn discounted_weight(&self, span: &Span) -> Approx {
        let power = self.r.pow(span.bins);
        let fallen = Approx::ONE - power;
        let ramp = || self.tail * fallen - Approx::from(u64::from(span.bins)) * power;
        let level = || Approx::from(u64::from(span.first_weight)) * fallen;
        let sum = match span.weight_step.signum() {
            1 => level() + ramp(),
            -1 => level() - ramp(),
            _ => fallen,
        };
        sum * if span.near == 0 { self.tail + Approx::ONE } else { self.tail }
    }
}

/// Turns holdings into the heights of their lines at the active bin.
#[derive(Clone, Copy)]
pub(super) enum Gauge {
    /// With both lines equally high, Y's side costs this many times X's, at the active price.
    Ratio(Approx),
    /// All of the token that has no bins is surplus.
    Without(Side),
}

impl Gauge {
    #[inline(never)]
    pub fn new(layout: &Layout, step: &Step) -> Self {
        match layout.spans() {
            Pair { a: Some(x), b: Some(y) } => {
                // Weights are below 2^11 and their total below 2^22.
                let height = |span: &Span| span.weight_at_active().unsigned_abs();
                let y_cost = Approx::from(y.total_weight().wrapping_mul(height(&x)));
                Self::Ratio(y_cost / (step.discounted_weight(&x) * Approx::from(height(&y))))
            }
            Pair { a: None, .. } => Self::Without(Side::A),
            Pair { b: None, .. } => Self::Without(Side::B),
        }
    }

    /// The most by which a swap worth one unit of Y closes the gap.
    pub fn closing_rate(&self) -> Approx {
        match *self {
            Self::Ratio(ratio) => ratio + Approx::ONE,
            Self::Without(_) => Approx::ONE,
        }
    }

    #[inline(always)]
    pub fn heights(&self, held: Pair<Net>, price: Approx) -> Heights {
        let (x_value, y_value) = (Approx::from(held.a.0) * price, Approx::from(held.b.0));
        let of = match *self {
            Self::Ratio(ratio) => Pair::new(x_value * ratio, y_value),
            Self::Without(Side::A) => Pair::new(x_value, Approx::ZERO),
            Self::Without(Side::B) => Pair::new(Approx::ZERO, y_value),
        };
        Heights { of, is_one_sided: matches!(self, Self::Without(_)) }
    }
}

/// The two lines at the active bin, up to a common factor.
#[derive(Clone, Copy)]
pub(super) struct Heights {
    of: Pair<Approx>,
    is_one_sided: bool,
}

impl Heights {
    pub fn surplus(&self) -> Side {
        if self.of.a > self.of.b {
            Side::A
        } else {
            Side::B
        }
    }

    #[inline(always)]
    pub fn is_higher(&self, side: Side) -> bool {
        match side {
            Side::A => self.of.a > self.of.b,
            Side::B => self.of.b > self.of.a,
        }
    }

    /// Positive while more of `input` should be sold.
    #[inline(never)]
    pub fn gap(&self, input: Side) -> Approx {
        self.of[input] - self.of[input.other()]
    }

    pub fn meet(&self) -> bool {
        self.are_within(CLOSE_ENOUGH_BITS)
    }

    /// Whether the gap is at most `2^bits` of the higher line.
    #[inline(never)]
    pub fn are_within(&self, bits: i64) -> bool {
        self.gap(Side::A).abs() <= self.higher().scaled(bits)
    }

    /// Whether the wallet holds a token that has no bins.
    pub fn strand_a_token(&self) -> bool {
        self.is_one_sided && !self.higher().is_zero()
    }

    /// A deposit of everything comes first, and then the smaller step between the lines.
    #[inline(never)]
    pub fn are_better_than(&self, other: &Self) -> bool {
        match (self.strand_a_token(), other.strand_a_token()) {
            (false, false) if self.higher().is_zero() => !other.meet(),
            (false, false) => self.lower() * other.higher() > other.lower() * self.higher(),
            (strands, _) => !strands,
        }
    }

    pub fn higher(&self) -> Approx {
        self.of[self.surplus()]
    }

    fn lower(&self) -> Approx {
        self.of[self.surplus().other()]
    }
}
