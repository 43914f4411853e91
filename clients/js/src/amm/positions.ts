// Finds a wallet's positions on all three AMMs.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import { truncate } from '../model/integer.js';
import type { Pair } from '../model/pair.js';
import { type Warning, warning } from '../model/warning.js';
import type { TokenInfo } from '../chain/metadata.js';
import { Reader } from '../chain/reader.js';
import type { ZapRpc } from '../chain/rpc.js';
import { type Contents, earningsIn } from './holding.js';
import { AMMS, loadPool, poolOf } from './index.js';
import type { PoolKind } from './pool.js';
import { tokensOf } from './read.js';
import { valueOf } from './worth.js';

export type Holding = Contents & {
  pool: Address;
  /** For DAMM v1, the pool. */
  position: Address;
  kind: PoolKind;
  tokens: Pair<TokenInfo>;
  /** The pool's, in base units of B for one of A. */
  price: number;
  /** Its fees, and its rewards in the pool's two tokens, in base units of B at that price. */
  earnings: bigint;
  /** Its liquidity and its earnings, likewise. A stale pool misprices it, and only a quote checks that. */
  worth: bigint;
};

export type Listing = {
  /** Those of one pool are together. */
  positions: Holding[];
  /** One `SearchRefused` for each AMM whose positions may be missing. */
  warnings: Warning[];
  /** Positions that were found, but could not be valued. */
  unreadable: { position: Address; error: Refusal }[];
};

/** It takes four searches, one more for each kind of DAMM v1 LP token held, and reads of 100 accounts each. */
export function listPositions(rpc: ZapRpc, owner: Address): Promise<Listing> {
  const reader = new Reader(rpc);
  return reader.run(() => {
    const listing: Listing = { positions: [], warnings: [], unreadable: [] };
    reader.each(AMMS, ({ positionsName: what, positions }) => {
      const found = reader.remember(what, () => caught(() => positions(reader, owner)));
      if (found instanceof Error)
        listing.warnings.push(warning({ code: 'SearchRefused', what, reason: found.message }));
      reader.each(found instanceof Error ? [] : found, (position) => {
        const holding = reader.remember(`holding ${position}`, () =>
          caught(() => loadHolding(reader, owner, position)),
        );
        if (holding instanceof Error) listing.unreadable.push({ position, error: holding });
        else listing.positions.push(holding);
      });
    });
    const keyOf = ({ kind, pool, position }: Holding): string => [kind, pool, position].join();
    listing.positions.sort((one, other) => (keyOf(one) < keyOf(other) ? -1 : 1));
    return listing;
  });
}

/** One position that you know, with no search. For DAMM v1, `position` is the pool. */
export function readPosition(rpc: ZapRpc, owner: Address, position: Address): Promise<Holding> {
  const reader = new Reader(rpc);
  return reader.run(() => loadHolding(reader, owner, position));
}

function loadHolding(reader: Reader, owner: Address, position: Address): Holding {
  const pool = loadPool(reader, poolOf(reader, position, owner));
  // The symbols come first, so that the position is valued only once.
  const tokens = tokensOf(reader, pool);
  const contents = pool.describe(owner, position);
  const { address, kind, price } = pool;
  const earnings = truncate(earningsIn(pool, contents));
  const worth = truncate(valueOf(contents.amounts, price)) + earnings;
  return { ...contents, pool: address, position, kind, tokens, price, earnings, worth };
}
