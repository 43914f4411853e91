// Estimates the swap that leaves a wallet in a deposit's ratio.
import { max, truncate } from '../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, traded } from '../model/pair.js';
import type { Estimate, OwnSwap, SwapModel } from './deposit.js';
import { arriving } from './pool.js';
import { valueOf } from './worth.js';

/** A deposit after the program's own swap. It is stuck if the pool refuses the swap that it needs. */
export type SizedSwap = OwnSwap & { amounts: Pair<number>; ratio: Pair<number>; isStuck?: boolean };

/** An estimate finds the swap to one part in 2^24 of the amount, and a predicted receipt to one in 2^32. */
export const RESOLUTION_BITS = { estimate: 24n, receipt: 32n };
/** The surplus is nearly a straight line. Where this many secants have not found its end, halving takes over. */
const SECANTS = 8;

/** It takes the Rust client's steps, so that both reach the same amount. */
export function sizeSwap(model: SwapModel, held: Pair<bigint>, bits = RESOLUTION_BITS.estimate): SizedSwap {
  const { pool } = model;
  const surplusOf = ({ input, amounts, ratio }: SizedSwap): number => {
    const ofA = (amounts.a * ratio.b - amounts.b * ratio.a) / valueOf(ratio, pool.price);
    return input === 'a' ? ofA : -ofA * pool.price;
  };
  let sized: SizedSwap = {
    input: 'a',
    amountIn: 0n,
    amounts: mapPair(arriving(pool, held), Number),
    ratio: model.ratio(),
  };
  const input = (sized.input = surplusOf(sized) > 0 ? 'a' : 'b');
  const resolution = max(held[input] >> bits, 1n);
  let high = held[input];
  let isStuck = false;
  let last = { amount: 0, surplus: surplusOf(sized), slope: -1 };
  for (let tries = 0; surplusOf(sized) > resolution && high - sized.amountIn > resolution; tries++) {
    // It aims a little short, since only a swap that leaves a surplus is kept.
    const aim = truncate(last.amount - last.surplus / last.slope) - resolution / 2n;
    const isInside = tries < SECANTS && sized.amountIn < aim && aim < high;
    const amountIn = isInside ? aim : (sized.amountIn + high) / 2n;
    const after = model.afterSwap(input, amountIn);
    if (after) {
      const amounts = mapPair(arriving(pool, traded(held, input, amountIn, after.amountOut)), Number);
      const tried: SizedSwap = { input, amountIn, amounts, ratio: after.ratio };
      const surplus = surplusOf(tried);
      last = {
        amount: Number(amountIn),
        surplus,
        slope: (surplus - last.surplus) / (Number(amountIn) - last.amount),
      };
      if (surplus >= 0) sized = tried;
    }
    if (sized.amountIn !== amountIn) [high, isStuck] = [amountIn, !after];
  }
  if (!isStuck || !(surplusOf(sized) > resolution)) return sized;
  // The pool takes no more, so the surplus is of no use. Counting it out steers the search to venues.
  const { amounts, ratio } = sized;
  const output = otherSide(input);
  const useful = Math.floor((amounts[output] * ratio[input]) / ratio[output]);
  return { ...sized, amounts: oriented(input, useful, amounts[output]), isStuck };
}

/** On a curve, of which one unit of liquidity holds `unit` at `price`. */
export function estimateOnCurve(sized: SizedSwap, unit: Pair<number>, price: number): Estimate {
  const liquidity = valueOf(sized.amounts, price) / valueOf(sized.ratio, price);
  return { ...sized, value: valueOf({ a: unit.a * liquidity, b: unit.b * liquidity }, price) };
}
