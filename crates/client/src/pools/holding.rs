//! What a wallet has in one pool, on any AMM.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;
use std::time::{Duration, UNIX_EPOCH};

use zap::math::Pair;

use super::{damm_v1, damm_v2, dlmm, pool_of};
use crate::plan::Amount;
use crate::token::Token;
use crate::{AccountSource, AnyPool, Pubkey, Result};

/// The first second of the year 10000, which no date format holds.
const END_OF_DATES: u64 = 253_402_300_800;

/// Amounts are what the pool would send, before any transfer fee.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    pub locks: Vec<Lock>,
    /// The lamports that closing returns.
    pub rent: u64,
}

/// Liquidity that cannot be withdrawn now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lock {
    pub kind: LockKind,
    pub amounts: Pair<u64>,
    /// `None` for a permanent lock, and for vesting accounts that could not be searched for.
    pub until: Option<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LockKind {
    Vesting,
    Permanent,
    /// A DLMM position's `lock_release_point`.
    Timed,
    /// The pool allows no withdrawal before it opens.
    PoolNotActive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Slot(u64),
    Timestamp(u64),
}

impl Holding {
    /// `position` is a DAMM v2 or DLMM position of `owner`'s, or a DAMM v1 pool.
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
            locks: Vec::new(),
            rent: 0,
        };
        match &pool {
            AnyPool::DammV2(pool) => damm_v2::describe(&mut holding, source, pool, owner),
            AnyPool::Dlmm(pair) => dlmm::describe(&mut holding, source, pair, owner),
            AnyPool::DammV1(pool) => damm_v1::describe(&mut holding, source, pool, owner),
        }?;
        Ok(holding)
    }
}

impl Point {
    /// In the unit that a pool's `activation_type` names.
    pub(super) fn new(activation_type: u8, point: u64) -> Self {
        if activation_type == 0 {
            Self::Slot(point)
        } else {
            Self::Timestamp(point)
        }
    }
}

impl Display for Point {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match *self {
            Self::Slot(slot) => write!(formatter, "slot {slot}"),
            Self::Timestamp(seconds @ END_OF_DATES..) => write!(formatter, "Unix time {seconds}"),
            Self::Timestamp(seconds) => {
                humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(seconds)).fmt(formatter)
            }
        }
    }
}

impl Display for Lock {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let state = match self.kind {
            LockKind::Vesting => "vest",
            LockKind::Permanent => "are locked for good",
            LockKind::Timed => "are locked",
            LockKind::PoolNotActive => "wait for the pool to open",
        };
        write!(formatter, "{} base units of A and {} of B {state}", self.amounts.a, self.amounts.b)?;
        self.until.map_or(Ok(()), |point| write!(formatter, " until {point}"))
    }
}
