// What liquidity holds once its pool has been traded to another price.
import type { Pair } from '../model/pair.js';

/** Liquidity within this factor of a pool's price makes the pool deep. */
export const NEAR_PRICE = 1.02;
/** Prices that differ by a smaller share are one price, rounded in two ways. */
export const SAME_PRICE = 1e-9;

/** The tokens of some liquidity, for any price in base units of B for one of A. */
export type AmountsAt = (price: number) => Pair<number>;

/** On a constant product without bounds. The default is one unit of liquidity. */
export function constantProduct(
  price: number,
  { a, b }: Pair<bigint | number> = { a: 1, b: 1 },
): Pair<number> {
  const product = Number(a) * Number(b);
  return { a: Math.sqrt(product / price), b: Math.sqrt(product * price) };
}

/** What traders can take out of a curve near `price`, on its thinner side, in base units of B. */
export function curveDepth(price: number, amountsAt: AmountsAt): number {
  const now = amountsAt(price);
  const selling = now.b - amountsAt(price / NEAR_PRICE).b;
  return Math.max(Math.min(selling, (now.a - amountsAt(price * NEAR_PRICE).a) * price), 0) || 0;
}

/** In base units of B. */
export function valueOf({ a, b }: Pair<bigint | number>, price: number): number {
  return Number(a) * price + Number(b);
}
