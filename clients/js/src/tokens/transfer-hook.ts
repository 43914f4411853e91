// The extra accounts that a mint's transfer hook needs.
import { type AccountMeta, type Address, mergeRoles } from '@solana/kit';
import { resolveExtraAccountMetasForExecute } from '@solana-program/token-2022';

import { PlanError } from '../errors.js';
import type { Reader } from '../reader.js';
import { reasonOf } from '../text.js';
import { accountOf, type Token } from './token.js';

type Party = { account: Address; authority: Address };

/** Enough for transfers in both directions, since a zap may make both. */
export function hookAccounts(reader: Reader, token: Token, owner: Address, pool: Party): AccountMeta[] {
  const { mint, hookProgram: transferHookProgramAddress } = token;
  if (!transferHookProgramAddress) return [];
  const wallet = { account: accountOf(token, owner), authority: owner };
  // The program picks the amount, so seeds that depend on it cannot be resolved in advance.
  const resolve = (from: Party, to: Party): Promise<AccountMeta[]> =>
    resolveExtraAccountMetasForExecute({
      rpc: reader.rpc,
      transferHookProgramAddress,
      mint,
      source: from.account,
      destination: to.account,
      owner: from.authority,
      amount: 0n,
    }).catch((error: unknown) => {
      throw new PlanError(
        'TransferHook',
        `Could not resolve the transfer hook of ${mint}: ${reasonOf(error)}`,
      );
    });

  const both = reader.answer(`hook ${wallet.account} ${pool.account}`, () =>
    Promise.all([resolve(wallet, pool), resolve(pool, wallet)]),
  );
  const union = new Map<Address, AccountMeta>();
  for (const { address, role } of both.flat()) {
    union.set(address, { address, role: mergeRoles(role, union.get(address)?.role ?? role) });
  }
  return [...union.values()];
}
