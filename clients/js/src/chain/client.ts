// Calls an RPC that may be several nodes, rate-limited and capped. docs/sending.md has the rules.
import type { Address, DataSlice, PendingRpcRequest } from '@solana/kit';

import { asRpcError, RpcError } from './rpc-error.js';
import type { ZapRpc } from './rpc.js';

export type RpcTiming = {
  /** Every pause is a multiple of it. The default is 400, about a slot. */
  pollMs: number;
  /** For one answer. The default is 30,000. */
  timeoutMs: number;
  /** For a plan's search for other pools, with its retries. The plan then goes on without. The default is 5,000. */
  searchMs: number;
};

/** What every read carries. */
export type Freshness = { commitment: typeof COMMITMENT; minContextSlot: bigint | undefined };

export type CallOptions = {
  tries?: number;
  timeoutMs?: number;
  /** In place of the last landing's slot. */
  minSlot?: bigint;
};

export type RpcAccount = { owner: Address; lamports: bigint; data: readonly [string, string] };

/** What is known of one RPC. It outlives a call, so that a read after `sendPlan` sees what that sent. */
type Endpoint = RpcTiming & {
  batchSize: number;
  hasAnswered?: boolean;
  landing?: { slot: bigint; at: number };
};

/** A quote should see what the user's last transaction did, and finality is 13 seconds behind. */
export const COMMITMENT = 'confirmed';
const TRIES = { usual: 8, neverAnswered: 3 };
const LONGEST_PAUSE_POLLS = 8;
const LONGEST_RETRY_AFTER_MS = 30_000;
const BATCH_SIZES = [100, 50, 25, 10, 5, 2, 1] as const;
const BATCH_TOO_LARGE = [413, -32615, -32602];
/** By then no healthy node is behind it, and a local cluster may have started again from slot 0. */
const LANDING_REMEMBERED_MS = 600_000;

const endpoints = new WeakMap<object, Endpoint>();

function endpointOf(rpc: object): Endpoint {
  const endpoint = endpoints.get(rpc) ?? {
    pollMs: 400,
    timeoutMs: 30_000,
    searchMs: 5_000,
    batchSize: BATCH_SIZES[0],
  };
  endpoints.set(rpc, endpoint);
  return endpoint;
}

/** For every later call of Zap's through `rpc`. */
export function setRpcTiming(rpc: ZapRpc, timing: Partial<RpcTiming>): void {
  Object.assign(endpointOf(rpc), timing);
}

/** Has Zap's later reads through `rpc` wait for a node that has seen `slot`. `sendPlan` does this itself. */
export function noteLanding(rpc: ZapRpc, slot: bigint): void {
  const endpoint = endpointOf(rpc);
  if (slot >= (lastLanding(endpoint) ?? 0n)) endpoint.landing = { slot, at: Date.now() };
}

function lastLanding({ landing }: Endpoint): bigint | undefined {
  return landing && Date.now() - landing.at < LANDING_REMEMBERED_MS ? landing.slot : undefined;
}

export class RpcClient<Methods extends ZapRpc = ZapRpc> {
  private readonly endpoint: Endpoint;

  constructor(
    readonly rpc: Methods,
    readonly abortSignal?: AbortSignal,
  ) {
    this.endpoint = endpointOf(rpc);
  }

  /** One that gives up once a search has had its time. */
  forSearch(): RpcClient<Methods> {
    const deadline = AbortSignal.timeout(this.endpoint.searchMs);
    return new RpcClient(
      this.rpc,
      this.abortSignal ? AbortSignal.any([this.abortSignal, deadline]) : deadline,
    );
  }

  /** Waits out what passes. It throws an `RpcError`, or the reason for an abort. */
  async call<T>(
    request: (fresh: Freshness) => PendingRpcRequest<T> | undefined,
    { tries = TRIES.usual, timeoutMs, minSlot }: CallOptions = {},
  ): Promise<T> {
    for (let tried = 1; ; tried++) {
      const minContextSlot = minSlot ?? lastLanding(this.endpoint);
      try {
        const answer = await this.send(request({ commitment: COMMITMENT, minContextSlot }), timeoutMs);
        this.endpoint.hasAnswered = true;
        return checked(answer, minContextSlot);
      } catch (cause) {
        this.abortSignal?.throwIfAborted();
        const error = asRpcError(cause);
        this.endpoint.hasAnswered ||= error.code !== 'RpcUnreachable';
        if (tried >= tries || !this.mayPass(error, tried)) throw error;
        await this.pause(Math.min(2 ** (tried - 1), LONGEST_PAUSE_POLLS), error);
      }
    }
  }

