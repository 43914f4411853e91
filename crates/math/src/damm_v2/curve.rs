//! Liquidity, amounts and swaps on DAMM v2's two curves, before any fee.

use crate::approx::Approx;
use crate::wide::{divide, product, shifted_128, sqrt, to_u128, to_u64, unshift_128, widen, U256};
use crate::{mul_div, Liquidity, Net, Pair, Rounding, Side, SqrtPrice};

/// Sixteen times the error of one [`Approx`] operation, for a result that takes eight.
const SAFETY_MARGIN_BITS: i64 = -55;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Curve {
    Concentrated { liquidity: Liquidity, price: SqrtPrice, min: SqrtPrice, max: SqrtPrice },
    Compounding { liquidity: Liquidity, reserves: Pair<u64> },
}

impl Curve {
    pub fn liquidity(&self) -> Liquidity {
        let (Self::Concentrated { liquidity, .. } | Self::Compounding { liquidity, .. }) = *self;
        liquidity
    }

    pub fn sqrt_price(&self) -> Option<SqrtPrice> {
        match *self {
            Self::Concentrated { price, .. } => Some(price),
            Self::Compounding { reserves, .. } => {
                let price = divide(shifted_128(reserves.b), widen(reserves.a.into()), Rounding::Down)?;
                to_u128(sqrt(price)?).map(SqrtPrice)
            }
        }
    }

    /// The tokens behind `share`: round up for a deposit, down for a withdrawal.
    pub fn amounts(&self, share: Liquidity, rounding: Rounding) -> Option<Pair<Net>> {
        let amounts = match *self {
            Self::Concentrated { price, min, max, .. } => {
                Pair::new(amount_a(share, price, max, rounding), amount_b(share, min, price, rounding))
            }
            Self::Compounding { liquidity, reserves } => reserves.map(|reserve| {
                to_u64(divide(product(share.0, reserve.into()), widen(liquidity.0), rounding)?)
            }),
        };
        Some(amounts.transpose()?.map(Net))
    }

    /// The most liquidity that `amounts` pay for.
    pub fn liquidity_for(&self, amounts: Pair<Net>) -> Option<Liquidity> {
        let limit = |side: Side| -> Option<U256> {
            let (numerator, denominator) = self.liquidity_fraction(side, amounts[side].0)?;
            Some(divide(numerator, denominator, Rounding::Down).unwrap_or(U256::MAX))
        };
        to_u128(limit(Side::A)?.min(limit(Side::B)?)).map(Liquidity)
    }

    /// Never above [`Self::liquidity_for`] and within 2^-54 of it, for a fifth of the compute.
    pub fn affordable_liquidity(&self, amounts: Pair<Net>) -> Option<Liquidity> {
        let needed = self.needed_tokens();
        if Side::BOTH.into_iter().any(|side| needed[side] && amounts[side].0 == 0) {
            return Some(Liquidity(0));
        }
        let amounts = amounts.map(|amount| Approx::from(amount.0));
        let limits = match *self {
            Self::Concentrated { price, min, max, .. } => Pair::new(
                amounts.a * Approx::from(price.0) * Approx::from(max.0)
                    / Approx::from(max.0.checked_sub(price.0)?),
                amounts.b.scaled(128) / Approx::from(price.0.checked_sub(min.0)?),
            ),
            Self::Compounding { liquidity, reserves } => {
                let liquidity = Approx::from(liquidity.0);
                Pair::from_fn(|side| amounts[side] * liquidity / Approx::from(reserves[side]))
            }
        };
        let limit = match (needed.a, needed.b) {
            (true, true) => limits.a.min(limits.b),
            (true, false) => limits.a,
            (false, true) => limits.b,
            (false, false) => return None,
        };
        (limit - limit.scaled(SAFETY_MARGIN_BITS)).floor().map(Liquidity)
    }

    /// At a range's bound a deposit takes only one token.
    fn needed_tokens(&self) -> Pair<bool> {
        match *self {
            Self::Concentrated { price, min, max, .. } => Pair::new(price < max, price > min),
            Self::Compounding { reserves, .. } => reserves.map(|reserve| reserve > 0),
        }
    }

