// What a wallet has in one pool, on any AMM.
import type { Lock } from '../model/lock.js';
import type { Pair } from '../model/pair.js';
import { worthOf } from '../model/price.js';
import type { Amount } from '../model/quote.js';
import type { Range } from '../model/range.js';
import { mintsOf, type Pool } from './pool.js';
import { valueOf } from './worth.js';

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
  /** The prices that it earns between, in base units of B for one of A. Undefined if it covers all. */
  prices?: Range;
  locks: Lock[];
  /** The lamports that closing returns. */
  rent: bigint;
};

/** Fees, and the rewards that are in the pool's two tokens, in base units of B at the pool's price. */
export function earningsIn(pool: Pool, { fees, rewards }: Pick<Contents, 'fees' | 'rewards'>): number {
  const { a, b } = mintsOf(pool);
  return (
    valueOf(fees, pool.price) +
    worthOf(
      new Map([
        [a, pool.price],
        [b, 1],
      ]),
      rewards,
    )
  );
}
