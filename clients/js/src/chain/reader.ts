// Lets synchronous code read from an RPC in few round trips.
import {
  type Address,
  type Base58EncodedBytes,
  containsBytes,
  type Decoder,
  getBase58Decoder,
  getBase64Encoder,
  type PendingRpcRequest,
  type ReadonlyUint8Array,
} from '@solana/kit';

import { PlanError } from '../model/error.js';
import { intAt, uintAt } from './bytes.js';
import { type Freshness, type RpcAccount, RpcClient } from './client.js';
import type { ZapRpc } from './rpc.js';
import { reasonOf } from './text.js';

export type Account = { address: Address; owner: Address; lamports: bigint; data: ReadonlyUint8Array };
export type Clock = { slot: bigint; epoch: bigint; timestamp: bigint };

export type AccountKind = { program: Address; discriminator: ReadonlyUint8Array };
/** `role` names the account in errors. */
export type Layout<T> = AccountKind & { role: string; decoder: () => Decoder<T> };

type Listed = readonly { pubkey: Address; account: RpcAccount }[];
type Outcome = { value: unknown } | { error: unknown };

export const CLOCK = 'SysvarC1ock11111111111111111111111111111111' as Address;
const PENDING = Symbol('An answer is on its way');

/**
 * Code that runs under `settle` asks for accounts and other answers as if they were at hand. When one is not,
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

  async settle<T>(work: () => T): Promise<T> {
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
      return this.remember(address, () => layout.decoder().decode(account.data));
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
  search({ program, discriminator }: AccountKind, keys: Record<number, Address>): Account[] {
    const filters = Object.entries({ 0: getBase58Decoder().decode(discriminator), ...keys }).map(
      ([offset, bytes]) => ({
        memcmp: { offset: BigInt(offset), bytes: bytes as Base58EncodedBytes, encoding: 'base58' as const },
      }),
    );
    return this.found([program, discriminator, Object.entries(keys)].join(), (fresh) =>
      this.client.rpc.getProgramAccounts?.(program, { ...fresh, encoding: 'base64', filters }),
    );
  }

  tokenAccounts(owner: Address, programId: Address): Account[] {
    return this.found([owner, programId].join(), (fresh) =>
      this.client.rpc.getTokenAccountsByOwner?.(owner, { programId }, { ...fresh, encoding: 'base64' }),
    );
  }

  private found(
    key: string,
    request: (fresh: Freshness) => PendingRpcRequest<Listed | { value: Listed }> | undefined,
  ): Account[] {
    return this.answer(key, async () => {
      try {
        const answer = await this.client.call(request);
        const listed = 'value' in answer ? answer.value : answer;
        const accounts = listed.map(({ pubkey, account }) => fromRpc(pubkey, account));
        for (const account of accounts)
          if (!this.accounts.has(account.address)) this.accounts.set(account.address, account);
        return accounts.sort((one, other) => (one.address < other.address ? -1 : 1));
      } catch (error) {
        throw new PlanError('SearchRefused', `The search failed. ${reasonOf(error)}`);
      }
    });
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

function fromRpc(address: Address, { owner, lamports, data }: RpcAccount): Account {
  return { address, owner, lamports, data: getBase64Encoder().encode(data[0]) };
}

export function hasLayout(account: Account | undefined, { program, discriminator }: AccountKind): boolean {
  return account?.owner === program && containsBytes(account.data, discriminator, 0);
}

export function wrongAccount(address: Address, role: string): PlanError {
  return new PlanError('WrongAccount', `${address} is not a ${role}`);
}
