// Some exchanges open an account for the taker, with the taker's SOL.
import { type Address, type Instruction, isWritableRole } from '@solana/kit';

import { lists, type Step } from '../../model/step.js';
import { SYSTEM_PROGRAM } from '../../chain/addresses.js';
import { type Context, rentOf, walletOf } from '../../chain/context.js';
import type { Token } from '../../chain/token.js';

/** A route may take the rent of this much data. The largest such account that is reported has about 1,750. */
const MAX_OPENED_BYTES = 2_560;

/**
 * Allows the route that rent if it could open an account: it lists the system program, and writes to an address that
 * is empty. The plan itself opens the owner's accounts for `tokens`.
 */
export function withRent(context: Context, route: Step, tokens: readonly Token[]): Step {
  const { reader, owner } = context;
  if (!lists(route, SYSTEM_PROGRAM)) return route;
  const provided = [owner.address, ...tokens.map((token) => walletOf(context, token))];
  const written = writtenBy(route.instruction).filter((address) => !provided.includes(address));
  reader.want(written);
  const address = written.find((each) => !reader.find(each));
  return address
    ? { ...route, opens: { address, kind: 'routeAccount', rent: rentOf(context, MAX_OPENED_BYTES) } }
    : route;
}

export function writtenBy({ accounts = [] }: Instruction): Address[] {
  return [...new Set(accounts.filter(({ role }) => isWritableRole(role)).map(({ address }) => address))];
}
