// Finds the pools that trade a journey's tokens.
import type { Address } from '@solana/kit';

import { oriented, otherSide, type Pair, SIDES } from '../model/pair.js';
import { addressAt } from '../chain/addresses.js';
import type { Reader } from '../chain/reader.js';
import { asTokenAccount } from '../chain/token.js';
import { AMMS } from '../amm/index.js';

/** A popular pair has hundreds of pools. Only this many with the most of each token are quoted. */
const DEEPEST = 3;

export function poolsBetween(reader: Reader, mints: readonly Address[]): Address[] {
  const pairs = mints.flatMap((a, index) => mints.slice(index + 1).map((b) => ({ a, b })));
  const deepest = (pair: Pair<Address>): Address[] => {
    const found = poolsOfPair(reader, pair);
    reader.want(found.flatMap(({ reserves }) => [reserves.a, reserves.b]));
    return SIDES.flatMap((side) => {
      const depthOf = ({ reserves }: (typeof found)[number]): bigint =>
        asTokenAccount(reader.find(reserves[side]))?.amount ?? -1n;
      // The journey's own pool may be among them.
      return found
        .toSorted((one, other) => Number(depthOf(other) - depthOf(one)))
        .slice(0, DEEPEST + 1)
        .map(({ address }) => address);
    });
  };
  return reader.each(pairs, deepest).flat();
}

/** Each with its reserves, in the order of `mints`. */
function poolsOfPair(reader: Reader, mints: Pair<Address>): { address: Address; reserves: Pair<Address> }[] {
  const searches = AMMS.flatMap((amm) => SIDES.map((first) => ({ amm, first })));
  const found = reader.each(searches, ({ amm, first }) =>
    reader
      .search(amm.pool, { [amm.mints[first]]: mints.a, [amm.mints[otherSide(first)]]: mints.b })
      .map(({ address, data }) => ({
        address,
        reserves: oriented(first, addressAt(data, amm.reserves.a), addressAt(data, amm.reserves.b)),
      })),
  );
  return found.flat();
}
