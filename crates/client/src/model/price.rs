//! What each token is worth. One set of prices serves a whole journey.

use anchor_lang::{AnchorDeserialize, AnchorSerialize};
use zap::math::Pair;

use super::{Amount, VenueId};
use crate::Pubkey;

/// A pool that the journey leaves or enters, beside the market. Prices are base units of B for one of A.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PriceCheck {
    pub pool: Pubkey,
    pub mints: Pair<Pubkey>,
    /// Before the journey.
    pub pool_price: f64,
    pub market_price: f64,
    /// Where the market price comes from. It is the pool itself if nothing in view is deeper.
    pub source: VenueId,
    /// False if the pool is the only source. A loss to a stale price is then not in the cost.
    pub is_checked: bool,
}

/// What a base unit of each token is worth, in the first of them.
#[derive(Clone, Debug, Default, PartialEq, AnchorSerialize, AnchorDeserialize)]
pub(crate) struct Prices {
    known: Vec<TokenPrice>,
}

#[derive(Clone, Copy, Debug, PartialEq, AnchorSerialize, AnchorDeserialize)]
struct TokenPrice {
    mint: Pubkey,
    price: f64,
}

impl Prices {
    pub fn add(&mut self, mint: Pubkey, price: f64) {
        self.known.push(TokenPrice { mint, price });
    }

    pub fn without(&self, mints: &[Pubkey]) -> Self {
        Self { known: self.known.iter().filter(|token| !mints.contains(&token.mint)).copied().collect() }
    }

    /// In the order that they were added.
    pub fn mints(&self) -> impl Iterator<Item = Pubkey> + '_ {
        self.known.iter().map(|token| token.mint)
    }

    pub fn of(&self, mint: &Pubkey) -> Option<f64> {
        self.known.iter().find(|token| token.mint == *mint).map(|token| token.price)
    }

    /// Base units of B for one of A.
    pub fn between(&self, mints: Pair<Pubkey>) -> Option<f64> {
        Some(self.of(&mints.a)? / self.of(&mints.b)?)
    }

    /// A token without a price counts as nothing.
    pub fn value<'a>(&self, amounts: impl IntoIterator<Item = &'a Amount>) -> f64 {
        amounts.into_iter().map(|held| held.amount as f64 * self.of(&held.mint).unwrap_or(0.0)).sum()
    }

    pub fn value_of_pair(&self, mints: Pair<Pubkey>, amounts: Pair<f64>) -> f64 {
        let price = mints.map(|mint| self.of(&mint).unwrap_or(0.0));
        amounts.a * price.a + amounts.b * price.b
    }
}
