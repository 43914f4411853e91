//! What routing starts from, and what it must end with.

use std::rc::Rc;

use crate::amm::{DepositTarget, PlannedWithdrawal, Pool};
use crate::chain::token::Token;
use crate::model::Bounds;
use crate::Pubkey;

#[derive(Clone, Copy)]
pub(crate) struct Endpoints<'a> {
    pub balances: &'a [Balance],
    /// `None` for a journey from the wallet.
    pub source: Option<&'a SourcePool>,
    pub destination: &'a Destination,
}

/// What the journey holds of one token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance {
    pub token: Token,
    pub amount: u64,
    pub bounds: Bounds<u64>,
    /// Whether it comes out of a position, so that only the chain knows the amount.
    pub is_withdrawn: bool,
    /// A reward in a token outside the pool may stay as it is.
    pub is_reward: bool,
}

pub(crate) struct SourcePool {
    /// Before the withdrawal.
    pub pool: Rc<dyn Pool>,
    pub planned: PlannedWithdrawal,
}

pub(crate) enum Destination {
    Token(Token),
    /// Whatever the source yields.
    BothTokens,
    Position(Box<dyn DepositTarget>),
}

impl<'a> Endpoints<'a> {
    /// The pool that the journey leaves, then the one that it enters.
    pub fn pools(self) -> Vec<&'a dyn Pool> {
        self.source.map(|source| &*source.pool).into_iter().chain(self.destination.pool()).collect()
    }

    pub fn may_swap(self) -> bool {
        match self.destination {
            Destination::Token(_) => true,
            Destination::BothTokens => false,
            Destination::Position(target) => target.swaps(),
        }
    }

    pub fn balance(self, mint: &Pubkey) -> Option<&'a Balance> {
        self.balances.iter().find(|balance| balance.token.mint == *mint)
    }

    /// With an empty one for each token of the destination that the source does not yield.
    pub fn all_balances(self) -> Vec<Balance> {
        let missing =
            self.destination.tokens().into_iter().filter(|token| self.balance(&token.mint).is_none());
        self.balances.iter().copied().chain(missing.map(Balance::empty)).collect()
    }
}

impl Balance {
    pub fn empty(token: Token) -> Self {
        Self { token, amount: 0, bounds: Bounds::default(), is_withdrawn: false, is_reward: false }
    }
}

impl Destination {
    pub fn pool(&self) -> Option<&dyn Pool> {
        if let Self::Position(target) = self {
            Some(target.pool())
        } else {
            None
        }
    }

    /// The tokens that it takes, where it takes only some.
    pub fn tokens(&self) -> Vec<Token> {
        match self {
            Self::Token(token) => vec![*token],
            Self::BothTokens => Vec::new(),
            Self::Position(target) => vec![target.pool().tokens().a, target.pool().tokens().b],
        }
    }

    /// Whether the journey may end with this token.
    pub fn takes(&self, held: &Balance) -> bool {
        matches!(self, Self::BothTokens) || self.tokens().iter().any(|token| token.mint == held.token.mint)
    }
}
