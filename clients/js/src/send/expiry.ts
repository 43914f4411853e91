// The proof that a transaction never landed and never will. It trusts no single answer.
import type { Address, Blockhash, Signature } from '@solana/kit';

import type { RpcClient } from '../chain/client.js';
import type { SenderRpc, ZapRpc } from '../chain/rpc.js';

export type Client = RpcClient<SenderRpc & ZapRpc>;

/** `err` is the program's, if it failed. */
export type Status = { slot: bigint; err: unknown; confirmationStatus: string | null };

/** The chain just before a transaction is signed. */
export type Baseline = {
  blockhash: Blockhash;
  /** Unknown if the wallet chose the blockhash. */
  lifetime: Lifetime | undefined;
  payer: Address;
  balance: Lamports;
};

/** The blockhash is no newer than `slot`. */
type Lifetime = { slot: bigint; lastValidBlockHeight: bigint };
type Lamports = { slot: bigint; lamports: bigint };

/** A blockhash lives this many blocks, and so at least this many slots. */
const LIFETIME = 150n;
/** How often each half of the proof must hold. */
const SIGHTINGS = 2;

export async function lamportsOf(client: Client, payer: Address, minSlot?: bigint): Promise<Lamports> {
  const { context, value } = await client.call(
    (fresh) => client.rpc.getMultipleAccounts([payer], { ...fresh, encoding: 'base64' }),
    minSlot === undefined ? {} : { minSlot, tries: 1 },
  );
  return { slot: context?.slot, lamports: value[0]?.lamports ?? 0n };
}

/** Its checks throw if a call fails or reaches a node that lags, which proves nothing. */
export class ExpiryProof {
  /** The latest slot at which a node called the blockhash invalid. */
  end = 0n;
  private timesOver = 0;
  private timesAbsent = 0;
  private lifetime: Lifetime | undefined;

  constructor(
    private readonly client: Client,
    private readonly baseline: Baseline,
    private readonly signature: Signature,
  ) {
    this.lifetime = baseline.lifetime;
  }

  get lifetimeIsOver(): boolean {
    return this.timesOver >= SIGHTINGS;
  }

  get lifetimeMayBeOver(): boolean {
    return this.timesOver > 0;
  }

  get holds(): boolean {
    return this.timesAbsent >= SIGHTINGS;
  }

  async checkLifetime(): Promise<void> {
    const { client } = this;
    const ours = (this.lifetime ??= await this.findLifetime());
    if (!ours) return;
    const { context, value } = await client.call(
      () => client.rpc.getLatestBlockhash({ commitment: 'finalized' }),
      { minSlot: 0n, tries: 1 },
    );
    // Slots tell a blockhash that is too old for a node from one that is too new. Heights allow for skipped
    // slots, until so many have passed that the height must be wrong.
    const blocks = value.lastValidBlockHeight - ours.lastValidBlockHeight;
    if (!(context.slot >= ours.slot + (blocks > LIFETIME ? LIFETIME : 2n * LIFETIME))) return;
    const validity = await this.validity(context.slot);
    this.timesOver = validity.value === false ? this.timesOver + 1 : 0;
    if (validity.context.slot > this.end) this.end = validity.context.slot;
  }

  /** A node has it, if only on a fork. */
  noteStatus(): void {
    this.timesAbsent = 0;
  }

  /** Weighs a node's answer that it has no status at `slot`. Returns the status if the payer's history has one. */
  async checkAbsence(slot: bigint): Promise<Status | undefined> {
    const { client, end } = this;
    const { payer, balance } = this.baseline;
    if (!(slot >= end)) return undefined;
    const now = await lamportsOf(client, payer, end);
    // Whatever lands pays a fee, and a node needs no history to show that.
    if (now.lamports === balance.lamports) return void (this.timesAbsent += Number(now.slot >= end));

    // The history must reach back to the first balance, and hold another cause for the change.
    const history = await client.call((fresh) => client.rpc.getSignaturesForAddress?.(payer, fresh), {
      minSlot: end,
      tries: 1,
    });
    const ours = history.find(({ signature }) => signature === this.signature);
    const isLater = (listed: Status): boolean => listed.slot > balance.slot;
    if (!ours && history.some(isLater) && !history.every(isLater)) this.timesAbsent++;
    return ours;
  }

  /** A node also calls invalid a blockhash that is too new for it, or a nonce, so a wallet's must be seen alive. */
  private async findLifetime(): Promise<Lifetime | undefined> {
    const alive = await this.validity();
    if (!alive.value) return undefined;
    const { context, value } = await this.client.call((fresh) => this.client.rpc.getLatestBlockhash(fresh), {
      minSlot: alive.context.slot,
      tries: 1,
    });
    return { slot: context.slot, lastValidBlockHeight: value.lastValidBlockHeight };
  }

  private validity(minSlot?: bigint): Promise<{ context: { slot: bigint }; value: boolean }> {
    const { client, baseline } = this;
    return client.call((fresh) => client.rpc.isBlockhashValid?.(baseline.blockhash, fresh), {
      minSlot,
      tries: 1,
    });
  }
}
