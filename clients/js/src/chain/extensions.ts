// The layout of mints and token accounts. An extension that is unknown or malformed hides no other.
import type { ReadonlyUint8Array } from '@solana/kit';

import { TOKEN_PROGRAM, TOKEN_PROGRAMS } from './addresses.js';
import { uintAt } from './bytes.js';
import type { Account } from './reader.js';

const EXTENSIONS = {
  transferFeeConfig: 1,
  confidentialAccount: 5,
  defaultAccountState: 6,
  memoTransfer: 8,
  nonTransferable: 9,
  interestBearing: 10,
  cpiGuard: 11,
  transferHook: 14,
  metadata: 19,
  scaledUiAmount: 25,
  pausable: 26,
} as const;

const LAST_KNOWN_EXTENSION = 27;
/** What a mint's transfer fee, ban on transfers, hook and pause each add to its token accounts. */
const ACCOUNT_EXTENSION_BYTES: Record<number, number> = { 1: 12, 9: 4, 14: 5, 26: 4 };
const WITH_IMMUTABLE_OWNER_BYTES = 170;
export const TOKEN_ACCOUNT_BYTES = 165;
export const FROZEN = 2;
const MINT_BYTES = 82;
const STATE_OFFSET = 108;

export function isMint({ owner, data }: Account): boolean {
  return (
    TOKEN_PROGRAMS.includes(owner) &&
    (data.length === MINT_BYTES || data[TOKEN_ACCOUNT_BYTES] === 1) &&
    data[45] === 1
  );
}

export function isTokenAccount({ owner, data }: Account): boolean {
  const hasLayout = data.length === TOKEN_ACCOUNT_BYTES || data[TOKEN_ACCOUNT_BYTES] === 2;
  return TOKEN_PROGRAMS.includes(owner) && hasLayout && data[STATE_OFFSET] !== 0;
}

export function extensionOf(account: Account, name: keyof typeof EXTENSIONS): ReadonlyUint8Array | undefined {
  return extensionsOf(account).get(EXTENSIONS[name]);
}

/** Of an associated account for `mint`. Undefined if the mint has an extension that is newer than this client. */
export function accountBytesFor(mint: Account): number | undefined {
  const kinds = [...extensionsOf(mint).keys()];
  if (mint.owner === TOKEN_PROGRAM) return TOKEN_ACCOUNT_BYTES;
  if (kinds.some((kind) => kind > LAST_KNOWN_EXTENSION)) return undefined;
  return kinds.reduce(
    (bytes, kind) => bytes + (ACCOUNT_EXTENSION_BYTES[kind] ?? 0),
    WITH_IMMUTABLE_OWNER_BYTES,
  );
}

function extensionsOf({ data }: Account): Map<number, ReadonlyUint8Array> {
  const found = new Map<number, ReadonlyUint8Array>();
  for (let offset = TOKEN_ACCOUNT_BYTES + 1; offset + 4 <= data.length;) {
    const end = offset + 4 + Number(uintAt(data, offset + 2, 2));
    found.set(Number(uintAt(data, offset, 2)), data.subarray(offset + 4, end));
    offset = end;
  }
  return found;
}

/** By error code, the states of a token account or a mint that stop a transfer. */
export const SYMPTOMS = {
  AccountFrozen: (account) => isTokenAccount(account) && account.data[STATE_OFFSET] === FROZEN,
  MemoRequired: (account) => extensionOf(account, 'memoTransfer')?.[0] === 1,
  CpiGuardEnabled: (account) => extensionOf(account, 'cpiGuard')?.[0] === 1,
  NonConfidentialTransfersDisabled: (account) => extensionOf(account, 'confidentialAccount')?.[262] === 0,
  MintPaused: (account) => extensionOf(account, 'pausable')?.[32] === 1,
  NonTransferable: (account) => extensionOf(account, 'nonTransferable') !== undefined,
} satisfies Record<string, (account: Account) => boolean>;
