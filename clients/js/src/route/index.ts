// Where a journey swaps, and how much in each place.
import type { Address, AddressesByLookupTableAddress } from '@solana/kit';

import { type Fees, noFees, type VenueId } from '../model/quote.js';
import type { Step } from '../model/step.js';
import type { Context } from '../chain/context.js';
import type { Token } from '../chain/token.js';

export type Direction = { readonly input: Token; readonly output: Token };

/** One direction of one venue. */
export type Route = Direction & {
  readonly venue: VenueId;

  /** Whether the caller chose it for all of its token. */
  readonly isForced?: boolean;
  /** What reaches the wallet. */
  pays(amountIn: bigint, pricing: Pricing): bigint;
  /** Its compute limit allows for an amount of up to `most`. */
  instruction(context: Context, amountIn: bigint, most: bigint): SwapInstruction;
};

/**
 * A pool's price is exact for any amount. Jupiter's is known only where it was asked: `quoted` is the rate of an
 * answer for at least the amount, and `inferred` lies on a curve through the answers.
 */
export type Pricing = 'quoted' | 'inferred';

/** A swap between the owner's associated accounts. */
export type SwapInstruction = {
  step: Step;
  fees: Fees;
  /** The accounts whose state its price rests on, so that no earlier swap may list them. */
  pools: Address[];
  servesExtensions: boolean | undefined;
  /** Other tokens for which it needs the owner to have an account. */
  accounts: Token[];
  /** The owner's other token accounts that it lists. */
  otherTokenAccounts: Address[];
  lookupTables: AddressesByLookupTableAddress;
};

export function swapInstruction(step: Step): SwapInstruction {
  const lists = { pools: [], accounts: [], otherTokenAccounts: [], lookupTables: {} };
  return { step, fees: noFees(), servesExtensions: true, ...lists };
}
