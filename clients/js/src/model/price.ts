// What each token is worth. One set of prices serves a whole journey.
import type { Address } from '@solana/kit';

import type { Pair } from './pair.js';
import type { Amount, VenueId } from './quote.js';

/** A pool that the journey leaves or enters, beside the market. Prices are base units of B for one of A. */
export type PriceCheck = {
  pool: Address;
  mints: Pair<Address>;
  /** Before the journey. */
  poolPrice: number;
  marketPrice: number;
  /** Where the market price comes from. It is the pool itself if nothing in view is deeper. */
  source: VenueId;
  /** False if the pool is the only source. A loss to a stale price is then not in the cost. */
  isChecked: boolean;
};

/** What a base unit of each token is worth, in the first of them. */
export type Prices = ReadonlyMap<Address, number>;

/** Base units of B for one of A. */
export function priceBetween(prices: Prices, { a, b }: Pair<Address>): number | undefined {
  return Number(prices.get(a)) / Number(prices.get(b)) || undefined;
}

/** A token without a price counts as nothing. */
export function worthOf(prices: Prices, amounts: readonly Amount[]): number {
  return amounts.reduce((total, { mint, amount }) => total + Number(amount) * (prices.get(mint) ?? 0), 0);
}

export function worthOfPair(prices: Prices, mints: Pair<Address>, { a, b }: Pair<number>): number {
  return a * (prices.get(mints.a) ?? 0) + b * (prices.get(mints.b) ?? 0);
}
