//! Measures how far a wallet's two tokens are from filling a range to the same height.

use super::layout::Span;
use super::Layout;
use crate::approx::Approx;
use crate::{Net, Pair, Side, BPS};

/// Lines within 0.1% of each other count as meeting.
const CLOSE_ENOUGH_BITS: i64 = -10;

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
pub(super) struct Gauge {
    /// What a line of height one costs on each side, in Y at the active price and up to a common
    /// factor. Zero without bins.
    cost: Pair<Approx>,
}

impl Gauge {
    #[inline(never)]
    pub fn new(layout: &Layout, step: &Step) -> Self {
        let cost = match layout.spans() {
            Pair { a: Some(x), b: Some(y) } => {
                let height = |span: &Span| span.weight_at_active().unsigned_abs();
                let y_cost = y.total_weight().saturating_mul(height(&x));
                Pair::new(step.discounted_weight(&x) * Approx::from(height(&y)), Approx::from(y_cost))
            }
            spans => spans.map(|span| span.map_or(Approx::ZERO, |_| Approx::ONE)),
        };
        Self { cost }
    }

    /// Cross-multiplied, so that a side without bins needs no special case: all of it is surplus.
    pub fn heights(&self, held: Pair<Net>, price: u128) -> Heights {
        let x_value = Approx::from(held.a.0) * Approx::from(price).scaled(-64);
        Heights {
            of: Pair::new(x_value * self.cost.b, Approx::from(held.b.0) * self.cost.a),
            is_one_sided: self.cost.a.is_zero() || self.cost.b.is_zero(),
        }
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

    pub fn is_higher(&self, side: Side) -> bool {
        self.of[side] > self.of[side.other()]
    }

    /// Positive while more of `input` should be sold.
    pub fn gap(&self, input: Side) -> Approx {
        self.of[input] - self.of[input.other()]
    }

    pub fn meet(&self) -> bool {
        self.are_within(CLOSE_ENOUGH_BITS)
    }

    /// Whether the gap is at most `2^bits` of the higher line.
    pub fn are_within(&self, bits: i64) -> bool {
        self.gap(Side::A).abs() <= self.higher().scaled(bits)
    }

    /// Whether the wallet holds a token that has no bins.
    pub fn strand_a_token(&self) -> bool {
        self.is_one_sided && !self.higher().is_zero()
    }

    /// A deposit of everything comes first, and then the smaller step between the lines.
    pub fn are_better_than(&self, other: &Self) -> bool {
        match (self.strand_a_token(), other.strand_a_token()) {
            (false, false) if self.higher().is_zero() => !other.meet(),
            (false, false) => self.lower() * other.higher() > other.lower() * self.higher(),
            (strands, _) => !strands,
        }
    }

    fn higher(&self) -> Approx {
        self.of[self.surplus()]
    }

    fn lower(&self) -> Approx {
        self.of[self.surplus().other()]
    }
}
