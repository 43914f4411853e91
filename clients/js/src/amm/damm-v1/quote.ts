// DAMM v1 stores no price, so it is read from the reserves.
import { attempt, truncate } from '../../model/integer.js';
import type { Side } from '../../model/pair.js';
import { SAME_PRICE, valueOf } from '../worth.js';
import { type Pool, reservesOf, swap } from './math/pool.js';
import type { FeeFraction } from './math/stable.js';

/** A stable pool's price is read from swaps of this part of a reserve. */
export const PROBE_DIVISOR = 1_000n;
/** A trade to a price is sized to one part in 2^20 of the pool. */
const HALVINGS = 20n;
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

/** The pool after traders who pay no fee have moved it to `price`. */
export function tradedTo(model: Pool, price: number): Pool {
  const now = priceOf(model);
  if (!now || !(Math.abs(price / now - 1) > SAME_PRICE)) return model;
  const input = price < now ? 'a' : 'b';
  const whole = truncate(valueOf(reservesOf(model), now) / (input === 'a' ? now : 1));
  let moved = model;
  for (let halvings = 0n, amountIn = 0n; halvings < HALVINGS; halvings++) {
    const tried = amountIn + (whole >> halvings);
    const further = attempt(() => swap({ ...model, tradeFee: NO_FEE }, input, tried).pool);
    const then = further && priceOf(further);
    if (then && then > price === (input === 'a')) [moved, amountIn] = [further, tried];
  }
  return moved;
}
