import {
  type AccountMeta,
  type Address,
  containsBytes,
  type Decoder,
  type EncodedAccount,
  fetchEncodedAccount,
  getAddressEncoder,
  getProgramDerivedAddress,
  type Instruction,
  type ReadonlyUint8Array,
} from '@solana/kit';

import type { Context } from './context.js';
import { PlanError } from './errors.js';

/** `role` names the account in errors. */
export type Layout<T> = {
  role: string;
  program: Address;
  discriminator: ReadonlyUint8Array;
  decoder: Decoder<T>;
};

/** Anyone can send lamports to an address before its account is created, so only data counts. */
export async function findAccount({ rpc }: Context, address: Address): Promise<EncodedAccount | undefined> {
  const account = await fetchEncodedAccount(rpc, address);
  return account.exists && account.data.length > 0 ? account : undefined;
}

export async function requireAccount(
  context: Context,
  address: Address,
  role: string,
): Promise<EncodedAccount> {
  const account = await findAccount(context, address);
  if (!account) throw new PlanError('AccountNotFound', `The ${role} ${address} was not found`);
  return account;
}

export function decode<T>(account: EncodedAccount, { role, program, discriminator, decoder }: Layout<T>): T {
  if (account.programAddress !== program || !containsBytes(account.data, discriminator, 0)) {
    throw new PlanError('WrongAccount', `${account.address} is not a ${role}`);
  }
  return decoder.decode(account.data);
}

export async function load<T>(context: Context, address: Address, layout: Layout<T>): Promise<T> {
  return decode(await requireAccount(context, address, layout.role), layout);
}

export async function derive(
  programAddress: Address,
  label: string,
  key?: Address,
  ...rest: ReadonlyUint8Array[]
): Promise<Address> {
  const seeds = key ? [label, getAddressEncoder().encode(key), ...rest] : [label];
  return (await getProgramDerivedAddress({ programAddress, seeds }))[0];
}

export function eventAuthorityOf(program: Address): Promise<Address> {
  return derive(program, '__event_authority');
}

export function withRemaining(instruction: Instruction, remaining: readonly AccountMeta[]): Instruction {
  return { ...instruction, accounts: [...(instruction.accounts ?? []), ...remaining] };
}
