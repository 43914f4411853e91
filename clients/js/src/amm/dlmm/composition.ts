// DLMM's composition fee.
import { truncate } from '../../model/integer.js';
import { oriented, otherSide, type Pair, ZERO } from '../../model/pair.js';
import { valueOf } from '../worth.js';
import type { BinSwap, Dlmm } from './pool.js';
import type { BinAmounts } from './position.js';

/** A deposit into the active bin buys a share of both its tokens, and pays a fee as if for that swap. */
export function compositionOf(
  pool: Dlmm,
  added?: BinAmounts,
  swap?: BinSwap,
): Record<'given' | 'gained' | 'fees', Pair<bigint>> {
  const bin = added && pool.arrays.bin(added.id);
  if (!bin) return { given: ZERO, gained: ZERO, fees: ZERO };
  const [price, rate] = [pool.priceOf(added.id), pool.feeBps(added.id) / 10_000];
  let values = { a: Number(bin.amountX) * price, b: Number(bin.amountY) };
  if (swap) {
    const { input } = swap;
    // A fee on the output leaves the bin with it.
    const unitOfY = pool.collectsOnlyY() ? 1 / (1 - rate) : 1;
    const bought = Math.min(
      Number(swap.lastOut) * (input === 'b' ? price : unitOfY),
      values[otherSide(input)],
    );
    values = oriented(input, values[input] + bought, values[otherSide(input)] - bought);
  }
  const side = added.amounts.a > 0n ? 'a' : 'b';
  const amount = Number(added.amounts[side]);
  const otherShare = values[otherSide(side)] / (values.a + values.b + valueOf(added.amounts, price));
  const fee = amount * otherShare * rate * (1 + rate);
  // The fee buys no share, so it comes out of both tokens alike.
  const turned = (amount - fee) * otherShare;
  const gained = side === 'a' ? turned * price : turned / price;
  return {
    given: oriented(side, truncate(turned + fee), 0n),
    gained: oriented(side, 0n, truncate(gained)),
    fees: oriented(side, truncate(fee), 0n),
  };
}
