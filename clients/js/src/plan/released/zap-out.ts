// A position into one token.
import type { Address } from '@solana/kit';

import type { ZapOutReceipt } from '../../generated/zap/index.js';
import type { Pair } from '../../model/pair.js';
import type { Quote, Swap, Withdrawn } from '../../model/quote.js';
import type { Range } from '../../model/range.js';
import { checkBps } from '../../model/slippage.js';
import type { JupiterSwap } from '../../route/jupiter/given.js';
import { planWithdrawal } from '../journeys.js';
import { type BaseRequest, optionsOf, type QuotedPlan, receiptOf, stepwise } from './plan.js';

export type ZapOutRequest = BaseRequest & {
  outputMint: Address;
  /** The share of the unlocked liquidity to withdraw. All fees are claimed, even at 0. */
  shareBps: number;
  /** DAMM v1 has none. */
  position?: Address;
  /** Limits a DLMM withdrawal to these bins, for a position too wide for one transaction. */
  bins?: Range;
  /** From one of the pool's tokens to the output. It may be quoted for any amount. */
  jupiter?: JupiterSwap;
};

export type ZapOutQuote = {
  withdrawn: Pair<bigint>;
  fees: Pair<bigint>;
  swaps: { inputMint: Address; receipt: ZapOutReceipt }[];
  /** All of the output token that reaches the wallet. */
  amountOut: bigint;
};

type FullQuote = Omit<ZapOutQuote, 'swaps'> &
  Omit<Quote, 'withdrawn' | 'swaps'> & { swaps: (Swap & ZapOutQuote['swaps'][number])[] };

/** Plans withdrawing from a position and swapping the proceeds into one token. It only reads and simulates. */
export async function planZapOut(request: ZapOutRequest): Promise<QuotedPlan<FullQuote>> {
  const { pool, position = pool, bins, outputMint: into } = request;
  const plan = await planWithdrawal({
    ...optionsOf(request),
    pool,
    position,
    bins,
    into,
    shareBps: checkBps('shareBps', request.shareBps),
  });
  return stepwise(plan, (quote) => {
    const { liquidity: withdrawn, fees } = quote.withdrawn as Withdrawn;
    const swaps = quote.swaps.map((swap) => ({
      ...swap,
      inputMint: swap.input.mint,
      receipt: receiptOf(swap),
    }));
    return { ...quote, withdrawn, fees, swaps, amountOut: quote.received[0]?.amount ?? 0n };
  });
}
