// DAMM v1 stores no price, so it is read from the reserves.
import { attempt } from '../../model/integer.js';
import { otherSide, type Side } from '../../model/pair.js';
import type { Slippage } from '../../model/slippage.js';
import { type Pool, reservesOf, swap } from './math/pool.js';
import type { FeeFraction } from './math/stable.js';

/** A stable pool's price is read from swaps of this part of a reserve. */
export const PROBE_DIVISOR = 1_000n;
export const NO_FEE: FeeFraction = { numerator: 0n, denominator: 1n };

/** Undefined for an empty pool. */
export function priceOf(model: Pool): number | undefined {
  const amounts = attempt(() => reservesOf(model));
  if (!amounts?.a || !amounts.b) return undefined;
  const rate = (input: Side): number => {
    const amountIn = amounts[input] / PROBE_DIVISOR;
    return (
      Number(attempt(() => swap({ ...model, tradeFee: NO_FEE }, input, amountIn).amountOut)) /
      Number(amountIn)
    );
  };
  const [selling, buying] = model.stable ? [rate('a'), rate('b')] : [];
  // The two directions' price impacts cancel.
  return selling && buying ? Math.sqrt(selling / buying) : Number(amounts.b) / Number(amounts.a);
}

/** The pool after others have bought `side` until its price has risen by the slippage. */
export function drained(model: Pool, side: Side, slippage: Slippage): Pool {
  const [before, input] = [priceOf(model) ?? 1, otherSide(side)];
  let [moved, amountIn] = [model, 0n];
  for (let halvings = 1n; halvings <= 20n; halvings++) {
    const tried = amountIn + (reservesOf(model)[input] >> halvings);
    const further = attempt(() => swap(model, input, tried).pool);
    const price = further && priceOf(further);
    if (price && (side === 'a' ? price / before : before / price) <= 1 + slippage.fraction)
      [moved, amountIn] = [further, tried];
  }
  return moved;
}
