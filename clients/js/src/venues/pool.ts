// A Meteora pool as a venue.
import type { Address } from '@solana/kit';

import { caught, type Refusal, refused } from '../errors.js';
import { otherSide, type Side, SIDES } from '../pair.js';
import { chargesOf } from '../plan/cost.js';
import type { Pool } from '../pools/pool.js';
import { wrongAccount } from '../reader.js';
import { callOf, type Lane } from './lane.js';

/** An amount worth this many base units of the output is no dust, even at a fee of 99%. */
const DUST_UNITS = 200;
/** A pool that pays a smaller share than this of an amount's worth is as good as empty. */
const LEAST_PAID = 1e-4;

/** `price` is the pool's before the journey, since an emptied pool has none. */
export function lanesOf(pool: Pool, price = pool.price): Lane[] {
  return SIDES.map((input) => laneOf(pool, input, price));
}

/** The directions in which the pool swaps at all. If there is none, it throws why. */
export function usableLanesOf(pool: Pool, mints: readonly Address[]): Lane[] {
  if (!SIDES.every((side) => mints.includes(pool.tokens[side].mint)))
    throw wrongAccount(pool.address, "pool of two of the journey's tokens");
  const usable = SIDES.filter((input) => !(caught(() => pool.trade(input, 1n)) instanceof Error));
  if (usable.length === 0) pool.trade('b', 1n);
  return usable.map((input) => laneOf(pool, input, pool.price));
}

function laneOf(pool: Pool, input: Side, poolPrice: number): Lane {
  const price = input === 'a' ? poolPrice : 1 / poolPrice;
  // Each step of the search changes two lanes, and asks the others again for what they have answered.
  const paid = new Map<bigint, bigint | Refusal>();
  const quote = (amountIn: bigint): bigint => {
    const { amountOut } = pool.trade(input, amountIn);
    if (Number(amountOut) < (Number(amountIn) * price - DUST_UNITS) * LEAST_PAID)
      throw refused('InsufficientLiquidity');
    return amountOut;
  };
  return {
    venue: pool.address,
    from: pool.tokens[input],
    to: pool.tokens[otherSide(input)],
    price,
    pays(amountIn) {
      const amountOut = paid.get(amountIn) ?? caught(() => quote(amountIn));
      paid.set(amountIn, amountOut);
      if (amountOut instanceof Error) throw amountOut;
      return amountOut;
    },
    call: (context, amountIn, most) => ({
      ...callOf(pool.swap(context, input, amountIn, most)),
      charges: chargesOf(pool, pool.trade(input, amountIn)),
      pools: [pool.address],
      servesExtensions: pool.servesExtensions,
    }),
  };
}
