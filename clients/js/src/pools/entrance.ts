// What entering a pool takes and yields, on any AMM.
//
// Routing tries thousands of splits, so it asks for an estimate. That uses exact swaps but not the program's
// solver, and is the same as the Rust client's. The chosen deposit's exact receipt comes from a simulation.
import type { Address } from '@solana/kit';

import { refused } from '../errors.js';
import type { BudgetArgs, PoolPrice, ZapInReceipt } from '../generated/zap/index.js';

import { addPairs, mapPair, oriented, type Pair, pairOf, type Side, ZERO } from '../pair.js';
import type { Context } from '../plan/context.js';
import type { Range } from '../plan/journey.js';
import type { Deposited } from '../plan/quote.js';
import type { Step } from '../plan/step.js';
import type { Warning } from '../plan/warning.js';
import type { Token } from '../tokens/token.js';
import { arriving, type Pool } from './pool.js';

/** How a pool's own swap changes what a deposit takes. */
export type Market = {
  readonly pool: Pool;
  /** What the swap pays, and the ratio that a deposit then takes. Undefined if it is refused. */
  afterSwap(input: Side, amountIn: bigint): [amountOut: bigint, ratio: Pair<number>] | undefined;
  /** The ratio that a deposit takes now. On a curve, that is the tokens in one unit of liquidity. */
  ratio(): Pair<number>;
  /** Bins keep their prices, so a deposit in them loses nothing when the pool's price comes back. */
  readonly keepsPrices?: boolean;
};

/** A position about to be filled. */
export type Entrance = Market & {
  estimate(held: Pair<bigint>): Estimate;
  entry(context: Context, terms: Terms): Entry;
};

export type Estimate = {
  /** What the program's own swap sells. */
  input: Side;
  amountIn: bigint;
  /** Of the deposit, in base units of B at the price before it. */
  value: number;
  /** Whether the pool refuses the swap that would settle the wallet. */
  isStuck?: boolean;
};

/** The position that the tokens come from. */
export type Origin = {
  /** How many DLMM bins it has. */
  width?: number;
  /** The only bins that are withdrawn from. */
  bins?: Range;
  /** If it is moving, the share of its value that arrives now. */
  share?: number;
  isCompounding?: boolean;
};

export type Terms = {
  budgets: Pair<BudgetArgs>;
  /** What the budgets should come to. */
  held: Pair<bigint>;
  /** The share of their value that a moved price can make arrive as the other token. */
  swing: number;
  /** Whether an earlier swap lists the pool. */
  isListed: boolean;
  /** Whether to open the position in the set-up, which spares the zap's transaction a signature. */
  opensAhead: boolean;
  /** From a simulation of the entry's `probe`. Without it, the receipt is predicted. */
  receipt?: ZapInReceipt;
};

export type Entry = {
  setup: Step[];
  zap: Step;
  /** The zap without its limits on price and liquidity. */
  probe: Step;
  deposited: Deposited;
  /**
   * What the new liquidity would hold at the price before the zap. A swap that moves a curve is taken back by
   * arbitrage, at the position's expense.
   */
  worth: Pair<number>;
  /** What the pool charges for the deposit itself. */
  fees?: Pair<bigint>;
  lpToken?: Token;
  warnings?: Warning[];
};

/** A predicted deposit may exceed the program's by rounding, which the program bounds at one part in this. */
const PREDICTION_TOLERANCE = 1_000_000n;

/** Follows the program's own accounting of a zap. */
export class Tally {
  private swapped: Pair<bigint> = ZERO;
  private received: Pair<bigint> = ZERO;
  private paid: Pair<bigint> = ZERO;
  private liquidity = 0n;

  constructor(private readonly budget: Pair<bigint>) {}

  get held(): Pair<bigint> {
    return pairOf((side) => this.budget[side] + this.received[side] - this.swapped[side] - this.paid[side]);
  }

  swap(input: Side, amountIn: bigint, amountOut: bigint): void {
    this.swapped = addPairs(this.swapped, oriented(input, amountIn, 0n));
    this.received = addPairs(this.received, oriented(input, 0n, amountOut));
  }

  deposit(cost: Pair<bigint>, liquidity: bigint): void {
    [this.paid, this.liquidity] = [addPairs(this.paid, cost), this.liquidity + liquidity];
  }

  receipt(price: PoolPrice): ZapInReceipt {
    const { swapped, received, held: leftOver } = this;
    const liquidity = this.liquidity - this.liquidity / PREDICTION_TOLERANCE;
    return {
      spent: addPairs(swapped, this.paid),
      swapped,
      received,
      leftOver,
      liquidity,
      price,
      skippedSwap: { __option: 'None' },
    };
  }
}

/** Refuses a receipt that the program would. */
export function depositedBy(
  { slippage }: Context,
  pool: Pool,
  position: Address,
  receipt: ZapInReceipt,
  worth?: Pair<bigint>,
): Deposited {
  if (receipt.liquidity === 0n) throw refused('NothingToDeposit');
  const amounts = worth ?? addedBy(pool, receipt);
  return {
    pool: pool.address,
    position,
    amounts,
    minLiquidity: slippage.below(receipt.liquidity),
    minAmounts: mapPair(amounts, (amount) => slippage.below(amount)),
    receipt,
    bins: [],
    newBinArrays: 0,
  };
}

/** What reaches the pool in the deposit itself. */
export function addedBy(pool: Pool, { spent, swapped }: ZapInReceipt): Pair<bigint> {
  return arriving(
    pool,
    pairOf((side) => spent[side] - swapped[side]),
  );
}

/** On a constant product without bounds: `amounts`, moved along their curve to `price`. */
export function atPrice({ a, b }: Pair<number>, price: number): Pair<number> {
  return { a: Math.sqrt((a * b) / price), b: Math.sqrt(a * b * price) };
}

/** On a constant product without bounds: the tokens in one unit of liquidity. */
export function unitAmounts({ a, b }: Pair<bigint>): Pair<number> {
  return atPrice({ a: 1, b: 1 }, Number(b || 1) / Number(a || 1));
}

/** Adds the estimate's swap to the tally, unless it buys nothing. Throws what the pool says if it is stuck. */
export function swapAsEstimated(
  { pool }: Market,
  tally: Tally,
  { input, amountIn, isStuck }: Estimate,
): boolean {
  if (isStuck) pool.trade(input, tally.held[input]);
  const amountOut = amountIn && pool.trade(input, amountIn).amountOut;
  if (amountOut > 0n) tally.swap(input, amountIn, amountOut);
  return amountOut > 0n;
}
