//! Estimates a deposit, and the swap that leaves a wallet in its ratio.
//!
//! Routing tries hundreds of splits, so it asks for an estimate. That uses exact swaps but not the
//! program's solver, which lets the TypeScript client choose the very same split.

use zap::math::{Pair, Side};

use super::{as_floats, worth, DepositTarget};

/// The swap is found to one part in 2^24 of the amount.
const RESOLUTION_BITS: u32 = 24;
/// The surplus is nearly a straight line. Where this many secants have not found its end, halving takes over.
const SECANTS: u32 = 8;

pub(crate) struct Estimate {
    /// What the program's own swap sells.
    pub input: Side,
    pub amount_in: u64,
    /// Of the deposit, in base units of B at the market price.
    pub value: f64,
}

/// What the pool's own swap pays, and the ratio that a deposit then takes.
pub(super) struct AfterSwap {
    pub amount_out: u64,
    pub ratio: Pair<f64>,
}

/// The program's own swap, and what it leaves to deposit.
pub(super) struct SizedSwap {
    pub input: Side,
    pub amount_in: u64,
    pub amounts: Pair<f64>,
    ratio: Pair<f64>,
}

impl SizedSwap {
    /// Leaves `held` in the deposit's ratio. `swap` gives `None` if the pool refuses.
    pub fn new(
        target: &dyn DepositTarget,
        held: Pair<u64>,
        swap: impl Fn(Side, u64) -> Option<AfterSwap>,
    ) -> Self {
        let (tokens, price) = (target.pool().tokens(), target.pool().price());
        let arriving =
            |held: Pair<u64>| as_floats(Pair::from_fn(|side| tokens[side].transfer_fee.net(held[side]).0));
        let mut sized = Self { input: Side::A, amount_in: 0, amounts: arriving(held), ratio: target.ratio() };
        let input = if sized.surplus(price) > 0.0 { Side::A } else { Side::B };
        sized.input = input;
        let swapping = |amount_in: u64| {
            let AfterSwap { amount_out, ratio } = swap(input, amount_in)?;
            let amounts = arriving(held.traded(input, amount_in, amount_out)?);
            Some(Self { input, amount_in, amounts, ratio })
        };

        let resolution = (held[input] >> RESOLUTION_BITS).max(1);
        let (mut high, mut is_stuck, mut tries) = (held[input], false, 0);
        let (mut last_amount, mut last_surplus, mut slope) = (0.0, sized.surplus(price), -1.0);
        while sized.surplus(price) > resolution as f64 && high - sized.amount_in > resolution {
            // It aims a little short, since only a swap that leaves a surplus is kept.
            let aim = ((last_amount - last_surplus / slope) as u64).saturating_sub(resolution / 2);
            let is_inside = tries < SECANTS && sized.amount_in < aim && aim < high;
            let amount_in = if is_inside { aim } else { sized.amount_in.midpoint(high) };
            tries += 1;
            let Some(tried) = swapping(amount_in) else {
                (high, is_stuck) = (amount_in, true);
                continue;
            };
            let surplus = tried.surplus(price);
            slope = (surplus - last_surplus) / (amount_in as f64 - last_amount);
            (last_amount, last_surplus) = (amount_in as f64, surplus);
            if surplus >= 0.0 {
                sized = tried;
            } else {
                (high, is_stuck) = (amount_in, false);
            }
        }
        if is_stuck && sized.surplus(price) > resolution as f64 {
            // The pool takes no more, so the surplus is of no use. Counting it out steers the search to venues.
            let Self { amounts, ratio, .. } = &mut sized;
            amounts[input] = (amounts[input.other()] * ratio[input] / ratio[input.other()]).floor();
        }
        sized
    }

    /// Given the tokens that the deposit holds once the pool has been traded to `price`.
    pub fn estimate(&self, amounts: Pair<f64>, price: f64) -> Estimate {
        Estimate { input: self.input, amount_in: self.amount_in, value: worth(amounts, price) }
    }

    /// On a curve, of which one unit of liquidity holds `unit` at `price`.
    pub fn estimate_on_curve(&self, unit: Pair<f64>, price: f64) -> Estimate {
        let liquidity = worth(self.amounts, price) / worth(self.ratio, price);
        self.estimate(unit.map(|amount| amount * liquidity), price)
    }

    /// How much more of the input a swap at `price` would have to sell.
    fn surplus(&self, price: f64) -> f64 {
        let Self { amounts, ratio, .. } = self;
        let of_a = (amounts.a * ratio.b - amounts.b * ratio.a) / worth(*ratio, price);
        of_a * if self.input == Side::A { 1.0 } else { -price }
    }
}
