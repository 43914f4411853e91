import { type AccountMeta, type Address, mergeRoles } from '@solana/kit';
import { resolveExtraAccountMetasForExecute } from '@solana-program/token-2022';

import type { Context } from './context.js';
import type { Token } from './token.js';

type Party = { account: Address; authority: Address };

/** What the token's hook needs for transfers in both directions, since a zap may make both. */
export async function hookAccounts(
  { rpc, owner }: Context,
  token: Token,
  pool: Party,
): Promise<AccountMeta[]> {
  const transferHookProgramAddress = token.hookProgram;
  if (!transferHookProgramAddress) return [];
  const wallet = { account: token.account, authority: owner.address };
  // The program picks the amount, so seeds that depend on it cannot be resolved in advance.
  const resolve = (from: Party, to: Party): Promise<AccountMeta[]> =>
    resolveExtraAccountMetasForExecute({
      rpc,
      transferHookProgramAddress,
      mint: token.mint,
      source: from.account,
      destination: to.account,
      owner: from.authority,
      amount: 0n,
    });

  const union = new Map<Address, AccountMeta>();
  for (const { address, role } of (
    await Promise.all([resolve(wallet, pool), resolve(pool, wallet)])
  ).flat()) {
    union.set(address, { address, role: mergeRoles(role, union.get(address)?.role ?? role) });
  }
  return [...union.values()];
}
