//! Upper estimates of what each kind of step takes of a transaction. An offline plan cannot simulate.

use std::ops::Add;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub units: u32,
    /// Instructions, at any depth.
    pub calls: u32,
}

const fn load(units: u32, calls: u32) -> Load {
    Load { units, calls }
}

pub const SMALL: Load = load(6_000, 1);
pub const TRANSFER: Load = load(7_000, 0);
pub const TOKEN_ACCOUNT: Load = load(45_000, 5);
pub const HOOK: Load = load(60_000, 1);

pub const RECORD: Load = load(25_000, 2);
/// Zap's own part of a zap in.
pub const ZAP: Load = load(60_000, 1);
/// Zap's own part of a relayed swap, or of a check.
pub const RELAY: Load = load(12_000, 1);
/// Another price may take the solver more tries.
pub const SOLVER_TRIES: Load = load(6_000, 0);

pub const DAMM_V2_POSITION: Load = load(110_000, 12);
pub const DAMM_V2_CLOSE: Load = load(40_000, 5);
pub const DAMM_V2_CALL: Load = load(45_000, 4);
pub const VESTING: Load = load(6_000, 0);

pub const DAMM_V1_CALL: Load = load(200_000, 8);

pub const DLMM_CALL: Load = load(50_000, 5);
pub const DLMM_ACCOUNT: Load = load(25_000, 3);
pub const DLMM_CLOSE: Load = load(15_000, 2);
/// For each of a position's bins, empty or not, when DLMM closes it or claims from all of it.
pub const BIN_SCANNED: Load = load(110, 0);
pub const BIN_ARRAY: Load = load(330_000, 2);
pub const BIN_SWAPPED: Load = load(9_000, 0);
/// An empty one that a swap passes.
pub const BIN_SKIPPED: Load = load(300, 0);
pub const BIN_DEPOSITED: Load = load(4_100, 0);
/// What a bin can cost more once it takes the other token.
pub const BIN_FLIPPED: Load = load(1_500, 0);
pub const BIN_COUNTED: Load = load(2_000, 0);
pub const BIN_REMOVED: Load = load(3_700, 0);
pub const BIN_CLAIMED: Load = load(1_800, 0);

/// For each account that a route lists.
pub const JUPITER_ACCOUNT: Load = load(9_000, 0);
/// The accounts of a route for which it makes one call.
pub const JUPITER_ACCOUNTS_PER_CALL: u32 = 4;

impl Load {
    pub fn times(self, count: u32) -> Self {
        load(self.units.saturating_mul(count), self.calls.saturating_mul(count))
    }

    pub fn in_one_call(self) -> Self {
        load(self.units, 1)
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        load(self.units.saturating_add(other.units), self.calls.saturating_add(other.calls))
    }
}
