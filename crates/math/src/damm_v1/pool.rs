//! Swaps, deposits and withdrawals on a DAMM v1 pool.

use super::{Reserve, Stable};
use crate::wide::{divide, divide_u128, product, to_u128, widen, widening_mul};
use crate::{mul_div, q64, Pair, Rounding, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Curve {
    ConstantProduct,
    Stable(Stable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FeeFraction {
    pub numerator: u64,
    pub denominator: u64,
}

impl FeeFraction {
    /// Rounded down, but at least 1 unless the rate or the amount is zero.
    pub fn of(&self, amount: u64) -> Option<u64> {
        if self.numerator == 0 || amount == 0 {
            return Some(0);
        }
        Some(mul_div(amount, self.numerator, self.denominator, Rounding::Down)?.max(1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pool {
    pub curve: Curve,
    pub reserves: Pair<Reserve>,
    pub lp_supply: u64,
    pub trade_fee: FeeFraction,
    /// Of the trade fee.
    pub protocol_fee: FeeFraction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap {
    pub amount_out: u64,
    /// The whole fee, the protocol's part included.
    pub trade_fee: u64,
    pub protocol_fee: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deposit {
    pub lp_tokens: u64,
    pub cost: Pair<u64>,
}

impl Pool {
    pub fn amounts(&self) -> Option<Pair<u64>> {
        self.reserves.map(|reserve| reserve.amount()).transpose()
    }

    /// D: `√(a·b)`, or the StableSwap invariant.
    pub fn invariant(&self) -> Option<u128> {
        let amounts = self.amounts()?;
        match self.curve {
            Curve::ConstantProduct => Some(widening_mul(amounts.a, amounts.b).isqrt()),
            Curve::Stable(stable) => stable.invariant(amounts),
        }
    }

    /// D per LP token, as Q64.64. It rises with fees and vault yield.
    pub fn virtual_price(&self) -> Option<u128> {
        let scaled = product(self.invariant()?, q64::ONE);
        to_u128(divide(scaled, widen(self.lp_supply.into()), Rounding::Down)?)
    }

    /// Makes the swap on this copy of the pool. After `None` the copy is unusable.
    pub fn swap(&mut self, input: Side, amount_in: u64) -> Option<Swap> {
        let (amounts, output) = (self.amounts()?, input.other());
        let trade_fee = self.trade_fee.of(amount_in)?;
        let protocol_fee = self.protocol_fee.of(trade_fee)?;
        let credited = self.reserves[input].deposit(amount_in.checked_sub(protocol_fee)?)?;
        let entering = credited.checked_sub(trade_fee.checked_sub(protocol_fee)?)?;
        let freed = match self.curve {
            Curve::ConstantProduct => {
                let deepened = u128::from(amounts[input]).checked_add(entering.into())?;
                let remaining = divide_u128(widening_mul(amounts.a, amounts.b), deepened, Rounding::Up)?;
                amounts[output].checked_sub(remaining.try_into().ok()?)?
            }
            Curve::Stable(stable) => stable.output(amounts, input, entering)?,
        };
        let shares = self.reserves[output].shares_for(freed)?;
        Some(Swap { amount_out: self.reserves[output].withdraw(shares)?, trade_fee, protocol_fee })
    }

    /// The largest balanced deposit that `budget` pays for.
    pub fn balanced_deposit(&self, budget: Pair<u64>) -> Option<Deposit> {
        let affordable = |side: Side| -> Option<u128> {
            let reserve = &self.reserves[side];
            widening_mul(reserve.shares_for(budget[side])?, self.lp_supply)
                .checked_div(reserve.pool_shares.into())
        };
        let lp_tokens = affordable(Side::A)?.min(affordable(Side::B)?).try_into().ok()?;
        Some(Deposit { lp_tokens, cost: self.amounts_of(lp_tokens, Rounding::Up)? })
    }

    /// The tokens behind `lp_tokens`: round up for a balanced deposit, down for a withdrawal.
    pub fn amounts_of(&self, lp_tokens: u64, rounding: Rounding) -> Option<Pair<u64>> {
        let amount = |reserve: Reserve| {
            reserve.tokens_for(mul_div(lp_tokens, reserve.pool_shares, self.lp_supply, rounding)?, rounding)
        };
        self.reserves.map(amount).transpose()
    }

    /// Makes the withdrawal on this copy of the pool.
    pub fn withdraw(&mut self, lp_tokens: u64) -> Option<Pair<u64>> {
        let supply = self.lp_supply;
        self.lp_supply = supply.checked_sub(lp_tokens)?;
        Pair::from_fn(|side| {
            let reserve = &mut self.reserves[side];
            reserve.withdraw(mul_div(lp_tokens, reserve.pool_shares, supply, Rounding::Down)?)
        })
        .transpose()
    }

    /// The LP tokens that a stable pool mints for `amounts` in any ratio.
    pub fn imbalanced_deposit(&self, amounts: Pair<u64>) -> Option<Deposit> {
        let Curve::Stable(stable) = self.curve else { return None };
        let mut reserves = self.reserves;
        let credited = Pair::from_fn(|side| reserves[side].deposit(amounts[side])).transpose()?;
        let lp_tokens = stable.minted(self.amounts()?, credited, self.lp_supply, self.trade_fee)?;
        Some(Deposit { lp_tokens, cost: amounts })
    }
}
