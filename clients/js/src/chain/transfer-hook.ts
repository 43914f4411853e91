// The extra accounts that a mint's transfer hook needs.
import { type AccountMeta, type Address, type GetAccountInfoApi, mergeRoles, type Rpc } from '@solana/kit';
import { resolveExtraAccountMetasForExecute } from '@solana-program/token-2022';

import { PlanError } from '../model/error.js';
import type { RpcClient } from './client.js';
import type { Reader } from './reader.js';
import { RpcError } from './rpc-error.js';
import { reasonOf } from './text.js';
import { accountOf, type Token } from './token.js';

type Party = { account: Address; authority: Address };

/** Enough for transfers in both directions, since a zap may make both. */
export function hookAccounts(reader: Reader, token: Token, owner: Address, pool: Party): AccountMeta[] {
  const { mint, hookProgram: transferHookProgramAddress } = token;
  if (!transferHookProgramAddress) return [];
  const wallet = { account: accountOf(token, owner), authority: owner };
  const rpc = readingOnce(reader.client);
  // The program picks the amount, so seeds that depend on it cannot be resolved in advance.
  const resolve = (from: Party, to: Party): Promise<AccountMeta[]> =>
    resolveExtraAccountMetasForExecute({
      rpc,
      transferHookProgramAddress,
      mint,
      source: from.account,
      destination: to.account,
      owner: from.authority,
      amount: 0n,
    }).catch((error: unknown) => {
      if (error instanceof RpcError) throw error;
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

/** Both directions read the hook's list of accounts, and one call serves them. */
function readingOnce(client: RpcClient): Rpc<GetAccountInfoApi> {
  const answers = new Map<Address, Promise<unknown>>();
  const read = (address: Address): Promise<unknown> =>
    client.call((fresh) => client.rpc.getAccountInfo(address, { ...fresh, encoding: 'base64' }));
  const getAccountInfo = (address: Address): { send(): unknown } => ({
    send: () => answers.get(address) ?? answers.set(address, read(address)).get(address),
  });
  return { getAccountInfo } as Rpc<GetAccountInfoApi>;
}
