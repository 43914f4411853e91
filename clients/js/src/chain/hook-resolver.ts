// Resolves a transfer hook's list of accounts over an RPC.
import type { AccountMeta, Address, GetAccountInfoApi, Rpc } from '@solana/kit';
import { resolveExtraAccountMetasForExecute } from '@solana-program/token-2022';

import { PlanError } from '../model/error.js';
import type { RpcClient } from './client.js';
import { RpcError } from './rpc-error.js';
import { reasonOf } from './text.js';

export type Party = { account: Address; authority: Address };
type Transfers = { mint: Address; hookProgram: Address; wallet: Party; pool: Party };

/** Those of a transfer to the pool, and then those of one from it. */
export async function resolveBothWays(
  client: RpcClient,
  { mint, hookProgram, wallet, pool }: Transfers,
): Promise<AccountMeta[]> {
  const rpc = readingOnce(client);
  // The program picks the amount, so seeds that depend on it cannot be resolved in advance.
  const resolve = (from: Party, to: Party): Promise<AccountMeta[]> =>
    resolveExtraAccountMetasForExecute({
      rpc,
      transferHookProgramAddress: hookProgram,
      mint,
      source: from.account,
      destination: to.account,
      owner: from.authority,
      amount: 0n,
    });
  try {
    return (await Promise.all([resolve(wallet, pool), resolve(pool, wallet)])).flat();
  } catch (error) {
    if (error instanceof RpcError) throw error;
    throw new PlanError('TransferHook', `Could not resolve the transfer hook of ${mint}: ${reasonOf(error)}`);
  }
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
