// One module for each AMM: read, swap, exit, enter.
import type { Address } from '@solana/kit';

import { hasLayout, type Reader, wrongAccount } from '../reader.js';
import { DammV1 } from './damm-v1/index.js';
import * as dammV1 from './damm-v1/state.js';
import { DammV2 } from './damm-v2/index.js';
import { wantStake } from './damm-v2/position.js';
import * as dammV2 from './damm-v2/state.js';
import { bitmapExtensionOf } from './dlmm/bin-arrays.js';
import { Dlmm } from './dlmm/index.js';
import { wantBinsOf } from './dlmm/position.js';
import * as dlmm from './dlmm/state.js';
import type { Pool, PoolLayout } from './pool.js';

export const LAYOUTS: PoolLayout[] = [
  { ...dammV2.POOL, mints: { a: 168, b: 200 }, reserves: { a: 232, b: 264 } },
  { ...dlmm.PAIR, mints: { a: 88, b: 120 }, reserves: { a: 152, b: 184 } },
  { ...dammV1.POOL, mints: { a: 40, b: 72 }, reserves: { a: 168, b: 200 } },
];

/** With a `trader`, it also asks at once for what a journey of that wallet's goes on to read. */
export function loadPool(reader: Reader, address: Address, trader?: Address): Pool {
  return reader.remember(`pool ${address}`, () => {
    if (trader) reader.want([bitmapExtensionOf(address)]);
    const account = reader.require(address, 'pool');
    if (hasLayout(account, dammV2.POOL)) return DammV2.load(reader, address, trader);
    if (hasLayout(account, dlmm.PAIR)) return Dlmm.load(reader, address, trader);
    if (hasLayout(account, dammV1.POOL)) return DammV1.load(reader, address, trader);
    throw wrongAccount(address, 'DAMM v2, DLMM or DAMM v1 pool');
  });
}

/** The pool that a position is in. A DAMM v1 pool stands for the holding in it. Asks for the position's accounts. */
export function poolOf(reader: Reader, position: Address, owner: Address): Address {
  const account = reader.require(position, 'position');
  if (hasLayout(account, dammV2.POSITION)) return wantStake(reader, position, owner).pool;
  if (hasLayout(account, dlmm.POSITION)) return wantBinsOf(reader, position).lbPair;
  if (hasLayout(account, dammV1.POOL)) return position;
  throw wrongAccount(position, 'position or DAMM v1 pool');
}
