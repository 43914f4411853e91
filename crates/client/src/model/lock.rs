//! Liquidity that cannot be withdrawn yet, or ever.

use std::fmt::{self, Display, Formatter};
use std::time::{Duration, UNIX_EPOCH};

use zap::math::Pair;

/// The first second of the year 10000, which no date format holds.
const END_OF_DATES: u64 = 253_402_300_800;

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

impl Point {
    /// In the unit that a pool's `activation_type` names.
    pub(crate) fn new(activation_type: u8, point: u64) -> Self {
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
