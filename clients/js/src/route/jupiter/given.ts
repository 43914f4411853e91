// A Jupiter instruction that the caller brings, and so answers for.
import type { Address, Instruction } from '@solana/kit';

import * as compute from '../../model/compute.js';
import { refused } from '../../model/error.js';
import { type Step, step } from '../../model/step.js';
import type { Context } from '../../chain/context.js';
import { accountOf, loadToken } from '../../chain/token.js';
import { type Route, swapInstruction } from '../index.js';
import type { Market } from '../market.js';
import { quoteIn, tokenAccountsIn } from './payload.js';
import { withRent } from './rent.js';

/** From Jupiter's API, between the owner's associated token accounts, with its wrapping of SOL off. */
export type JupiterSwap = { instruction: Instruction; inputMint: Address; outputMint: Address };

export type Rate = { amountIn: bigint; amountOut: bigint };

/** Its payload may be quoted for any amount, so the rate in it serves only until a simulation has `measured` one. */
export function givenRoute(
  { reader, owner }: Context,
  { instruction, inputMint, outputMint }: JupiterSwap,
  measured?: Rate,
): Route & { market: Market } {
  const stated = measured ?? quoteIn(instruction);
  const rate = stated?.amountIn && (stated.amountOut || measured) ? stated : { amountIn: 1n, amountOut: 1n };
  const input = loadToken(reader, inputMint);
  const output = loadToken(reader, outputMint);
  // The program spends from whichever of the owner's accounts the route names.
  const named = tokenAccountsIn(instruction);
  if (
    named &&
    (named.source !== accountOf(input, owner.address) ||
      named.destination !== accountOf(output, owner.address))
  )
    throw refused('RouteAccountMismatch');
  const price = Number(rate.amountOut) / Number(rate.amountIn);
  return {
    venue: 'jupiter',
    input,
    output,
    isForced: true,
    market: { venue: 'jupiter', mints: { a: inputMint, b: outputMint }, price, depth: undefined },
    pays: (amountIn) => (amountIn * rate.amountOut) / rate.amountIn,
    instruction: (context) => swapInstruction(withRent(context, routeStep(instruction), [input, output])),
  };
}

/** A route's length is the only sign of what it takes. */
export function routeStep(route: Instruction): Step {
  const accounts = route.accounts?.length ?? 0;
  const needs = {
    units: compute.JUPITER_ACCOUNT.units * accounts,
    calls: Math.floor(accounts / compute.JUPITER_ACCOUNTS_PER_CALL),
  };
  return step(route, needs, compute.times(compute.BIN_SWAPPED, Math.floor(accounts / 8)));
}
