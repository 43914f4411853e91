// What Jupiter's answers in one direction say about other amounts, and about the market price.
import { max, min, truncate } from '../../model/integer.js';
import type { Context } from '../../chain/context.js';
import type { Token } from '../../chain/token.js';
import { NEAR_PRICE } from '../../amm/worth.js';
import type { Pricing, Route, SwapInstruction } from '../index.js';
import type { Market } from '../market.js';
import type { Rate } from './given.js';
import { noRoute } from './response.js';

/** `priceImpact` is as the answer states it. */
export type Answer = Rate & { priceImpact: number | undefined; swap: SwapInstruction };

/** An answer's rate is stretched to an amount at most a hundredth above its own. */
const STRETCH_DIVISOR = 100n;
/** A small quote is for a thousandth of the amount. Where that would round too much, for up to a quarter. */
const SMALL_DIVISORS = { min: 4n, max: 1_000n };
/** A quote of this many base units rounds by a tenth of a basis point. */
const FINE_UNITS = 100_000n;

export class Answers implements Route {
  readonly venue = 'jupiter';

  constructor(
    readonly input: Token,
    readonly output: Token,
    /** By rising amount. */
    public answers: readonly Answer[] = [],
    /** What a small amount gets the other way, for each base unit. */
    public rateBack?: number,
    /** What larger amounts show, if the small ones make a gain there and back. */
    public uncrossed?: Market,
  ) {}

  /** The amount to ask for to learn the price. Zero if an answer is small enough already. */
  smallAmount(): bigint {
    const { amountIn, amountOut } = this.answers.at(-1) as Answer;
    const divisor = min(max(min(amountIn, amountOut) / FINE_UNITS, SMALL_DIVISORS.min), SMALL_DIVISORS.max);
    return this.covering(0n).amountIn > amountIn / SMALL_DIVISORS.min ? amountIn / divisor : 0n;
  }

  /** Whether a small amount gains there and back, as it does if one way goes through a thin, stale pool. */
  isCrossed(): boolean {
    return (this.rateBack ?? 0) > unitCost(this.covering(0n));
  }

  /** The rate for a vanishing amount. With the rate back, it is free of the venues' fees too. */
  market(): Market {
    if (this.uncrossed) return this.uncrossed;
    const small = this.covering(0n);
    const large = this.answers.at(-1) as Answer;
    const cost = unitCost(small);
    const stated = small.priceImpact && (cost * small.priceImpact) / Number(small.amountIn);
    const isMeasured = small.amountIn <= large.amountIn / SMALL_DIVISORS.min;
    const seen = isMeasured ? (unitCost(large) - cost) / Number(large.amountIn - small.amountIn) : stated;
    // Rounding would hide a smaller one.
    const least = cost / Number(small.amountOut) / Number(large.amountIn);
    const slope = seen === undefined ? undefined : Math.max(seen, least);
    const rise = (slope ?? 0) * Number(small.amountIn);
    // The small swap back has about the impact of the small swap there.
    const back = this.isCrossed() ? undefined : this.rateBack;
    return {
      venue: 'jupiter',
      mints: { a: this.input.mint, b: this.output.mint },
      price: back ? Math.sqrt(1 / cost / back) : 1 / (rise < cost ? cost - rise : cost),
      depth: slope === undefined || this.isCrossed() ? undefined : (Math.sqrt(NEAR_PRICE) - 1) / slope,
    };
  }

  pays(amountIn: bigint, pricing: Pricing): bigint {
    const answer = this.covering(amountIn);
    const [low, high] = this.answers.slice(Math.max(this.answers.indexOf(answer) - 1, 0));
    if (pricing === 'quoted' || !low || !high) return (amountIn * answer.amountOut) / answer.amountIn;
    const rise = (unitCost(high) - unitCost(low)) * Number(amountIn - low.amountIn);
    const cost = unitCost(low) + rise / Number(high.amountIn - low.amountIn);
    return truncate(Number(amountIn) / Math.max(cost, Math.min(unitCost(low), unitCost(high)) / 2));
  }

  instruction(_: Context, amountIn: bigint): SwapInstruction {
    return this.covering(amountIn).swap;
  }

  /** The smallest answer that covers `amountIn`. */
  covering(amountIn: bigint): Answer {
    const answer = this.answers.find((each) => each.amountIn + each.amountIn / STRETCH_DIVISOR >= amountIn);
    if (!answer) throw noRoute('it was not asked for so much');
    return answer;
  }
}

/** Of a base unit of the output. On a constant product it rises in a straight line with the amount. */
function unitCost({ amountIn, amountOut }: Rate): number {
  return Number(amountIn) / Number(amountOut);
}
