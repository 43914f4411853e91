//! What a user asks for: where the tokens come from, and where they go.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use zap::arguments::StrategyType;

use super::WHOLE_BPS;
use crate::{Error, Pubkey, Result};

pub const DEFAULT_SLIPPAGE_BPS: u16 = 50;
pub const DEFAULT_MAX_COST_BPS: u16 = 500;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    Wallet(Vec<Funds>),
    Position(Withdrawal),
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Funds {
    pub mint: Pubkey,
    pub quantity: Quantity,
    /// One of the owner's token accounts to draw on, instead of the associated one.
    pub account: Option<Pubkey>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    BaseUnits(u64),
    /// Of the balance. For SOL, never more than the journey's rent and fees leave.
    ShareBps(u16),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Withdrawal {
    /// For DAMM v1, the pool.
    pub position: Pubkey,
    /// If given, the position must be in it. It saves a round trip.
    pub pool: Option<Pubkey>,
    /// Of the unlocked liquidity. All fees are claimed, even at 0.
    pub share_bps: u16,
    /// Only these DLMM bins.
    pub bins: Option<RangeInclusive<i32>>,
    pub claims_rewards: bool,
    /// Takes everything and returns the rent, in parts if one transaction cannot.
    pub closes: bool,
    /// Lets a DAMM v2 position close by giving up, for good, a reward whose vault is frozen.
    pub forfeits_rewards: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Sink {
    /// The wallet, in this mint.
    Token(Pubkey),
    /// The wallet, with no swap.
    BothTokens,
    Position(Deposit),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deposit {
    /// `None` is the source's pool.
    pub pool: Option<Pubkey>,
    /// DAMM v1 needs none.
    pub position: Option<Position>,
    /// `false` deposits the wallet's tokens as they are. On DLMM each fills its own side of the price. A pool
    /// that takes a fixed ratio leaves the surplus in the wallet.
    pub swaps: bool,
    /// For DLMM, as are the fields below.
    pub bins: Bins,
    pub strategy: StrategyType,
    /// Whether the active bin gets X rather than Y.
    pub favor_x: bool,
    /// Has a new, relative range follow the price even where that buys a further bin array.
    pub(crate) follows_at_any_rent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The address of a fresh keypair, which must sign wherever it is listed as a signer.
    New(Pubkey),
    Existing(Pubkey),
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Bins {
    /// An existing position's own range. For a new one, the source's width or else 69 bins, around the
    /// active bin, or beside it for one token that is not swapped.
    #[default]
    Natural,
    /// Counted from the bin that is active after the swap.
    Relative(RangeInclusive<i32>),
    Fixed(RangeInclusive<i32>),
    /// The bins that cover these prices, in base units of Y for one of X.
    Prices(RangeInclusive<f64>),
    /// The bins that cover these distances from the price after the swap: `-5.0..=5.0` is 5% each way.
    Percent(RangeInclusive<f64>),
}

/// No NaN gets into the one place that compares them, [`Error::RangeBeyondPosition`].
impl Eq for Bins {}

impl Display for Bins {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match self {
            Self::Natural => formatter.write_str("the position's own range"),
            Self::Relative(bins) => {
                write!(formatter, "bins {}..{} from the active one", bins.start(), bins.end())
            }
            Self::Fixed(bins) => write!(formatter, "bins {}..{}", bins.start(), bins.end()),
            Self::Prices(prices) => {
                write!(formatter, "prices {}..{} in base units", prices.start(), prices.end())
            }
            Self::Percent(range) => write!(formatter, "{}%..{}%", range.start(), range.end()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransactionVersion {
    /// 1,232 bytes, with lookup tables.
    #[default]
    V0,
    /// 4,096 bytes. Not every wallet signs it.
    V1,
}

impl Funds {
    pub fn new(mint: Pubkey, quantity: Quantity) -> Self {
        Self { mint, quantity, account: None }
    }
}

impl Withdrawal {
    pub fn share(position: Pubkey, share_bps: u16) -> Self {
        Self {
            position,
            pool: None,
            share_bps,
            bins: None,
            claims_rewards: false,
            closes: false,
            forfeits_rewards: false,
        }
    }

    pub fn earnings(position: Pubkey) -> Self {
        Self { claims_rewards: true, ..Self::share(position, 0) }
    }

    pub fn everything(position: Pubkey) -> Self {
        Self { share_bps: WHOLE_BPS, closes: true, ..Self::earnings(position) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.share_bps > WHOLE_BPS {
            return Err(Error::InvalidBps("the share"));
        }
        if self.closes && (self.share_bps < WHOLE_BPS || self.bins.is_some() || !self.claims_rewards) {
            return Err(Error::InvalidAmount("a position closes only if everything is taken out of it"));
        }
        Ok(())
    }
}

impl Deposit {
    pub fn new(pool: Pubkey, position: Position) -> Self {
        Self { pool: Some(pool), ..Self::same_pool(position) }
    }

    pub fn same_pool(position: Position) -> Self {
        let (bins, strategy) = (Bins::Natural, StrategyType::Spot);
        Self {
            pool: None,
            position: Some(position),
            swaps: true,
            bins,
            strategy,
            favor_x: false,
            follows_at_any_rent: false,
        }
    }
}
