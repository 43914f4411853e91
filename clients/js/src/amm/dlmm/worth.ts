// What bins hold once their pair has been traded to another price.
import { mapPair, type Pair } from '../../model/pair.js';
import { type AmountsAt, SAME_PRICE, valueOf } from '../worth.js';
import type { Dlmm } from './pool.js';
import type { BinAmounts } from './position.js';

export type BinHolding = { price: number; amounts: Pair<number> };

/** Each bin on the wrong side of `price` converts at its own. */
export function converted(bins: readonly BinHolding[], price: number): Pair<number> {
  let total = { a: 0, b: 0 };
  for (const bin of bins) {
    const gap = bin.price / price - 1;
    const inY = valueOf(bin.amounts, bin.price);
    if (gap > SAME_PRICE) total.a += inY / bin.price;
    else if (gap < -SAME_PRICE) total.b += inY;
    else total = { a: total.a + bin.amounts.a, b: total.b + bin.amounts.b };
  }
  return total;
}

export function binAmountsAt(pool: Dlmm, bins: readonly BinAmounts[]): AmountsAt {
  return (price) =>
    converted(
      bins.map(({ id, amounts }) => ({ price: pool.priceOf(id), amounts: mapPair(amounts, Number) })),
      price,
    );
}
