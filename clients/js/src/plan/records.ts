// Where a transaction keeps its balance records.
//
// A record lies at an address of its owner's, unless the transaction is short of bytes. It then moves to a shared one,
// which the deployment's lookup table lists. That is second best only because transactions that write to one account
// cannot run in parallel.
import type { Address } from '@solana/kit';

import { caught, unlessRefused } from '../model/error.js';
import { type Context, recordOf } from '../chain/context.js';
import { SHARED_RECORDS } from '../chain/lookup-table.js';
import { type JourneyTransaction, spareBytes } from './transaction.js';

/** A wallet may add a program of its own, and a few instructions that assert balances. */
const GUARD_BYTES = 160;

/** Shares the records where that saves a transaction, or makes room for the plan or for a wallet's guard instructions. */
export function placingRecords<Plan extends { transactions: JourneyTransaction[] }>(
  context: Context,
  table: readonly Address[] | undefined,
  build: (context: Context) => Plan,
): Plan {
  if (!table) return build(context);
  const own = caught(() => build(context));
  if (own instanceof Error && own.code !== 'TransactionTooLarge') throw own;
  const transactions = own instanceof Error ? [] : own.transactions;
  const isRoomy = transactions.slice(-1).some((last) => spareBytes(last) >= GUARD_BYTES);
  if (!isRoomy || transactions.length > 1) {
    const sharing = { ...context, sharedRecords: [] };
    const shared = unlessRefused(() => build(sharing));
    const records = sharing.sharedRecords.map((account) => recordOf(sharing, account));
    const isListed = records.length <= SHARED_RECORDS && records.every((record) => table.includes(record));
    if (shared && isListed && (!isRoomy || shared.transactions.length < transactions.length)) return shared;
  }
  if (own instanceof Error) throw own;
  return own;
}
