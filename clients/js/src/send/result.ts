// What landed transactions did, measured from the balances before and after each.
import type { Address, Signature, TokenBalance } from '@solana/kit';

import { sum } from '../model/integer.js';
import type { Amount, Quote, Sol } from '../model/quote.js';
import { associatedAccounts } from '../chain/addresses.js';
import { positionOfNft } from '../amm/damm-v2/position.js';
import { NotLanded } from './errors.js';
import type { Client } from './expiry.js';

type Meta = Record<`${'pre' | 'post'}Balances`, readonly bigint[]> &
  Partial<Record<`${'pre' | 'post'}TokenBalances`, readonly TokenBalance[]>> & {
    logMessages: readonly string[] | null;
  };

const MAX_POLLS = 50;

/** An RPC may know a transaction's status a moment before it serves the transaction. */
export async function metaOf(client: Client, signature: Signature, polls = MAX_POLLS): Promise<Meta> {
  for (let poll = 0; poll < polls && !client.abortSignal?.aborted; poll++) {
    const fetched = await client
      .call(
        ({ commitment }) =>
          client.rpc.getTransaction(signature, {
            encoding: 'base64',
            commitment,
            maxSupportedTransactionVersion: 1,
          }),
        { tries: 1 },
      )
      .catch(() => null);
    if (fetched?.meta) return fetched.meta;
    await client.pause();
  }
  throw new NotLanded(
    'ResultUnavailable',
    `Transaction ${signature} succeeded, but the RPC does not serve its balances`,
  );
}

/** Leaves out the tokens that stand for `positions`, which may be LP mints. */
export function measure(
  owner: Address,
  metas: readonly Meta[],
  positions: readonly (Address | undefined)[],
): { changes: Amount[]; lamports: bigint } {
  const changes = new Map<Address, bigint>();
  const count = (balances: readonly TokenBalance[] | undefined, sign: bigint): void => {
    for (const { mint, uiTokenAmount } of balances?.filter((balance) => balance.owner === owner) ?? [])
      changes.set(mint, (changes.get(mint) ?? 0n) + sign * BigInt(uiTokenAmount.amount));
  };
  let lamports = 0n;
  for (const { preBalances, postBalances, preTokenBalances, postTokenBalances } of metas) {
    // The owner pays, and so comes first.
    lamports += (postBalances[0] ?? 0n) - (preBalances[0] ?? 0n);
    count(preTokenBalances, -1n);
    count(postTokenBalances, 1n);
  }
  const standsForPosition = (mint: Address): boolean =>
    [mint, positionOfNft(mint), ...associatedAccounts(owner, mint)].some((address) =>
      positions.includes(address),
    );
  const listed = [...changes].map(([mint, amount]) => ({ mint, amount }));
  return {
    lamports,
    changes: listed.filter(({ mint, amount }) => amount !== 0n && !standsForPosition(mint)),
  };
}

/** Parts that are not held to one quote have no common prices, so their cost is the first quote's. */
export function journeyTotal(quotes: readonly Quote[]): { costBps: number; sol: Sol; parts: number } {
  const [first] = quotes as [Quote];
  const sol = { ...first.sol };
  for (const kind of Object.keys(sol) as (keyof Sol)[])
    sol[kind] = sum(quotes.map((quote) => quote.sol[kind]));
  return { costBps: quotes.at(-1)?.costSoFarBps ?? first.cost.bps, sol, parts: quotes.length };
}
