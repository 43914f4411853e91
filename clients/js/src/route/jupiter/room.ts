// How many of a transaction's accounts the rest of a journey leaves to a route.
import type { Address } from '@solana/kit';

import { MAX_ACCOUNTS } from '../../model/compute.js';
import { addressesIn } from '../../model/step.js';
import { SYSTEM_PROGRAM, WRAPPED_SOL } from '../../chain/addresses.js';
import { type Context, walletOf } from '../../chain/context.js';
import type { Token } from '../../chain/token.js';
import { ammOf } from '../../amm/index.js';
import { allSteps } from '../../amm/withdrawal.js';
import { allBalances, type Endpoints, tokensWanted } from '../endpoints.js';
import type { Direction } from '../index.js';

/** What a deposit adds in the pool that the journey withdraws from: a position, an oracle and two bin arrays. */
const SAME_POOL_ACCOUNTS = 4;

/** Any route lists the owner and its two tokens, so those cost it nothing. */
export function roomFor(context: Context, ends: Endpoints, { input, output }: Direction): number {
  const { reader, owner, programAddress } = context;
  const ofToken = (token: Token): Address[] => [token.mint, token.program, walletOf(context, token)];
  const balances = allBalances(ends);
  const steps = allSteps(ends.source?.planned, false);
  const known = addressesIn(steps.map(({ instruction }) => instruction))
    .add(programAddress)
    .add(SYSTEM_PROGRAM);
  for (const address of balances.flatMap(({ token }) => ofToken(token))) known.add(address);

  const wanted = tokensWanted(ends.destination).map(({ mint }) => mint);
  const records = balances.filter(({ token, isWithdrawn }) => isWithdrawn || wanted.includes(token.mint));
  // The compute budget program, and the one that opens an account for wrapped SOL.
  const programs = 1 + Number(known.has(WRAPPED_SOL));
  const pool = ends.destination.target?.pool.address;
  const depositing = !pool ? 0 : known.has(pool) ? SAME_POOL_ACCOUNTS : ammOf(reader, pool).depositAccounts;
  for (const shared of [owner.address, ...ofToken(input), ...ofToken(output)]) known.delete(shared);
  return Math.max(MAX_ACCOUNTS - known.size - records.length - programs - depositing, 1);
}
