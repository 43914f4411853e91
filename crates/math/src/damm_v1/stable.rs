//! The two-token StableSwap invariant, solved by Newton's method with DAMM v1's rounding.

use super::FeeFraction;
use crate::wide::{to_u128, to_u64, widen, U256};
use crate::{Pair, Side};

/// The scale of a liquid staking token's virtual price.
pub const VIRTUAL_PRICE_PRECISION: u64 = 1_000_000;
const MAX_ITERATIONS: usize = 256;
const TWO: U256 = U256::from_limbs([2, 0, 0, 0]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Stable {
    pub amplification: u64,
    /// These bring both tokens to the same decimals.
    pub multipliers: Pair<u64>,
    /// Token B's worth in token A, if B is a liquid staking token.
    pub lst_virtual_price: Option<u64>,
}

impl Stable {
    /// The invariant D, in normalised units of token A.
    pub(super) fn invariant(&self, amounts: Pair<u64>) -> Option<u128> {
        let precision = self.lst_virtual_price.map_or(1, |_| VIRTUAL_PRICE_PRECISION);
        to_u128(self.solve_d(self.pegged(amounts)?)?)?.checked_div(precision.into())
    }

    pub(super) fn output(&self, amounts: Pair<u64>, input: Side, amount_in: u64) -> Option<u64> {
        let (balances, output) = (self.pegged(amounts)?, input.other());
        let grown = balances[input].checked_add(self.scale(input)?.checked_mul(widen(amount_in.into()))?)?;
        let remaining = self.solve_other_balance(grown, self.solve_d(balances)?)?;
        let freed = balances[output].checked_sub(remaining)?.checked_sub(U256::ONE)?;
        to_u64(freed.checked_div(self.scale(output)?)?)
    }

    /// The LP tokens for adding `added`. What upsets the pool's ratio pays half the trade fee.
    pub(super) fn minted(
        &self,
        amounts: Pair<u64>,
        added: Pair<u64>,
        supply: u64,
        fee: FeeFraction,
    ) -> Option<u64> {
        let (old, new) = (self.pegged(amounts)?, self.pegged(amounts.checked_add(added)?)?);
        let (d_before, d_after) = (self.solve_d(old)?, self.solve_d(new)?);
        let charged = Pair::from_fn(|side| {
            let ideal = d_after.checked_mul(old[side])?.checked_div(d_before)?;
            let upset = ideal.abs_diff(new[side]).checked_mul(widen((fee.numerator / 2).into()))?;
            new[side].checked_sub(upset.checked_div(widen(fee.denominator.into()))?)
        });
        let growth = self.solve_d(charged.transpose()?)?.checked_sub(d_before)?;
        to_u64(growth.checked_mul(widen(supply.into()))?.checked_div(d_before)?)
    }

    fn scale(&self, side: Side) -> Option<U256> {
        let peg = match (self.lst_virtual_price, side) {
            (None, _) => 1,
            (Some(_), Side::A) => VIRTUAL_PRICE_PRECISION,
            (Some(price), Side::B) => price,
        };
        u128::from(self.multipliers[side]).checked_mul(peg.into()).map(widen)
    }

    fn pegged(&self, amounts: Pair<u64>) -> Option<Pair<U256>> {
        Pair::from_fn(|side| self.scale(side)?.checked_mul(widen(amounts[side].into()))).transpose()
    }

    /// The stored amplification already carries one of the invariant's two factors of n.
    fn leverage(&self) -> Option<U256> {
        widen(self.amplification.into()).checked_mul(TWO)
    }

    fn solve_d(&self, balances: Pair<U256>) -> Option<U256> {
        let (sum, leverage) = (balances.a.checked_add(balances.b)?, self.leverage()?);
        converge(sum, |d| {
            let times_d_over =
                |value: U256, balance: U256| value.checked_mul(d)?.checked_div(balance.checked_mul(TWO)?);
            let cubic = times_d_over(times_d_over(d, balances.a)?, balances.b)?;
            let numerator =
                leverage.checked_mul(sum)?.checked_add(cubic.checked_mul(TWO)?)?.checked_mul(d)?;
            let damping = leverage.checked_sub(U256::ONE)?.checked_mul(d)?;
            numerator.checked_div(damping.checked_add(cubic.checked_mul(widen(3))?)?)
        })
    }

    fn solve_other_balance(&self, balance: U256, d: U256) -> Option<U256> {
        let leverage = self.leverage()?;
        let square = d.checked_mul(d)?.checked_div(balance.checked_mul(TWO)?)?;
        let constant = square.checked_mul(d)?.checked_div(leverage.checked_mul(TWO)?)?;
        let linear = balance.checked_add(d.checked_div(leverage)?)?;
        converge(d, |y| {
            let slope = y.checked_mul(TWO)?.checked_add(linear)?.checked_sub(d)?;
            y.checked_mul(y)?.checked_add(constant)?.checked_div(slope)
        })
    }
}

fn converge(start: U256, step: impl Fn(U256) -> Option<U256>) -> Option<U256> {
    let mut value = start;
    for _ in 0..MAX_ITERATIONS {
        let previous = value;
        value = step(previous)?;
        if value.abs_diff(previous) <= U256::ONE {
            break;
        }
    }
    Some(value)
}
