// What a wallet has in one pool, on any AMM.
import type { Lock } from '../model/lock.js';
import type { Pair } from '../model/pair.js';
import type { Amount } from '../model/quote.js';
import type { Range } from '../model/range.js';

/** Amounts are what the pool would send, before any transfer fee. */
export type Contents = {
  /** Locked liquidity included. */
  amounts: Pair<bigint>;
  /** Zero if they are another wallet's. */
  fees: Pair<bigint>;
  rewards: Amount[];
  inRange: boolean;
  /** A DLMM position's bins. */
  range?: Range;
  locks: Lock[];
  /** The lamports that closing returns. */
  rent: bigint;
};
