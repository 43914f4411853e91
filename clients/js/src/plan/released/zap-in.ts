// One token into a position.
import type { Address, TransactionSigner } from '@solana/kit';

import { StrategyType, type ZapInReceipt, type ZapOutReceipt } from '../../generated/zap/index.js';
import { PlanError, tooWide } from '../../model/error.js';
import type { Deposited, Quote } from '../../model/quote.js';
import { MAX_DEPOSIT_BINS } from '../../amm/dlmm/target.js';
import type { JupiterSwap } from '../../route/jupiter/given.js';
import { planDeposit } from '../journeys.js';
import { type BaseRequest, optionsOf, type QuotedPlan, receiptOf, stepwise } from './plan.js';

/** Bins relative to the one that is active after the swap. */
export type DlmmRange = { strategy: StrategyType; minDelta: number; maxDelta: number; favorX?: boolean };

export type ZapInRequest = BaseRequest & {
  inputMint: Address;
  /** In base units. */
  amount: bigint;
  /** An existing position, or the key that opens a new one. The default is a fresh key. */
  position?: Address | TransactionSigner;
  /** For DLMM. The default is 69 bins of Spot around the active one. */
  range?: DlmmRange;
  /** Turns an input that is not in the pool into one of the pool's tokens. */
  jupiter?: JupiterSwap;
};

export type ZapInQuote = {
  receipt: ZapInReceipt;
  minLiquidity: bigint;
  /** For DAMM v1, the LP token account. */
  position: Address;
  jupiter?: ZapOutReceipt;
};

const DEFAULT_RANGE: DlmmRange = { strategy: StrategyType.Spot, minDelta: -34, maxDelta: 34 };

/** Plans putting one token into a DAMM v2, DLMM or DAMM v1 pool. It only reads and simulates. */
export async function planZapIn(request: ZapInRequest): Promise<QuotedPlan<ZapInQuote & Quote>> {
  const { pool, position, inputMint: mint, amount, jupiter } = request;
  const { strategy, favorX, minDelta: lowest, maxDelta: highest } = request.range ?? DEFAULT_RANGE;
  if (typeof amount !== 'bigint' || amount === 0n)
    throw new PlanError('InvalidAmount', 'The amount must be a positive 64-bit bigint, in base units');

  const deposit = {
    pool,
    position,
    strategy,
    favorX,
    followsAtAnyRent: true,
    bins: { kind: 'relative', lowest, highest } as const,
  };
  const plan = await planDeposit({ ...optionsOf(request), ...deposit, funds: [{ mint, amount }] }).catch(
    (error: unknown) => {
      // This call has codes of its own for a range that the program refuses.
      if ((error as PlanError | undefined)?.code !== ('InvalidDlmmZapInParameters' as string)) throw error;
      if (highest - lowest >= MAX_DEPOSIT_BINS) throw tooWide(highest - lowest + 1, MAX_DEPOSIT_BINS);
      throw new PlanError('InvalidRange', `${lowest} to ${highest} is not a range of bins`);
    },
  );
  return stepwise(plan, (quote) => {
    const { receipt, minLiquidity, position } = quote.deposited as Deposited;
    const route = jupiter && quote.swaps.find(({ venue }) => venue === 'jupiter');
    return { ...quote, receipt, minLiquidity, position, jupiter: route && receiptOf(route) };
  });
}
