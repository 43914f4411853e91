//! Upper estimates of what each kind of step takes of a transaction. An offline plan cannot simulate.

use std::iter::Sum;
use std::ops::Add;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Compute {
    pub units: u32,
    /// Instructions, at any depth.
    pub calls: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ComputeBudget {
    /// At the quoted price.
    pub expected: Compute,
    /// What a price that moves within the slippage may add.
    pub headroom: Compute,
}

/// A transaction's limits.
pub const MAX_UNITS: u32 = 1_400_000;
pub const MAX_ACCOUNTS: usize = 64;

const fn compute(units: u32, calls: u32) -> Compute {
    Compute { units, calls }
}

pub const SMALL: Compute = compute(6_000, 1);
pub const TRANSFER: Compute = compute(7_000, 0);
pub const TOKEN_ACCOUNT: Compute = compute(45_000, 5);
pub const HOOK: Compute = compute(60_000, 1);

pub const RECORD: Compute = compute(25_000, 2);
/// Zap's own part of a zap in.
pub const ZAP: Compute = compute(60_000, 1);
/// Zap's own part of a relayed swap, or of a check.
pub const RELAY: Compute = compute(12_000, 1);
/// Another price may take the solver more tries.
pub const SOLVER_TRIES: Compute = compute(6_000, 0);

pub const DAMM_V2_POSITION: Compute = compute(110_000, 12);
pub const DAMM_V2_CLOSE: Compute = compute(40_000, 5);
pub const DAMM_V2_CALL: Compute = compute(45_000, 4);
pub const VESTING: Compute = compute(6_000, 0);

pub const DAMM_V1_CALL: Compute = compute(200_000, 8);

pub const DLMM_CALL: Compute = compute(50_000, 5);
pub const DLMM_ACCOUNT: Compute = compute(25_000, 3);
pub const DLMM_CLOSE: Compute = compute(15_000, 2);
/// For each of a position's bins, empty or not, when DLMM closes it or claims from all of it.
pub const BIN_SCANNED: Compute = compute(110, 0);
/// For each of a position's bins, when it grows downwards.
pub const BIN_SHIFTED: Compute = compute(230, 0);
pub const BIN_ARRAY: Compute = compute(330_000, 2);
pub const BIN_SWAPPED: Compute = compute(9_000, 0);
/// An empty one that a swap passes.
pub const BIN_SKIPPED: Compute = compute(300, 0);
pub const BIN_DEPOSITED: Compute = compute(4_100, 0);
/// What a bin can cost more once it takes the other token.
pub const BIN_FLIPPED: Compute = compute(1_500, 0);
/// What a bin costs more in a position too wide for one deposit, or in a claim that removes nothing.
pub const BIN_MARGIN: Compute = compute(700, 0);
pub const BIN_COUNTED: Compute = compute(2_000, 0);
pub const BIN_REMOVED: Compute = compute(3_700, 0);
pub const BIN_CLAIMED: Compute = compute(1_800, 0);

/// For each account that a route lists.
pub const JUPITER_ACCOUNT: Compute = compute(9_000, 0);
/// The accounts of a route for which it makes one call.
pub const JUPITER_ACCOUNTS_PER_CALL: u32 = 4;

impl Compute {
    pub fn times(self, count: u32) -> Self {
        compute(self.units.saturating_mul(count), self.calls.saturating_mul(count))
    }

    pub fn in_one_call(self) -> Self {
        compute(self.units, 1)
    }
}

impl ComputeBudget {
    pub fn total(self) -> Compute {
        self.expected + self.headroom
    }
}

impl Sum for Compute {
    fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
        items.fold(Self::default(), Add::add)
    }
}

impl Add for Compute {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        compute(self.units.saturating_add(other.units), self.calls.saturating_add(other.calls))
    }
}
