// What every journey shares: the wallet, the limits, and where else it may swap.
import type { Address } from '@solana/kit';
import type { JourneyOptions, Venue } from 'zap-client';

import { offered, rpc, sharedTokens } from './cluster.js';
import { find } from './dom.js';

/** In micro-lamports for each compute unit: at most 0.00014 SOL for a transaction. */
const PRIORITY_FEE_CAP = 100_000n;

/** `pools` are those that the journey enters or leaves. */
export function journeyOptions(pools: Address[]): Omit<JourneyOptions, 'owner'> {
  return {
    rpc,
    venues: find('#routes').checked ? venuesFor(pools) : [],
    slippageBps: basisPoints(find('#slippage'), 'slippage'),
    maxCostBps: basisPoints(find('#max-cost'), 'cost limit'),
    computeUnitPrice: { cap: PRIORITY_FEE_CAP },
    followsAgreement: true,
  };
}

/** The page's own pools are named too, since many RPCs refuse a search. */
function venuesFor(pools: Address[]): Venue[] {
  const others = offered.filter(
    (other) => !pools.includes(other) && pools.some((pool) => sharedTokens(pool, other) === 2),
  );
  return [...others.map((address): Venue => ({ kind: 'pool', address })), { kind: 'search' }];
}

function basisPoints(input: HTMLInputElement, name: string): number {
  if (input.value && input.validity.valid) return Math.round(input.valueAsNumber * 100);
  throw new Error(`The ${name} must be from ${input.min} to ${input.max}%, in steps of ${input.step}`);
}
