//! What a wallet has in one pool, on any AMM.

use std::ops::RangeInclusive;

use zap::amm::{cp_amm, lb_clmm};
use zap::math::{Pair, Side};

use super::{pool_of, value, AnyPool};
use crate::chain::token::Token;
use crate::chain::AccountSource;
use crate::model::{Amount, Lock};
use crate::{Pubkey, Result};

/// Amounts are what the pool would send, before any transfer fee.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Holding {
    pub pool: Pubkey,
    /// For DAMM v1, the pool.
    pub position: Pubkey,
    pub kind: &'static str,
    pub tokens: Pair<Token>,
    /// Locked liquidity included.
    pub amounts: Pair<u64>,
    /// Zero if they are another wallet's.
    pub fees: Pair<u64>,
    pub rewards: Vec<Amount>,
    pub in_range: bool,
    /// A DLMM position's bins.
    pub range: Option<RangeInclusive<i32>>,
    /// The pool's, in base units of B for one of A.
    pub price: f64,
    /// The prices that it earns between. `None` if it covers all.
    pub prices: Option<RangeInclusive<f64>>,
    pub locks: Vec<Lock>,
    /// The lamports that closing returns.
    pub rent: u64,
}

/// No price is NaN.
impl Eq for Holding {}

impl Holding {
    /// `position` is a DAMM v2 or DLMM position of `owner`'s, or a DAMM v1 pool.
    ///
    /// # Errors
    ///
    /// [`crate::Error::AccountNotFound`] once it is closed, and [`crate::Error::ForeignPosition`] if it is another wallet's.
    ///
    /// # Examples
    ///
    /// ```
    /// use zap_client::pools::Holding;
    ///
    /// # fn run(source: &dyn zap_client::AccountSource, [owner, position]: [zap_client::Pubkey; 2]) -> zap_client::Result<()> {
    /// let unclaimed = Holding::load(source, &owner, &position)?.fees;
    /// # Ok(()) }
    /// ```
    pub fn load(source: &dyn AccountSource, owner: &Pubkey, position: &Pubkey) -> Result<Self> {
        let pool_address = pool_of(source, position)?;
        let pool = AnyPool::load(source, &pool_address)?;
        let mut holding = Self {
            pool: pool_address,
            position: *position,
            kind: pool.kind(),
            tokens: pool.tokens(),
            amounts: Pair::ZERO,
            fees: Pair::ZERO,
            rewards: Vec::new(),
            in_range: true,
            range: None,
            price: 0.0,
            prices: None,
            locks: Vec::new(),
            rent: 0,
        };
        match &pool {
            AnyPool::DammV2(pool) => super::damm_v2::describe(&mut holding, source, pool, owner),
            AnyPool::Dlmm(pair) => super::dlmm::describe(&mut holding, source, pair, owner),
            AnyPool::DammV1(pool) => super::damm_v1::describe(&mut holding, source, pool, owner),
        }?;
        Ok(holding)
    }

    /// Its liquidity and its [earnings](Self::earnings), in base units of B at the pool's own price. A stale
    /// pool misprices it, and only a quote checks that.
    pub fn worth(&self) -> u64 {
        (value(self.amounts, self.price) as u64).saturating_add(self.earnings())
    }

    /// Its fees, and its rewards in the pool's two tokens, in the same terms.
    pub fn earnings(&self) -> u64 {
        let priced = |reward: &Amount| Some(Pair::oriented(self.side_of(&reward.mint)?, reward.amount, 0));
        let earned = self.rewards.iter().filter_map(priced).chain([self.fees]);
        earned.map(|amounts| value(amounts, self.price)).sum::<f64>() as u64
    }

    pub(crate) fn side_of(&self, mint: &Pubkey) -> Option<Side> {
        Side::BOTH.into_iter().find(|side| self.tokens[*side].mint == *mint)
    }
}

/// A number that changes when a position's owner deposits or withdraws, and not when the position is opened.
pub(crate) fn fingerprint(source: &dyn AccountSource, position: &Pubkey) -> Result<u128> {
    let Some(account) = source.account(position)? else { return Ok(0) };
    Ok(match (account.owner, account.view::<cp_amm::accounts::Position>()) {
        (_, Some(held)) => held
            .unlocked_liquidity
            .wrapping_add(u128::from(held.fee_a_pending) + u128::from(held.fee_b_pending)),
        (lb_clmm::ID_CONST, _) => super::dlmm::DlmmPosition::load(source, position)?.fingerprint(),
        // DAMM v1's is the account of its LP tokens.
        _ => crate::chain::token::balance(source, position)?.unwrap_or(0).into(),
    })
}
