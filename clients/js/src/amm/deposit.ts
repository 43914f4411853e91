// What a deposit takes and yields, on any AMM.
//
// Routing tries thousands of splits, so it asks for an estimate. That uses exact swaps but not the program's
// solver, and is the same as the Rust client's. The chosen deposit's exact receipt comes from a simulation.
import type { Address } from '@solana/kit';

import type { BudgetArgs, StrategyType, ZapInDammV1Input, ZapInReceipt } from '../generated/zap/index.js';
import { refused } from '../model/error.js';
import { MAX_U128 } from '../model/integer.js';
import { lessPair, mapPair, type Pair, type Side } from '../model/pair.js';
import type { Deposited } from '../model/quote.js';
import type { Range } from '../model/range.js';
import type { Bounds } from '../model/slippage.js';
import type { Step } from '../model/step.js';
import type { Warning } from '../model/warning.js';
import { type Context, recordOf, walletOf } from '../chain/context.js';
import type { Token } from '../chain/token.js';
import { arriving, type Pool } from './pool.js';
import { type AmountsAt, constantProduct } from './worth.js';

/** How a pool's own swap changes what a deposit takes. */
export type SwapModel = {
  readonly pool: Pool;
  /** What the swap pays, and the ratio that a deposit then takes. Undefined if it is refused. */
  afterSwap(input: Side, amountIn: bigint): AfterSwap | undefined;
  /** The ratio that a deposit takes now. On a curve, that is the tokens in one unit of liquidity. */
  ratio(): Pair<number>;
};

export type AfterSwap = { amountOut: bigint; ratio: Pair<number> };

/** A position about to be filled. */
export type DepositTarget = Pick<SwapModel, 'pool' | 'ratio'> & {
  readonly neverSwaps?: boolean;
  estimate(held: Pair<bigint>, marketPrice: number): Estimate;
  plan(context: Context, given: DepositInput): PlannedDeposit;
};

/** The program's own swap. */
export type OwnSwap = { input: Side; amountIn: bigint };

/** `value` is the deposit's, in base units of B at the market price. */
export type Estimate = OwnSwap & { value: number };

/** The position that the tokens come from. */
export type SourcePosition = {
  /** How many DLMM bins it has. */
  width?: number;
  /** The only bins that are withdrawn from. */
  bins?: Range;
  /** If it is a DLMM position that moves, the share of its value that arrives now. */
  share?: number;
  isCompounding?: boolean;
  /** Whether each part of the move is planned from the chain alone. */
  movesSeparately?: boolean;
  /** Whether the deposit is that of a whole journey in parts, which is only quoted. */
  isWhole?: boolean;
};

/** What one transaction fills of a wide DLMM range. `shares` are of the whole deposit's two tokens. */
export type DepositPart = { bins: Range; strategy: StrategyType; shares: Pair<number> };

export type DepositInput = {
  budgets: Pair<BudgetArgs>;
  /** What the budgets should come to. */
  held: Pair<bigint>;
  /** The share of their value that a moved price can make arrive as the other token. */
  uncertainShare: number;
  /** Whether an earlier swap lists the pool. */
  isListed: boolean;
  /** Whether to open the position in the set-up, which spares the zap's transaction a signature. */
  opensAhead: boolean;
  /** From a simulation of the deposit's `probe`. Without it, the receipt is predicted. */
  receipt?: ZapInReceipt;
};

export type PlannedDeposit = {
  setup: Step[];
  steps: Step[];
  /** The only step, without its limits on price and liquidity. A simulation of it gives the receipt. */
  probe?: Step;
  /** Whether the receipt is exact with no simulation. */
  isExact?: boolean;
  deposited: Deposited;
  /** Of the new liquidity. Arbitrage takes back a swap that moved the pool, at the position's expense. */
  amountsAt: AmountsAt;
  /** What the pool charges for the deposit itself. */
  fees?: Pair<bigint>;
  lpToken?: Token;
  /** If it is only quoted, and too wide for one transaction. Its steps then stand for the swap alone. */
  parts?: DepositPart[];
  /** Of an empty position that it replaces. */
  returnedRent?: bigint;
  warnings?: Warning[];
};

type BudgetAccounts = Pick<ZapInDammV1Input, 'owner' | 'rentReceiver' | `${'budget' | 'record'}${'A' | 'B'}`>;

export const ANY_PRICE: Bounds<bigint> = { min: 0n, max: MAX_U128 };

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
  return arriving(pool, lessPair(spent, swapped));
}

/** On a constant product without bounds: the tokens in one unit of liquidity. */
export function unitAmounts({ a, b }: Pair<bigint>): Pair<number> {
  return constantProduct(Number(b || 1) / Number(a || 1));
}

/** The inputs of Zap's deposits that say what to spend. Only a gain needs a record. */
export function budgetAccounts(
  context: Context,
  { tokens }: Pool,
  { budgets }: Pick<DepositInput, 'budgets'>,
): BudgetAccounts {
  const { a: recordA, b: recordB } = mapPair(tokens, (token, side) =>
    budgets[side].__kind === 'Gain' ? recordOf(context, walletOf(context, token)) : undefined,
  );
  const { owner } = context;
  return { owner, rentReceiver: owner.address, budgetA: budgets.a, budgetB: budgets.b, recordA, recordB };
}
