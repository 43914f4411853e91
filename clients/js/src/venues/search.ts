// Finds the pools that trade a journey's tokens.
import { type Address, getAddressEncoder } from '@solana/kit';

import { addressAt } from '../addresses.js';
import { oriented, otherSide, type Pair, SIDES } from '../pair.js';
import { LAYOUTS } from '../pools/index.js';
import type { Reader } from '../reader.js';
import { asTokenAccount } from '../tokens/token.js';

/** A popular pair has hundreds of pools. Only this many with the most of each token are quoted. */
const DEEPEST = 3;

export function poolsBetween(reader: Reader, mints: readonly Address[]): Address[] {
  const pairs = mints.flatMap((a, index) => mints.slice(index + 1).map((b) => ({ a, b })));
  const deepest = (pair: Pair<Address>): Address[] => {
    const found = poolsOf(reader, pair);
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
function poolsOf(reader: Reader, mints: Pair<Address>): { address: Address; reserves: Pair<Address> }[] {
  const { encode } = getAddressEncoder();
  const searches = LAYOUTS.flatMap((layout) => SIDES.map((first) => ({ layout, first })));
  const found = reader.each(searches, ({ layout, first }) =>
    reader
      .search(layout.program, [
        [0, layout.discriminator],
        [layout.mints[first], encode(mints.a)],
        [layout.mints[otherSide(first)], encode(mints.b)],
      ])
      .map(({ address, data }) => ({
        address,
        reserves: oriented(first, addressAt(data, layout.reserves.a), addressAt(data, layout.reserves.b)),
      })),
  );
  return found.flat();
}
