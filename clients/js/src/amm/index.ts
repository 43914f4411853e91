// One folder for each AMM, and beside them what the planner asks of all three.
import type { Address } from '@solana/kit';

import { SIDES } from '../model/pair.js';
import { addressAt } from '../chain/addresses.js';
import { hasLayout, type Reader, wrongAccount } from '../chain/reader.js';
import { asTokenAccount } from '../chain/token.js';
import { DAMM_V1 } from './damm-v1/discovery.js';
import { DAMM_V2 } from './damm-v2/discovery.js';
import { bitmapExtensionOf } from './dlmm/bin-arrays.js';
import { DLMM } from './dlmm/discovery.js';
import type { Amm, Pool } from './pool.js';

export const AMMS: readonly Amm[] = [DAMM_V2, DLMM, DAMM_V1];

/** With a `trader`, it also asks at once for what a journey of that wallet's goes on to read. */
export function loadPool(reader: Reader, address: Address, trader?: Address): Pool {
  return reader.remember(`pool ${address}`, () => {
    if (trader) reader.want([bitmapExtensionOf(address)]);
    return ammOf(reader, address).load(reader, address, trader);
  });
}

/** The pool that a position is in. A DAMM v1 pool stands for the holding in it. */
export function poolOf(reader: Reader, position: Address, owner: Address): Address {
  const account = reader.require(position, 'position');
  const amm = AMMS.find((each) => hasLayout(account, each.position));
  if (!amm) throw wrongAccount(position, 'position or DAMM v1 pool');
  return amm.poolOf(reader, position, owner);
}

export function ammOf(reader: Reader, pool: Address): Amm {
  const account = reader.require(pool, 'pool');
  const amm = AMMS.find((each) => hasLayout(account, each.pool));
  if (!amm) throw wrongAccount(pool, 'DAMM v2, DLMM or DAMM v1 pool');
  return amm;
}

/** From the pool's own account, before anything that it leads to is read. */
export function mintsIn(reader: Reader, pool: Address): Address[] {
  const { mints } = ammOf(reader, pool);
  return SIDES.map((side) => addressAt(reader.require(pool, 'pool').data, mints[side]));
}

/** A number that changes when a position's owner deposits or withdraws, and not when the position is opened. */
export function fingerprint(reader: Reader, position: Address): bigint {
  const account = reader.find(position);
  const amm = AMMS.find((each) => hasLayout(account, each.position));
  return amm?.fingerprint?.(reader, position) ?? asTokenAccount(account)?.amount ?? 0n;
}
