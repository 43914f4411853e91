// Builds the receipt that the program would measure.
import type { PoolPrice, ZapInReceipt } from '../generated/zap/index.js';
import { addPairs, oriented, type Pair, pairOf, ZERO } from '../model/pair.js';
import { gross } from '../chain/transfer-fee.js';
import type { Pool } from './pool.js';
import type { SizedSwap } from './estimate.js';

/** A predicted deposit may exceed the program's by rounding, which the program bounds at one part in this. */
const PREDICTION_TOLERANCE = 1_000_000n;

export function withinTolerance(predicted: bigint): bigint {
  return predicted - predicted / PREDICTION_TOLERANCE;
}

export class ReceiptBuilder {
  private swapped: Pair<bigint> = ZERO;
  private received: Pair<bigint> = ZERO;
  private paid: Pair<bigint> = ZERO;
  private liquidity = 0n;

  constructor(private readonly budget: Pair<bigint>) {}

  get held(): Pair<bigint> {
    return pairOf((side) => this.budget[side] + this.received[side] - this.swapped[side] - this.paid[side]);
  }

  /** Adds the swap, unless it buys nothing. Throws what the pool says if it is stuck. */
  swap(pool: Pool, { input, amountIn, isStuck }: SizedSwap): boolean {
    if (isStuck) pool.quoteSwap(input, this.held[input]);
    const amountOut = amountIn && pool.quoteSwap(input, amountIn).amountOut;
    if (amountOut === 0n) return false;
    this.swapped = addPairs(this.swapped, oriented(input, amountIn, 0n));
    this.received = addPairs(this.received, oriented(input, 0n, amountOut));
    return true;
  }

  /** `cost` is what must reach the pool. */
  deposit({ tokens }: Pool, cost: Pair<bigint>, liquidity: bigint): void {
    this.paid = pairOf((side) => this.paid[side] + gross(tokens[side].transferFee, cost[side]));
    this.liquidity += liquidity;
  }

  finish(price: PoolPrice): ZapInReceipt {
    const { swapped, received, held: leftOver } = this;
    const spent = addPairs(swapped, this.paid);
    const liquidity = withinTolerance(this.liquidity);
    return { spent, swapped, received, leftOver, liquidity, price, skippedSwap: { __option: 'None' } };
  }
}
