// Lets synchronous code read from an RPC in few round trips.
import {
  type Address,
  type Base58EncodedBytes,
  containsBytes,
  type DataSlice,
  type Decoder,
  getBase58Decoder,
  getBase64Encoder,
  type ReadonlyUint8Array,
} from '@solana/kit';

import { PlanError } from '../model/error.js';
import { intAt, uintAt } from './bytes.js';
import { type RpcAccount, RpcClient } from './client.js';
import type { ZapRpc } from './rpc.js';
import { reasonOf } from './text.js';

export type Account = { address: Address; owner: Address; lamports: bigint; data: ReadonlyUint8Array };
export type Clock = { slot: bigint; epoch: bigint; timestamp: bigint };

export type AccountKind = { program: Address; discriminator: ReadonlyUint8Array };
/** `role` names the account in errors. */
export type Layout<T> = AccountKind & { role: string; decoder: () => Decoder<T> };

export type AccountSlice = { address: Address; bytes: ReadonlyUint8Array };

type Listed = readonly { pubkey: Address; account: RpcAccount }[];
type Outcome = { value: unknown } | { error: unknown };

export const CLOCK = 'SysvarC1ock11111111111111111111111111111111' as Address;
const PENDING = Symbol('An answer is on its way');
const decoders = new Map<Layout<unknown>, Decoder<unknown>>();

/**
 * Code that is given to `run` asks for accounts and other answers as if they were at hand. When one is not,
 * the code is stopped, all that it has asked for is fetched in one round trip, and it runs again. So it must
 * have no side effects, and must rethrow whatever is not an `Error`. Nothing is fetched twice.
 */
export class Reader {
  private readonly accounts = new Map<Address, Account | undefined>();
  private readonly wanted = new Set<Address>();
  private readonly outcomes = new Map<string, Outcome | undefined>();
  private readonly requests: Promise<unknown>[] = [];

  readonly client: RpcClient;

  constructor(rpc: ZapRpc, abortSignal?: AbortSignal) {
    this.client = new RpcClient(rpc, abortSignal);
  }

  async run<T>(work: () => T): Promise<T> {
    for (;;) {
      this.client.abortSignal?.throwIfAborted();
      try {
        return work();
      } catch (error) {
        if (error !== PENDING) throw error;
      }
      this.requests.push(this.fetch([...this.wanted]));
      this.wanted.clear();
      await Promise.all(this.requests.splice(0));
    }
  }

  /** Has these read in the next round trip, if there is one. */
  want(addresses: readonly (Address | undefined)[]): void {
    for (const address of addresses) if (address && !this.accounts.has(address)) this.wanted.add(address);
  }

  /** Like `map`, but an item that has to wait does not keep the others from asking. */
  each<T, U>(items: readonly T[], read: (item: T) => U): U[] {
    let isPending = false;
    const results = items.flatMap((item) => {
      try {
        return [read(item)];
      } catch (error) {
        if (error !== PENDING) throw error;
        isPending = true;
        return [];
      }
    });
    if (isPending) throw PENDING;
    return results;
  }

  /** Sends off what `step` asks for, without waiting for it. A later call meets any error again. */
  start(step: () => unknown): void {
    try {
      step();
    } catch {
      // It is pending, or it has failed.
    }
  }

  /** `each` for steps of different types. */
  all<T extends unknown[]>(...steps: { [Index in keyof T]: () => T[Index] }): T {
    return this.each<() => unknown, unknown>(steps, (step) => step()) as T;
  }

  /** The outcome of a request that is made only once for each `key`. */
  answer<T>(key: string, request: () => Promise<T>): T {
    if (!this.outcomes.has(key)) {
      const store = (outcome: Outcome): unknown => this.outcomes.set(key, outcome);
      this.outcomes.set(key, undefined);
      this.requests.push(
        (async () => request())().then(
          (value) => store({ value }),
          (error: unknown) => store({ error }),
        ),
      );
    }
    const outcome = this.outcomes.get(key);
    if (!outcome) throw PENDING;
    if ('error' in outcome) throw outcome.error;
    return outcome.value as T;
  }

  /** Keeps what `calculate` returns, so that a rerun need not repeat it. */
  remember<T>(key: string, calculate: () => T): T {
    if (!this.outcomes.has(key)) this.outcomes.set(key, { value: calculate() });
    return (this.outcomes.get(key) as { value: T }).value;
  }

  lamports(address: Address): bigint {
    return this.stored(address)?.lamports ?? 0n;
  }

  /** Anyone can send lamports to an address before its account is created, so only data counts. */
  find(address: Address): Account | undefined {
    const account = this.stored(address);
    return account?.data.length ? account : undefined;
  }

  require(address: Address, role: string): Account {
    const account = this.find(address);
    const hint = role.endsWith('position') ? '; it may be closed already' : '';
    if (!account) throw new PlanError('AccountNotFound', `The ${role} ${address} was not found${hint}`);
    return account;
  }

  load<T>(address: Address, layout: Layout<T>): T {
    const account = this.require(address, layout.role);
    if (!hasLayout(account, layout)) throw wrongAccount(address, layout.role);
    try {
      return this.remember(address, () => decoderOf(layout).decode(account.data));
    } catch {
      throw wrongAccount(address, `well-formed ${layout.role}`);
    }
  }

