// The extra accounts that a mint's transfer hook needs.
import { type AccountMeta, type Address, mergeRoles } from '@solana/kit';

import type { Party } from './hook-resolver.js';
import type { Reader } from './reader.js';
import { accountOf, type Token } from './token.js';

/** Enough for transfers in both directions, since a zap may make both. */
export function hookAccounts(reader: Reader, token: Token, owner: Address, pool: Party): AccountMeta[] {
  const { mint, hookProgram } = token;
  if (!hookProgram) return [];
  const wallet = { account: accountOf(token, owner), authority: owner };
  const both = reader.answer(`hook ${wallet.account} ${pool.account}`, async () => {
    // Few mints have a hook, so a page seldom loads this code.
    const { resolveBothWays } = await import('./hook-resolver.js');
    return resolveBothWays(reader.client, { mint, hookProgram, wallet, pool });
  });
  const union = new Map<Address, AccountMeta>();
  for (const { address, role } of both) {
    union.set(address, { address, role: mergeRoles(role, union.get(address)?.role ?? role) });
  }
  return [...union.values()];
}
