// Lists the pools of a token or a pair, on all three AMMs.
import type { Address } from '@solana/kit';

import { caught, type Refusal, unlessRefused } from '../model/error.js';
import { truncate } from '../model/integer.js';
import { SIDES } from '../model/pair.js';
import { type Warning, warning } from '../model/warning.js';
import { SYSTEM_PROGRAM } from '../chain/addresses.js';
import { Reader } from '../chain/reader.js';
import type { ZapRpc } from '../chain/rpc.js';
import { loadPool } from './index.js';
import { mintsOf, type Pool } from './pool.js';
import { infoOf, type PoolInfo } from './read.js';
import { findPools, richest } from './search.js';

export type PoolQuery = {
  token: Address;
  /** Only pools that pair `token` with this one. */
  other?: Address;
  /** How many pools to list. The default is 20. */
  limit?: number;
};

export type ListedPool = PoolInfo & {
  /** The liquidity within 2% of the price, on its thinner side, in base units of the query's `token`. */
  depth: bigint;
  /** How far its price is above that of the deepest pool of its two tokens. Undefined if no other has any depth. */
  gapBps: number | undefined;
};

export type PoolListing = {
  /** Deepest first. */
  pools: ListedPool[];
  /** How many pools the searches found, listed or not. */
  found: number;
  /** One `SearchRefused` for each AMM whose pools may be missing. */
  warnings: Warning[];
  /** Pools that were found, but could not be read. */
  unreadable: { pool: Address; error: Refusal }[];
};

type Weighed = { pool: Pool; info: PoolInfo; depth: bigint };

/**
 * The deepest pools of a token or a pair. It takes six searches that fetch a few bytes of each pool, and reads in
 * full only those with the largest reserves: half as many again as it lists.
 */
export function listPools(rpc: ZapRpc, { token, other, limit = 20 }: PoolQuery): Promise<PoolListing> {
  const reader = new Reader(rpc);
  return reader.run(() => {
    const found = findPools(reader, { token, other });
    const warnings = [...found.failures].map(([{ poolsName: what }, { message: reason }]) =>
      warning({ code: 'SearchRefused', what, reason }),
    );
    const unreadable: PoolListing['unreadable'] = [];
    const candidates = richest(reader, { token, other }, found.pools, Math.floor(limit * 1.5));
    const weighed = reader.each(candidates, (pool) => {
      const result = reader.remember(`weighed ${pool}`, () => caught(() => weigh(reader, pool, token)));
      if (result instanceof Error) unreadable.push({ pool, error: result });
      return result instanceof Error ? [] : result;
    });
    const deepest = weighed.flat().sort((one, next) => Number(next.depth - one.depth));
    const pools = deepest
      .slice(0, limit)
      .map(({ pool, info, depth }) => ({ ...info, depth, gapBps: gapOf(pool, deepest) }));
    return { pools, found: found.pools.length, warnings, unreadable };
  });
}

function weigh(reader: Reader, address: Address, token: Address): Weighed {
  // Any trader will do, to get the bin arrays.
  const pool = loadPool(reader, address, SYSTEM_PROGRAM);
  const info = infoOf(reader, pool);
  return { pool, info, depth: truncate(pool.depth() / (pool.tokens.a.mint === token ? pool.price : 1)) };
}

/** A pool that cannot swap has a price that nobody has tested. */
function gapOf(own: Pool, deepest: readonly Weighed[]): number | undefined {
  const mints = Object.values(mintsOf(own));
  const markets = deepest
    .filter(
      ({ pool, depth }) => depth > 0n && Object.values(mintsOf(pool)).every((mint) => mints.includes(mint)),
    )
    .map(({ pool }) => pool)
    .filter((pool) => SIDES.some((side) => unlessRefused(() => pool.quoteSwap(side, 1n))));
  const [market] = markets;
  if (!market || markets.every((pool) => pool === own)) return undefined;
  return (own.price / (market.tokens.a.mint === mints[0] ? market.price : 1 / market.price) - 1) * 1e4;
}
