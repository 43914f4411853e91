// Upper estimates of what each kind of step takes of a transaction. They are the Rust planner's, so that both
// divide a journey alike. A simulation then lowers the limit.

/** `calls` are instructions, at any depth. */
export type Compute = { units: number; calls: number };

/** `expected` is at the quoted price, and `headroom` what a price that moves within the slippage may add. */
export type ComputeBudget = { expected: Compute; headroom: Compute };

export const MAX_COMPUTE_UNITS = 1_400_000;
export const MAX_ACCOUNTS = 64;

export const NONE: Compute = { units: 0, calls: 0 };
export const SMALL: Compute = { units: 6_000, calls: 1 };
export const TRANSFER: Compute = { units: 7_000, calls: 0 };
export const TOKEN_ACCOUNT: Compute = { units: 45_000, calls: 5 };
export const HOOK: Compute = { units: 60_000, calls: 1 };

export const RECORD: Compute = { units: 25_000, calls: 2 };
/** Zap's own part of a zap in. */
export const ZAP: Compute = { units: 60_000, calls: 1 };
/** Zap's own part of a relayed swap, or of a check. */
export const RELAY: Compute = { units: 12_000, calls: 1 };
/** Another price may take the solver more tries. */
export const SOLVER_TRIES: Compute = { units: 6_000, calls: 0 };

export const DAMM_V2_POSITION: Compute = { units: 110_000, calls: 12 };
export const DAMM_V2_CLOSE: Compute = { units: 40_000, calls: 5 };
export const DAMM_V2_CALL: Compute = { units: 45_000, calls: 4 };
export const VESTING: Compute = { units: 6_000, calls: 0 };

export const DAMM_V1_CALL: Compute = { units: 200_000, calls: 8 };

export const DLMM_CALL: Compute = { units: 50_000, calls: 5 };
export const DLMM_ACCOUNT: Compute = { units: 25_000, calls: 3 };
export const DLMM_CLOSE: Compute = { units: 15_000, calls: 2 };
/** For each of a position's bins, empty or not, when DLMM closes it or claims from all of it. */
export const BIN_SCANNED: Compute = { units: 110, calls: 0 };
/** For each of a position's bins, when it grows downwards. */
export const BIN_SHIFTED: Compute = { units: 230, calls: 0 };
export const BIN_ARRAY: Compute = { units: 330_000, calls: 2 };
export const BIN_SWAPPED: Compute = { units: 9_000, calls: 0 };
/** An empty one that a swap passes. */
export const BIN_SKIPPED: Compute = { units: 300, calls: 0 };
export const BIN_DEPOSITED: Compute = { units: 4_100, calls: 0 };
/** What a bin can cost more once it takes the other token. */
export const BIN_FLIPPED: Compute = { units: 1_500, calls: 0 };
/** What a bin costs more in a position too wide for one deposit, or in a claim that removes nothing. */
export const BIN_MARGIN: Compute = { units: 700, calls: 0 };
export const BIN_COUNTED: Compute = { units: 2_000, calls: 0 };
export const BIN_REMOVED: Compute = { units: 3_700, calls: 0 };
export const BIN_CLAIMED: Compute = { units: 1_800, calls: 0 };

/** For each account that a route lists. */
export const JUPITER_ACCOUNT: Compute = { units: 9_000, calls: 0 };
/** The accounts of a route for which it makes one call. */
export const JUPITER_ACCOUNTS_PER_CALL = 4;

export function times({ units, calls }: Compute, count: number): Compute {
  return { units: units * count, calls: calls * count };
}

export function plus(...parts: Compute[]): Compute {
  return parts.reduce(
    (total, { units, calls }) => ({ units: total.units + units, calls: total.calls + calls }),
    NONE,
  );
}
