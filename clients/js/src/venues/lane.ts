// One direction of one venue. Routing sees only lanes.
import type { Address, AddressesByLookupTableAddress } from '@solana/kit';

import type { Context } from '../plan/context.js';
import { type Charges, noCharges } from '../plan/cost.js';
import type { VenueId } from '../plan/quote.js';
import type { Step } from '../plan/step.js';
import type { Token } from '../tokens/token.js';

export type Lane = {
  readonly venue: VenueId;
  readonly from: Token;
  readonly to: Token;
  /** What it pays for each base unit of a small amount. */
  readonly price?: number;
  /** Whether the caller chose it for all of its token. */
  readonly isForced?: boolean;
  /** What reaches the wallet. */
  pays(amountIn: bigint, pricing: Pricing): bigint;
  /** Its compute limit allows for an amount of up to `most`. */
  call(context: Context, amountIn: bigint, most: bigint): Call;
};

/**
 * A pool's price is exact for any amount. Jupiter's is known only where it was asked: `quoted` is the rate of an
 * answer for at least the amount, and `inferred` lies on a curve through the answers.
 */
export type Pricing = 'quoted' | 'inferred';

/** A swap between the owner's associated accounts. */
export type Call = {
  step: Step;
  charges: Charges;
  /** The accounts whose state its price rests on, so that no earlier swap may list them. */
  pools: Address[];
  servesExtensions: boolean | undefined;
  /** Other tokens for which it needs the owner to have an account. */
  accounts: Token[];
  /** The owner's other token accounts that it lists. */
  bystanders: Address[];
  lookupTables: AddressesByLookupTableAddress;
};

export function callOf(step: Step): Call {
  return {
    step,
    charges: noCharges(),
    pools: [],
    servesExtensions: true,
    accounts: [],
    bystanders: [],
    lookupTables: {},
  };
}
