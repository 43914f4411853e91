// Finds the pools of a token or a pair, and ranks them from a few bytes of each.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import { otherSide, type Side, SIDES } from '../model/pair.js';
import { uintAt } from '../chain/bytes.js';
import type { Reader } from '../chain/reader.js';
import { AMMS } from './index.js';
import type { Amm, PoolSlice } from './pool.js';

/** The pools of `token`, or only those that pair it with `other`. A plan can do without them, so it `isOptional`. */
export type Wanted = { token: Address; other?: Address; isOptional?: boolean };

/** `side` is the pool's side that holds the wanted token. */
export type FoundPool = { address: Address; amm: Amm; slice: PoolSlice; side: Side };

/** `failures` has each AMM whose pools may be missing, and why. */
export type Found = { pools: FoundPool[]; failures: Map<Amm, Refusal> };

const BALANCE = { offset: 64, length: 8 };

/** Sends all the searches together. One that fails loses only its own pools. */
export function findPools(reader: Reader, { token, other, isOptional = false }: Wanted): Found {
  const failures: Found['failures'] = new Map();
  const places = AMMS.flatMap((amm) => SIDES.map((side) => ({ amm, side })));
  const answers = reader.each(places, ({ amm, side }) => {
    const keys = { [amm.mints[side]]: token, ...(other && { [amm.mints[otherSide(side)]]: other }) };
    const slices = caught(() => reader.searchSlices(amm.pool, keys, amm.slice, isOptional));
    if (slices instanceof Error) failures.set(amm, slices);
    const whole =
      slices instanceof Error ? [] : slices.filter(({ bytes }) => bytes.length === amm.slice.length);
    return whole.map(({ address, bytes }): FoundPool => ({
      address,
      amm,
      side,
      slice: (offset) => bytes.subarray(offset - amm.slice.offset),
    }));
  });
  return { pools: answers.flat(), failures };
}

/**
 * At most `most` pools: the one with the most of the wanted token, the one with the most of the other, and so on in
 * turn. It reads balances, in one batch, only where it must choose. It then asks for what their swaps need.
 */
export function richest(
  reader: Reader,
  wanted: Wanted,
  pools: readonly FoundPool[],
  most: number,
): Address[] {
  const key = `richest ${Object.values(wanted).join()} ${pools.length}`;
  const chosen =
    pools.length > most ? reader.remember(key, () => ranked(reader, key, wanted, pools, most)) : pools;
  reader.want(chosen.flatMap(({ address, amm, slice }) => [address, ...amm.sliceLeadsTo(address, slice)]));
  return chosen.map(({ address }) => address);
}

function ranked(
  reader: Reader,
  key: string,
  wanted: Wanted,
  pools: readonly FoundPool[],
  most: number,
): FoundPool[] {
  // Amounts of any token that is not named cannot be compared.
  const columns = reader.remember(`reserves ${key}`, () =>
    (wanted.other ? [false, true] : [false]).map((isOther) =>
      pools.map((pool) => ({
        pool,
        reserve: pool.amm.reserve(pool.slice, isOther ? otherSide(pool.side) : pool.side),
      })),
    ),
  );
  const accounts = columns.flat().flatMap(({ reserve }) => (typeof reserve === 'string' ? reserve : []));
  const balances = reader.slices(`balances ${key}`, accounts, BALANCE, Boolean(wanted.isOptional));
  const rankings = columns.map((column) =>
    column
      .map(({ pool, reserve }) => ({
        pool,
        amount:
          typeof reserve === 'string'
            ? Number(uintAt(balances.get(reserve) ?? new Uint8Array(), 0))
            : reserve || 0,
      }))
      .sort((one, other) => other.amount - one.amount),
  );
  const inTurn = pools
    .slice(0, most)
    .flatMap((_, rank) => rankings.flatMap((ranking) => ranking[rank]?.pool ?? []));
  return [...new Set(inTurn)].slice(0, most);
}
