// The shape of `planZapIn` and `planZapOut`: one transaction at a time, with no default limit on the cost.
import type { Address, Instruction } from '@solana/kit';

import type { ZapOutReceipt } from '../../generated/zap/index.js';
import type { Quote, Swap } from '../../model/quote.js';
import type { JupiterSwap } from '../../route/jupiter/given.js';
import type { JourneyOptions } from '../journey.js';
import { aftermath, type JourneyPlan, rehearseLater } from '../plan.js';
import { type JourneyTransaction, withBudget } from '../transaction.js';
import { planJourney } from '../whole.js';

export type BaseRequest = JourneyOptions & {
  pool: Address;
  /** How far the result may fall short of the quote. The zap's own price impact is in the quote. */
  slippageBps: number;
};

/** One transaction's instructions, with the compute limit first. */
export type ReadyPlan<Q> = { kind: 'ready'; instructions: Instruction[]; quote: Q };

/** Creates accounts and moves no tokens. Once it is confirmed, `next` gives the rest. */
export type SetupPlan<Q> = { kind: 'setup'; instructions: Instruction[]; next(): Promise<Plan<Q>> };

export type Plan<Q> = ReadyPlan<Q> | SetupPlan<Q>;

/** A set-up's `estimate` has the rent, and the minimum that the zap enforces unless `next` must quote anew. */
export type QuotedPlan<Q> = (
  ReadyPlan<Q> | { kind: 'setup'; instructions: Instruction[]; estimate: Q; next(): Promise<QuotedPlan<Q>> }
) & {
  /** These instructions with their limits, which version 1 has in its header, and Jupiter's lookup tables. */
  transaction: JourneyTransaction;
  /** For `sendPlan`. */
  whole: JourneyPlan;
};

export function optionsOf(request: BaseRequest & { jupiter?: JupiterSwap }): JourneyOptions {
  const { jupiter, venues = [], maxCostBps = Infinity, slippageBps = NaN } = request;
  return {
    ...request,
    slippageBps,
    maxCostBps,
    // The caller compiles these plans, with the tables that it named.
    usesDeploymentTable: false,
    followsAgreement: false,
    venues: jupiter ? [{ ...jupiter, kind: 'route' }, ...venues] : venues,
  };
}

export function receiptOf({ input, output }: Swap): ZapOutReceipt {
  return { offered: input.amount, spent: input.amount, received: output.amount, leftOver: 0n };
}

export function stepwise<Q>(whole: JourneyPlan, convert: (quote: Quote) => Q, index = 0): QuotedPlan<Q> {
  const transaction = whole.transactions[index] as JourneyTransaction;
  const shared = { whole, transaction, instructions: withBudget(transaction) };
  if (index === whole.transactions.length - 1)
    return { ...shared, kind: 'ready', quote: convert(whole.quote) };
  const next = async (): Promise<QuotedPlan<Q>> => {
    const checked = await rehearseLater(whole, index + 1);
    return 'error' in checked
      ? stepwise(await replanned(whole, index + 1), convert)
      : stepwise(checked, convert, index + 1);
  };
  return { ...shared, kind: 'setup', estimate: convert(whole.quote), next };
}

/** The caller sees each step's quote before sending it, so a price that has moved gets a new one. */
async function replanned(plan: JourneyPlan, landed: number): Promise<JourneyPlan> {
  try {
    return await planJourney(plan.journey);
  } catch (error) {
    const opened = plan.transactions.slice(0, landed).flatMap(({ opens }) => opens);
    if (error instanceof Error)
      error.message = [error.message, ...aftermath(opened, 0, 'plan.whole.journey')].join('. ');
    throw error;
  }
}
