// Where each kind of route keeps its amounts and accounts.
import type { Address, Instruction } from '@solana/kit';

import { uintAt } from '../../chain/bytes.js';

/** A negative `amountIn` counts from the payload's end. The rest are indexes of accounts. */
type Kind = { amountIn: number; source: number; destination: number; redirect?: number; feeAccount?: number };

/** By discriminator, read as a little-endian number. */
export const KINDS = new Map<bigint, Kind>([
  [0x2aade37a97cb17e5n, { amountIn: -19, source: 2, destination: 3, redirect: 4, feeAccount: 6 }],
  [0x819cd641339b20c1n, { amountIn: -19, source: 3, destination: 6, feeAccount: 9 }],
  [0x14afc431ccfa64bbn, { amountIn: 8, source: 1, destination: 2, redirect: 7 }],
  [0xe9d8fe7c935398d1n, { amountIn: 9, source: 2, destination: 5 }],
]);

/** The amounts in a route's payload, and where they start. */
export function quoteIn({
  data = new Uint8Array(),
}: Instruction): { amountIn: bigint; amountOut: bigint; offset: number } | undefined {
  const start = KINDS.get(uintAt(data, 0))?.amountIn ?? 0;
  const offset = start < 0 ? data.length + start : start;
  return offset >= 8
    ? { amountIn: uintAt(data, offset), amountOut: uintAt(data, offset + 8), offset }
    : undefined;
}

/** The accounts that a route spends from and pays. Jupiter's own address stands for one that is left out. */
export function tokenAccountsIn({
  programAddress,
  accounts = [],
  data = new Uint8Array(),
}: Instruction): { source?: Address; destination?: Address } | undefined {
  const kind = KINDS.get(uintAt(data, 0));
  const given = (index = -1): Address | undefined =>
    accounts[index]?.address === programAddress ? undefined : accounts[index]?.address;
  return kind && { source: given(kind.source), destination: given(kind.redirect) ?? given(kind.destination) };
}
