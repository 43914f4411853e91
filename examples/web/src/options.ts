// What every journey shares: the wallet, the limits, and where else it may swap.
import type { Address } from '@solana/kit';
import type { JourneyOptions } from 'zap-client';

import { offered, rpc, sharedTokens } from './cluster.js';
import { find } from './dom.js';
import type { Connection } from './wallet.js';

/** In micro-lamports for each compute unit: at most 0.00014 SOL for a transaction. */
const PRIORITY_FEE_CAP = 100_000n;

/** `pools` are those that the journey enters or leaves. */
export function journeyOptions(connection: Connection, pools: Address[]): JourneyOptions {
  const others = offered.filter(
    (other) => !pools.includes(other) && pools.some((pool) => sharedTokens(pool, other) === 2),
  );
  return {
    ...connection,
    rpc,
    venues: find('#routes').checked ? others.map((address) => ({ kind: 'pool', address })) : [],
    slippageBps: basisPoints(find('#slippage'), 'slippage'),
    maxCostBps: basisPoints(find('#max-cost'), 'cost limit'),
    computeUnitPrice: { cap: PRIORITY_FEE_CAP },
  };
}

function basisPoints(input: HTMLInputElement, name: string): number {
  if (input.value && input.validity.valid) return Math.round(input.valueAsNumber * 100);
  throw new Error(`The ${name} must be from ${input.min} to ${input.max}%, in steps of ${input.step}`);
}
