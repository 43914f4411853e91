// What every stage of one plan shares.
import { type Address, getAddressEncoder, getF64Decoder, type TransactionSigner } from '@solana/kit';
import {
  getCloseAccountInstruction,
  getCreateAssociatedTokenIdempotentInstruction,
} from '@solana-program/token-2022';

import { SMALL, TOKEN_ACCOUNT } from '../model/compute.js';
import { truncate } from '../model/integer.js';
import type { Slippage } from '../model/slippage.js';
import { type Opened, type Step, step } from '../model/step.js';
import { derive } from './addresses.js';
import { uintAt } from './bytes.js';
import { accountBytesFor } from './extensions.js';
import { SHARED_RECORDS } from './lookup-table.js';
import { type Reader, wrongAccount } from './reader.js';
import { accountOf, type Token } from './token.js';

export type Context = {
  reader: Reader;
  owner: TransactionSigner;
  slippage: Slippage;
  programAddress: Address;
  /** If the records lie at shared addresses, the token accounts that have one so far. */
  sharedRecords?: Address[];
};

export const RENT = 'SysvarRent111111111111111111111111111111111' as Address;
/** The bytes that rent is charged for beside an account's data. */
const ACCOUNT_OVERHEAD = 128;
/** Only for an RPC without the rent sysvar. Rent has only fallen since, so it errs high. */
const GENESIS_LAMPORTS_PER_BYTE = 6_960n;

export function rentOf({ reader }: Context, bytes: number): bigint {
  const data = reader.find(RENT)?.data;
  const stated = data && truncate(Number(uintAt(data, 0)) * getF64Decoder().decode(data, 8));
  return BigInt(ACCOUNT_OVERHEAD + bytes) * (stated ?? GENESIS_LAMPORTS_PER_BYTE);
}

/** The owner's associated account. */
export function walletOf({ owner }: Context, token: Token): Address {
  return accountOf(token, owner.address);
}

export function recordOf(context: Context, tokenAccount: Address): Address {
  const { owner, programAddress } = context;
  const index = sharedIndexOf(context, tokenAccount);
  return index === undefined
    ? derive(programAddress, 'balance_record', [owner.address, tokenAccount])
    : derive(programAddress, 'shared_record', [], Uint8Array.of(index));
}

/** Owners start at different records, so that few wait for one another. */
export function sharedIndexOf({ owner, sharedRecords }: Context, tokenAccount: Address): number | undefined {
  if (!sharedRecords) return undefined;
  if (!sharedRecords.includes(tokenAccount)) sharedRecords.push(tokenAccount);
  const first = getAddressEncoder().encode(owner.address)[0] ?? 0;
  return (first + sharedRecords.indexOf(tokenAccount)) % SHARED_RECORDS;
}

export function createTokenAccount(
  context: Context,
  token: Token,
  owner: Address,
  kind: Opened['kind'],
): Step & { opens: Opened } {
  const [ata, bytes] = [accountOf(token, owner), accountBytesFor(token.stored)];
  // Its rent could not be quoted.
  if (!bytes) throw wrongAccount(token.mint, 'mint with known extensions');
  const create = getCreateAssociatedTokenIdempotentInstruction({
    payer: context.owner,
    owner,
    ata,
    mint: token.mint,
    tokenProgram: token.program,
  });
  return { ...step(create, TOKEN_ACCOUNT), opens: { address: ata, kind, rent: rentOf(context, bytes) } };
}

/** Closes the associated account, and gives its lamports to the owner. */
export function closeTokenAccount(owner: TransactionSigner, token: Token): Step {
  const input = { account: accountOf(token, owner.address), destination: owner.address, owner };
  return step(getCloseAccountInstruction(input, { programAddress: token.program }), SMALL);
}
