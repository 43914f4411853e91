// What a DLMM deposit takes beside its tokens: compute, and the composition fee.
import type { ZapInReceipt } from '../../generated/zap/index.js';
import { truncate } from '../../math/integer.js';
import { oriented, otherSide, type Pair, pairOf, type Side, ZERO } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import * as load from '../../plan/load.js';
import type { Terms } from '../entrance.js';
import { skippedSides, valueOf } from '../pool.js';
import { accessTo } from './access.js';
import type { Dlmm, Walk } from './index.js';
import type { BinAmounts } from './position.js';
import { COARSE_UNITS_PER_BIN } from './shape.js';

/** `width` and `mayFlip` count bins: the deposit's, and those that may change sides. */
type Work = {
  receipt: ZapInReceipt;
  depositing: load.Load;
  width: number;
  walk: Walk | undefined;
  mayFlip: number;
};

/** What the zap takes as quoted, and what a price that moves within the slippage can add. */
export function loadOf(
  context: Context,
  pool: Dlmm,
  { held, swing }: Terms,
  { receipt, depositing, width, walk, mayFlip }: Work,
): { needs: load.Load; headroom: load.Load } {
  const [{ callLoad }, { spent, swapped, received }] = [accessTo(pool, context.owner.address), receipt];
  const crossed = walk?.bins ?? 0;
  // Bins that change sides, here or in the position that moves, change what there is to swap.
  const unsure = Math.min(swing + mayFlip / width, 1) * valueOf(held, pool.price);
  const further = pairOf((input) =>
    pool.swapHeadroom(
      context,
      input,
      swapped[input] + truncate(input === 'a' ? unsure / pool.price : unsure),
      crossed,
    ),
  );
  const isCoarse = [held.a, held.b, received.a, received.b].some(
    (amount) => amount > 0n && amount < COARSE_UNITS_PER_BIN * width,
  );
  return {
    needs: load.plus(
      load.ZAP,
      load.DLMM_ACCOUNT,
      callLoad,
      depositing,
      walk ? load.plus(callLoad, pool.crossingLoad(walk)) : load.NONE,
    ),
    headroom: load.plus(
      further.a.units > further.b.units ? further.a : further.b,
      crossed ? load.NONE : callLoad,
      pool.flipHeadroom(mayFlip),
      skippedSides(
        pool,
        pairOf((side) => spent[side] - swapped[side]),
      ),
      load.times(load.BIN_COUNTED, isCoarse ? width : 0),
    ),
  };
}

/** A deposit into the active bin buys a share of both its tokens, and pays a fee as if for that swap. */
export function mixingOf(
  pool: Dlmm,
  added: BinAmounts | undefined,
  input: Side | undefined,
  walk: Walk | undefined,
): Record<'given' | 'gained' | 'fees', Pair<bigint>> {
  const bin = added && pool.arrays.bin(added.id);
  if (!bin) return { given: ZERO, gained: ZERO, fees: ZERO };
  const [price, rate] = [pool.priceOf(added.id), pool.feeBps(added.id) / 10_000];
  let values = { a: Number(bin.amountX) * price, b: Number(bin.amountY) };
  if (input && walk) {
    // A fee on the output leaves the bin with it.
    const unitOfY = pool.collectsOnlyY() ? 1 / (1 - rate) : 1;
    const bought = Math.min(
      Number(walk.lastOut) * (input === 'b' ? price : unitOfY),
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
