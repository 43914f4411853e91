// A Jupiter instruction that the caller brings, and so answers for.
import type { Instruction } from '@solana/kit';

import { quoteIn } from '../jupiter/payload.js';
import type { Context } from '../plan/context.js';
import type { JupiterSwap } from '../plan/journey.js';
import * as load from '../plan/load.js';
import { type Step, step } from '../plan/step.js';
import { loadToken } from '../tokens/token.js';
import { callOf, type Lane } from './lane.js';

export type Rate = { amountIn: bigint; amountOut: bigint };

/** Its payload may be quoted for any amount, so the rate in it serves only until a simulation has `measured` one. */
export function givenLane(
  { reader }: Context,
  { instruction, inputMint, outputMint }: JupiterSwap,
  measured?: Rate,
): Lane {
  const stated = measured ?? quoteIn(instruction);
  const rate = stated?.amountIn && (stated.amountOut || measured) ? stated : { amountIn: 1n, amountOut: 1n };
  return {
    venue: 'jupiter',
    from: loadToken(reader, inputMint),
    to: loadToken(reader, outputMint),
    isForced: true,
    pays: (amountIn) => (amountIn * rate.amountOut) / rate.amountIn,
    call: () => callOf(routeStep(instruction)),
  };
}

/** A route's length is the only sign of what it takes. */
export function routeStep(route: Instruction): Step {
  const accounts = route.accounts?.length ?? 0;
  const needs = {
    units: load.JUPITER_ACCOUNT.units * accounts,
    calls: Math.floor(accounts / load.JUPITER_ACCOUNTS_PER_CALL),
  };
  return step(route, needs, { headroom: load.times(load.BIN_SWAPPED, Math.floor(accounts / 8)) });
}