    /// The denominator is zero for a token that a deposit does not take.
    fn liquidity_fraction(&self, side: Side, amount: u64) -> Option<(U256, U256)> {
        Some(match (*self, side) {
            (Self::Concentrated { price, max, .. }, Side::A) => (
                product(price.0, max.0).checked_mul(widen(amount.into()))?,
                widen(max.0.checked_sub(price.0)?),
            ),
            (Self::Concentrated { price, min, .. }, Side::B) => {
                (shifted_128(amount), widen(price.0.checked_sub(min.0)?))
            }
            (Self::Compounding { liquidity, reserves }, _) => {
                (product(liquidity.0, amount.into()), widen(reserves[side].into()))
            }
        })
    }

    /// Adds `share`, and returns what it costs.
    pub fn deposit(&mut self, share: Liquidity) -> Option<Pair<Net>> {
        let cost = self.amounts(share, Rounding::Up)?;
        let (Self::Concentrated { liquidity, .. } | Self::Compounding { liquidity, .. }) = self;
        liquidity.0 = liquidity.0.checked_add(share.0)?;
        if let Self::Compounding { reserves, .. } = self {
            *reserves = reserves.checked_add(cost.map(|net| net.0))?;
        }
        Some(cost)
    }

    /// Removes `share`, and returns what it pays.
    pub fn withdraw(&mut self, share: Liquidity) -> Option<Pair<u64>> {
        let paid = self.amounts(share, Rounding::Down)?.map(|net| net.0);
        let (Self::Concentrated { liquidity, .. } | Self::Compounding { liquidity, .. }) = self;
        liquidity.0 = liquidity.0.checked_sub(share.0)?;
        if let Self::Compounding { reserves, .. } = self {
            *reserves = reserves.checked_sub(paid)?;
        }
        Some(paid)
    }

    /// Moves along the curve and returns the output. `None` past a bound.
    pub(super) fn swap(&mut self, input: Side, amount: u64) -> Option<u64> {
        match (self, input) {
            (Self::Concentrated { liquidity, price, min, .. }, Side::A) => {
                let deepened = product(price.0, amount.into()).checked_add(widen(liquidity.0))?;
                let next =
                    SqrtPrice(to_u128(divide(product(liquidity.0, price.0), deepened, Rounding::Up)?)?);
                let output = amount_b(*liquidity, next, *price, Rounding::Down).filter(|_| next >= *min);
                *price = next;
                output
            }
            (Self::Concentrated { liquidity, price, max, .. }, Side::B) => {
                let rise = to_u128(divide(shifted_128(amount), widen(liquidity.0), Rounding::Down)?)?;
                let next = SqrtPrice(price.0.checked_add(rise)?);
                let output = amount_a(*liquidity, *price, next, Rounding::Down).filter(|_| next <= *max);
                *price = next;
                output
            }
            (Self::Compounding { reserves, .. }, _) => {
                let deepened = reserves[input].checked_add(amount)?;
                let output = mul_div(reserves[input.other()], amount, deepened, Rounding::Down)?;
                *reserves = reserves.traded(input.other(), output, amount)?;
                Some(output)
            }
        }
    }

    /// The real reserves, and the virtual ones whose product a swap keeps.
    pub(super) fn approximate_reserves(&self) -> (Pair<Approx>, Pair<Approx>) {
        match *self {
            Self::Concentrated { liquidity, price, min, max } => {
                let (liquidity, at) = (Approx::from(liquidity.0), Approx::from(price.0));
                let curve = Pair::new(liquidity / at, (liquidity * at).scaled(-128));
                let room_above = Approx::from(max.0.saturating_sub(price.0)) / Approx::from(max.0);
                let room_below = Approx::from(price.0.saturating_sub(min.0));
                (Pair::new(curve.a * room_above, (liquidity * room_below).scaled(-128)), curve)
            }
            Self::Compounding { reserves, .. } => {
                let reserves = reserves.map(Approx::from);
                (reserves, reserves)
            }
        }
    }
}

/// `L · (1/low − 1/high)`.
#[inline(never)]
fn amount_a(liquidity: Liquidity, low: SqrtPrice, high: SqrtPrice, rounding: Rounding) -> Option<u64> {
    let rise = high.0.checked_sub(low.0)?;
    let estimate =
        Approx::from(liquidity.0) * Approx::from(rise) / (Approx::from(low.0) * Approx::from(high.0));
    let exactly = || to_u64(divide(product(liquidity.0, rise), product(low.0, high.0), rounding)?);
    estimate.rounded_for_certain(rounding).or_else(exactly)
}

/// `L · (high − low)`.
fn amount_b(liquidity: Liquidity, low: SqrtPrice, high: SqrtPrice, rounding: Rounding) -> Option<u64> {
    unshift_128(product(liquidity.0, high.0.checked_sub(low.0)?), rounding)
}