  clock(): Clock {
    return this.remember(CLOCK, () => {
      const { data } = this.require(CLOCK, 'clock sysvar');
      return { slot: uintAt(data, 0), epoch: uintAt(data, 16), timestamp: intAt(data, 32) };
    });
  }

  /** The accounts of one kind that have these addresses at these offsets. */
  search(kind: AccountKind, keys: Record<number, Address>): Account[] {
    return this.found(keyOf(kind, keys), () => programAccounts(this.client, kind, keys));
  }

  /** The same, with only a slice of each account's data. A search that `isOptional` gets only a few seconds. */
  searchSlices(
    kind: AccountKind,
    keys: Record<number, Address>,
    slice: DataSlice,
    isOptional: boolean,
  ): AccountSlice[] {
    return this.searched(`slices ${keyOf(kind, keys)}`, async () => {
      const listed = await programAccounts(
        isOptional ? this.client.forSearch() : this.client,
        kind,
        keys,
        slice,
      );
      return sorted(
        listed.map(({ pubkey: address, account }) => ({ address, bytes: sliceOf(account, slice) })),
      );
    });
  }

  /** The same slice of any number of accounts. One that is missing has no bytes. */
  slices(
    key: string,
    addresses: readonly Address[],
    slice: DataSlice,
    isOptional: boolean,
  ): Map<Address, ReadonlyUint8Array> {
    return this.searched(key, async () => {
      const accounts = await (isOptional ? this.client.forSearch() : this.client).accounts(addresses, slice);
      return new Map(addresses.map((address, index) => [address, sliceOf(accounts[index], slice)]));
    });
  }

  tokenAccounts(owner: Address, programId: Address): Account[] {
    const { client } = this;
    return this.found([owner, programId].join(), async () => {
      const answer = await client.call((fresh) =>
        client.rpc.getTokenAccountsByOwner?.(owner, { programId }, { ...fresh, encoding: 'base64' }),
      );
      return answer.value;
    });
  }

  private found(key: string, request: () => Promise<Listed>): Account[] {
    return this.searched(key, async () => {
      const accounts = (await request()).map(({ pubkey, account }) => fromRpc(pubkey, account));
      for (const account of accounts)
        if (!this.accounts.has(account.address)) this.accounts.set(account.address, account);
      return sorted(accounts);
    });
  }

  private searched<T>(key: string, request: () => Promise<T>): T {
    return this.answer(key, () =>
      request().catch((error: unknown) => {
        throw new PlanError('SearchRefused', `The search failed. ${reasonOf(error)}`);
      }),
    );
  }

  private stored(address: Address): Account | undefined {
    if (this.accounts.has(address)) return this.accounts.get(address);
    this.wanted.add(address);
    throw PENDING;
  }

  private async fetch(addresses: Address[]): Promise<void> {
    const value = await this.client.accounts(addresses);
    addresses.forEach((address, index) => {
      const account = value[index];
      this.accounts.set(address, account ? fromRpc(address, account) : undefined);
    });
  }
}

/** Building a decoder takes as long as using it. */
function decoderOf<T>(layout: Layout<T>): Decoder<T> {
  if (!decoders.has(layout)) decoders.set(layout, layout.decoder());
  return decoders.get(layout) as Decoder<T>;
}

function keyOf({ program, discriminator }: AccountKind, keys: Record<number, Address>): string {
  return [program, discriminator, Object.entries(keys)].join();
}

async function programAccounts(
  client: RpcClient,
  { program, discriminator }: AccountKind,
  keys: Record<number, Address>,
  dataSlice?: DataSlice,
): Promise<Listed> {
  const filters = Object.entries({ 0: getBase58Decoder().decode(discriminator), ...keys }).map(
    ([offset, bytes]) => ({
      memcmp: { offset: BigInt(offset), bytes: bytes as Base58EncodedBytes, encoding: 'base58' as const },
    }),
  );
  const answer = await client.call<Listed | { value: Listed }>((fresh) =>
    client.rpc.getProgramAccounts?.(program, { ...fresh, encoding: 'base64', filters, dataSlice }),
  );
  return 'value' in answer ? answer.value : answer;
}

/** So that a plan does not depend on the RPC's order. Of two addresses, the shorter is the lower number. */
function sorted<T extends { address: Address }>(found: T[]): T[] {
  return found.sort(
    ({ address: one }, { address: other }) => one.length - other.length || (one < other ? -1 : 1),
  );
}

/** Not every RPC honours `dataSlice`. */
function sliceOf(account: RpcAccount | null | undefined, { offset, length }: DataSlice): ReadonlyUint8Array {
  const bytes = getBase64Encoder().encode(account?.data[0] ?? '');
  return bytes.length > length ? bytes.subarray(offset, offset + length) : bytes;
}

function fromRpc(address: Address, { owner, lamports, data }: RpcAccount): Account {
  return { address, owner, lamports, data: getBase64Encoder().encode(data[0]) };
}

export function hasLayout(account: Account | undefined, { program, discriminator }: AccountKind): boolean {
  return account?.owner === program && containsBytes(account.data, discriminator, 0);
}

export function wrongAccount(address: Address, role: string): PlanError {
  return new PlanError('WrongAccount', `${address} is not a ${role}`);
}
