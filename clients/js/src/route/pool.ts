// A Meteora pool as a venue.
import type { Address } from '@solana/kit';

import { caught, type Refusal, refused } from '../model/error.js';
import { otherSide, type Side, SIDES } from '../model/pair.js';
import { wrongAccount } from '../chain/reader.js';
import { namedFees, type Pool } from '../amm/pool.js';
import { type Route, swapInstruction } from './index.js';

/** An amount worth this many base units of the output is no dust, even at a fee of 99%. */
const DUST_UNITS = 200;
/** A pool that pays a smaller share than this of an amount's worth is as good as empty. */
const LEAST_PAID = 1e-4;

/** `price` is the pool's before the journey, since an emptied pool has none. */
export function bothRoutes(pool: Pool, price = pool.price): Route[] {
  return SIDES.map((input) => poolRoute(pool, input, price));
}

/** The directions in which the pool swaps at all. If there is none, it throws why. */
export function usableRoutes(pool: Pool, mints: readonly Address[]): Route[] {
  if (!SIDES.every((side) => mints.includes(pool.tokens[side].mint)))
    throw wrongAccount(pool.address, "pool of two of the journey's tokens");
  const usable = SIDES.filter((input) => !(caught(() => pool.quoteSwap(input, 1n)) instanceof Error));
  if (usable.length === 0) pool.quoteSwap('b', 1n);
  return usable.map((input) => poolRoute(pool, input, pool.price));
}

function poolRoute(pool: Pool, input: Side, poolPrice: number): Route {
  const price = input === 'a' ? poolPrice : 1 / poolPrice;
  // Splits over different sets of routes ask for the same amounts.
  const paid = new Map<bigint, bigint | Refusal>();
  const quote = (amountIn: bigint): bigint => {
    const { amountOut } = pool.quoteSwap(input, amountIn);
    if (Number(amountOut) < (Number(amountIn) * price - DUST_UNITS) * LEAST_PAID)
      throw refused('InsufficientLiquidity');
    return amountOut;
  };
  return {
    venue: pool.address,
    input: pool.tokens[input],
    output: pool.tokens[otherSide(input)],
    pays(amountIn) {
      const amountOut = paid.get(amountIn) ?? caught(() => quote(amountIn));
      paid.set(amountIn, amountOut);
      if (amountOut instanceof Error) throw amountOut;
      return amountOut;
    },
    instruction: (context, amountIn, most) => ({
      ...swapInstruction(pool.swap(context, input, amountIn, most)),
      fees: namedFees(pool, pool.quoteSwap(input, amountIn)),
      pools: [pool.address],
      servesExtensions: pool.servesExtensions,
    }),
  };
}