  /** In as many calls as the RPC's cap needs, all at once. */
  async accounts(addresses: readonly Address[], dataSlice?: DataSlice): Promise<(RpcAccount | null)[]> {
    const size = this.endpoint.batchSize;
    const batches = Array.from({ length: Math.ceil(addresses.length / size) }, (_, index) =>
      addresses.slice(index * size, (index + 1) * size),
    );
    return (await Promise.all(batches.map((batch) => this.batch(batch, dataSlice)))).flat();
  }

  /** For at least as long as `error` asks. An abort ends it early. */
  pause(polls = 1, error?: RpcError): Promise<void> {
    const asked = Math.min(Number(error?.answer.retryAfter) * 1_000 || 0, LONGEST_RETRY_AFTER_MS);
    return new Promise((resolve) => this.after(Math.max(polls * this.endpoint.pollMs, asked), resolve));
  }

  private async batch(addresses: readonly Address[], dataSlice?: DataSlice): Promise<(RpcAccount | null)[]> {
    try {
      const { value } = await this.call((fresh) =>
        this.rpc.getMultipleAccounts(addresses, { ...fresh, encoding: 'base64', dataSlice }),
      );
      if (value?.length !== addresses.length) throw new RpcError('RpcMalformed', 'it lists other accounts');
      return value;
    } catch (error) {
      const smaller = BATCH_SIZES.find((size) => size < addresses.length);
      const { status = 0, number = 0 } = error instanceof RpcError ? error.answer : {};
      if (!smaller || !BATCH_TOO_LARGE.some((code) => code === status || code === number)) throw error;
      this.endpoint.batchSize = Math.min(this.endpoint.batchSize, smaller);
      return this.accounts(addresses, dataSlice);
    }
  }

  private mayPass({ code }: RpcError, tried: number): boolean {
    if (code === 'RpcUnreachable') return this.endpoint.hasAnswered || tried < TRIES.neverAnswered;
    return code === 'RpcBusy';
  }

  /** It ends on time even if the transport ignores its signal. */
  private send<T>(
    request: PendingRpcRequest<T> | undefined,
    timeoutMs = this.endpoint.timeoutMs,
  ): Promise<T> {
    this.abortSignal?.throwIfAborted();
    if (!request) throw new RpcError('RpcRefused', 'it lacks the method');
    const controller = new AbortController();
    return new Promise((resolve, reject) => {
      const cancel = this.after(timeoutMs, () => {
        reject(new RpcError('RpcUnreachable', `no answer in ${timeoutMs / 1_000} s`));
        controller.abort();
      });
      request.send({ abortSignal: controller.signal }).then(resolve, reject).finally(cancel);
    });
  }

  /** Runs `action` after `ms`, or on an abort. Returns what cancels it. */
  private after(ms: number, action: () => void): () => void {
    const cancel = (): void => {
      clearTimeout(timer);
      this.abortSignal?.removeEventListener('abort', run);
    };
    const run = (): void => {
      cancel();
      action();
    };
    const timer = setTimeout(run, this.abortSignal?.aborted ? 0 : ms);
    this.abortSignal?.addEventListener('abort', run);
    return cancel;
  }
}

/** Not every RPC honours `minContextSlot`. */
function checked<T>(answer: T, minSlot = 0n): T {
  if (answer === undefined) throw new RpcError('RpcMalformed', 'it has no result');
  const slot = (answer as { context?: { slot: bigint } } | null)?.context?.slot ?? minSlot;
  if (slot < minSlot) throw new RpcError('RpcBusy', `it is at slot ${slot}, and must reach ${minSlot}`);
  return answer;
}
