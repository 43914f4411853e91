// Mints, and an owner's token accounts.
import type { Address } from '@solana/kit';

import { unlessRefused } from '../model/error.js';
import { addressAt, associatedAccount, associatedAccounts, SYSTEM_PROGRAM } from './addresses.js';
import { uintAt } from './bytes.js';
import { extensionOf, isMint, isTokenAccount } from './extensions.js';
import { type Account, CLOCK, type Reader, wrongAccount } from './reader.js';
import { NO_TRANSFER_FEE, type TransferFee } from './transfer-fee.js';

export type Token = {
  mint: Address;
  program: Address;
  decimals: number;
  transferFee: TransferFee;
  hookProgram: Address | undefined;
  stored: Account;
};

export type TokenAccount = { mint: Address; owner: Address; amount: bigint; stored: Account };

/** Asking under both token programs spares waiting for the mint to say which is its own. */
export function wantTokens(reader: Reader, mints: readonly Address[], owner?: Address): void {
  reader.want([CLOCK, ...mints, ...(owner ? mints.flatMap((mint) => associatedAccounts(owner, mint)) : [])]);
}

export function loadToken(reader: Reader, mint: Address): Token {
  const stored = reader.require(mint, 'mint');
  if (!isMint(stored)) throw wrongAccount(mint, 'mint');
  const [fees, hook] = [extensionOf(stored, 'transferFeeConfig'), extensionOf(stored, 'transferHook')];
  // An older and a newer fee, each after the epoch in which it starts.
  const current = fees?.subarray(reader.clock().epoch >= uintAt(fees, 90) ? 98 : 80);
  const hookProgram = hook && addressAt(hook, 32);
  return {
    mint,
    program: stored.owner,
    decimals: Number(uintAt(stored.data, 44, 1)),
    transferFee: current ? { maximum: uintAt(current, 0), bps: uintAt(current, 8, 2) } : NO_TRANSFER_FEE,
    hookProgram: hookProgram === SYSTEM_PROGRAM ? undefined : hookProgram,
    stored,
  };
}

/** The associated token account. */
export function accountOf({ mint, program }: Pick<Token, 'mint' | 'program'>, owner: Address): Address {
  return associatedAccount(owner, mint, program);
}

export function asTokenAccount(stored: Account | undefined): TokenAccount | undefined {
  if (!stored || !isTokenAccount(stored)) return undefined;
  return {
    mint: addressAt(stored.data, 0),
    owner: addressAt(stored.data, 32),
    amount: uintAt(stored.data, 64),
    stored,
  };
}

/** Undefined if the account does not exist. */
export function findTokenAccount(reader: Reader, address: Address): TokenAccount | undefined {
  const stored = reader.find(address);
  const account = asTokenAccount(stored);
  if (stored && !account) throw wrongAccount(address, 'token account');
  return account;
}

/** The mints of which `owner` has an amount that `counts`, under one token program. */
export function heldMints(
  reader: Reader,
  owner: Address,
  program: Address,
  counts: (amount: bigint) => boolean,
): Address[] {
  const held = reader.remember(`held ${program}`, () =>
    reader.tokenAccounts(owner, program).map(asTokenAccount),
  );
  return [...new Set(held.flatMap((account) => (account && counts(account.amount) ? account.mint : [])))];
}

/** All of `owner`'s accounts that hold some of `mint`, the fullest first. None, if the RPC will not search. */
export function findBalances(
  reader: Reader,
  owner: Address,
  program: Address,
  mint: Address,
): TokenAccount[] {
  return (unlessRefused(() => reader.tokenAccounts(owner, program)) ?? [])
    .flatMap((stored) => asTokenAccount(stored) ?? [])
    .filter((account) => account.mint === mint && account.amount > 0n)
    .sort((one, other) => Number(other.amount - one.amount));
}
