// Upper estimates of what each kind of step takes of a transaction. They are the Rust planner's, so that both
// divide a journey alike. A simulation then lowers the limit.

/** `calls` are instructions, at any depth. */
export type Load = { units: number; calls: number };

export const NONE: Load = { units: 0, calls: 0 };
export const SMALL: Load = { units: 6_000, calls: 1 };
export const TRANSFER: Load = { units: 7_000, calls: 0 };
export const TOKEN_ACCOUNT: Load = { units: 45_000, calls: 5 };
export const HOOK: Load = { units: 60_000, calls: 1 };

export const RECORD: Load = { units: 25_000, calls: 2 };
/** Zap's own part of a zap in. */
export const ZAP: Load = { units: 60_000, calls: 1 };
/** Zap's own part of a relayed swap, or of a check. */
export const RELAY: Load = { units: 12_000, calls: 1 };
/** Another price may take the solver more tries. */
export const SOLVER_TRIES: Load = { units: 6_000, calls: 0 };

export const DAMM_V2_POSITION: Load = { units: 110_000, calls: 12 };
export const DAMM_V2_CLOSE: Load = { units: 40_000, calls: 5 };
export const DAMM_V2_CALL: Load = { units: 45_000, calls: 4 };
export const VESTING: Load = { units: 6_000, calls: 0 };

export const DAMM_V1_CALL: Load = { units: 200_000, calls: 8 };

export const DLMM_CALL: Load = { units: 50_000, calls: 5 };
export const DLMM_ACCOUNT: Load = { units: 25_000, calls: 3 };
export const DLMM_CLOSE: Load = { units: 15_000, calls: 2 };
/** For each of a position's bins, empty or not, when DLMM closes it or claims from all of it. */
export const BIN_SCANNED: Load = { units: 110, calls: 0 };
export const BIN_ARRAY: Load = { units: 330_000, calls: 2 };
export const BIN_SWAPPED: Load = { units: 9_000, calls: 0 };
/** An empty one that a swap passes. */
export const BIN_SKIPPED: Load = { units: 300, calls: 0 };
export const BIN_DEPOSITED: Load = { units: 4_100, calls: 0 };
/** What a bin can cost more once it takes the other token. */
export const BIN_FLIPPED: Load = { units: 1_500, calls: 0 };
export const BIN_COUNTED: Load = { units: 2_000, calls: 0 };
export const BIN_REMOVED: Load = { units: 3_700, calls: 0 };
export const BIN_CLAIMED: Load = { units: 1_800, calls: 0 };

/** For each account that a route lists. */
export const JUPITER_ACCOUNT: Load = { units: 9_000, calls: 0 };
/** The accounts of a route for which it makes one call. */
export const JUPITER_ACCOUNTS_PER_CALL = 4;

export function times({ units, calls }: Load, count: number): Load {
  return { units: units * count, calls: calls * count };
}

export function plus(...loads: Load[]): Load {
  return loads.reduce(
    (total, { units, calls }) => ({ units: total.units + units, calls: total.calls + calls }),
    NONE,
  );
}

export function inOneCall({ units }: Load): Load {
  return { units, calls: 1 };
}
