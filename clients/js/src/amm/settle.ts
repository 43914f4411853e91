// Estimates the swap that leaves a wallet in a deposit's ratio.
import { distance, max, min, truncate } from '../model/integer.js';
import { oriented, otherSide, type Pair, type Side, traded } from '../model/pair.js';
import type { Estimate, OwnSwap, SwapModel } from './deposit.js';
import { arriving } from './pool.js';
import { valueOf } from './worth.js';

/** A deposit after the program's own swap. It is stuck if the pool refuses the swap that it needs. */
export type Settled = OwnSwap & { amounts: Pair<bigint>; ratio: Pair<number>; isStuck: boolean };

/** What a swap of `amountIn` leaves. `surplus` is positive while more of the input should be sold. */
type Point = { amountIn: bigint; amounts: Pair<bigint>; ratio: Pair<number>; surplus: number };

/** The estimate finds the swap to one part in 2^32 of the amount. */
const RESOLUTION_BITS = 32n;
const MAX_SECANT_STEPS = 8;

/** Bisects, as the Rust client does, so that both reach the same amount. */
export function settle(model: SwapModel, held: Pair<bigint>): Settled {
  const [{ pool }, now] = [model, model.ratio()];
  const input = pointAt('a', 0n, arriving(pool, held), now).surplus > 0 ? 'a' : 'b';
  const search = new Search(model, held, pointAt(input, 0n, arriving(pool, held), now), input);
  const resolution = max(held[input] >> RESOLUTION_BITS, 1n);
  const most = search.start.surplus > 0 ? held[input] : 0n;
  if (most > resolution) search.closeIn(resolution);

  let [low, high] = [0n, most];
  while (high - low > resolution) {
    const middle = (low + high) / 2n;
    if (search.hasSurplusAt(middle)) low = middle;
    else high = middle;
  }
  const [{ amounts, ratio }, output] = [search.at(low) ?? search.start, otherSide(input)];
  const isStuck = high < most && search.metRefusal && !search.at(high);
  // The pool takes no more, so the surplus is of no use. Counting it out steers the search to venues.
  const useful = isStuck
    ? truncate((Number(amounts[output]) * ratio[input]) / ratio[output])
    : amounts[input];
  return { input, amountIn: low, amounts: oriented(input, useful, amounts[output]), ratio, isStuck };
}

/** On a curve, of which one unit of liquidity holds `unit` at `price`. */
export function estimateOnCurve(settled: Settled, unit: Pair<number>, price: number): Estimate {
  const liquidity = valueOf(settled.amounts, price) / valueOf(settled.ratio, price);
  return { ...settled, value: valueOf({ a: unit.a * liquidity, b: unit.b * liquidity }, price) };
}

function pointAt(input: Side, amountIn: bigint, amounts: Pair<bigint>, ratio: Pair<number>): Point {
  const output = otherSide(input);
  return {
    amountIn,
    amounts,
    ratio,
    surplus: Number(amounts[input]) * ratio[output] - Number(amounts[output]) * ratio[input],
  };
}

/** The surplus only falls as the swap grows, so a narrow bracket answers most of a bisection's questions. */
class Search {
  metRefusal = false;
  /** The largest swap that is known to leave a surplus, and the smallest that is known not to. */
  private tooSmall: Point;
  private largeEnough: bigint;

  constructor(
    private readonly model: SwapModel,
    private readonly held: Pair<bigint>,
    readonly start: Point,
    private readonly input: Side,
  ) {
    [this.tooSmall, this.largeEnough] = [start, held[input]];
  }

  /** Undefined if the pool refuses the swap. */
  at(amountIn: bigint): Point | undefined {
    if (amountIn === this.tooSmall.amountIn) return this.tooSmall;
    const { model, held, input } = this;
    const { amountOut = 0n, ratio } = model.afterSwap(input, amountIn) ?? {};
    const after = arriving(model.pool, traded(held, input, amountIn, amountOut));
    const point = ratio && pointAt(input, amountIn, after, ratio);
    this.metRefusal ||= !point;
    if (!point || !(point.surplus > 0)) this.largeEnough = min(this.largeEnough, amountIn);
    else if (amountIn > this.tooSmall.amountIn) this.tooSmall = point;
    return point;
  }

  hasSurplusAt(amountIn: bigint): boolean {
    if (amountIn > this.tooSmall.amountIn && amountIn < this.largeEnough) this.at(amountIn);
    return amountIn <= this.tooSmall.amountIn;
  }

  /** By the secant method, which takes about five swaps where a bisection takes 32. */
  closeIn(resolution: bigint): void {
    let [before, last] = [this.start, this.at(this.largeEnough / 2n)];
    for (let step = 0; last && step < MAX_SECANT_STEPS; step++) {
      const slope = (last.surplus - before.surplus) / Number(last.amountIn - before.amountIn);
      const guess = truncate(Number(last.amountIn) - last.surplus / slope);
      if (distance(guess, last.amountIn) <= resolution) {
        for (const beside of [guess - resolution, guess + resolution]) this.hasSurplusAt(beside);
        return;
      }
      if (guess <= this.tooSmall.amountIn || guess >= this.largeEnough) return;
      [before, last] = [last, this.at(guess)];
    }
  }
}
