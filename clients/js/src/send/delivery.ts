// Sends the same signed bytes until their fate is known. A cluster runs them at most once. It needs no WebSocket.
import {
  isSolanaError,
  SOLANA_ERROR__TRANSACTION_ERROR__ALREADY_PROCESSED as ALREADY_PROCESSED,
  SOLANA_ERROR__TRANSACTION_ERROR__BLOCKHASH_NOT_FOUND as BLOCKHASH_NOT_FOUND,
  unwrapSimulationError,
} from '@solana/kit';

import { RpcError } from '../chain/rpc-error.js';
import { outcomeUnknown } from './errors.js';
import { type Client, ExpiryProof, type Status } from './expiry.js';
import type { Signed } from './sign.js';

/** With `end`, it had not landed by that slot and cannot land after it. */
export type Fate =
  | { kind: 'confirmed'; status: Status }
  | { kind: 'refused'; refusal: RpcError; end?: bigint }
  | { kind: 'expired'; end: bigint };

/** Three minutes by default, which is over twice a blockhash's life. */
const MAX_POLLS = 450;
/** For an RPC that gives no status, or no proof once the lifetime is over. */
const MAX_FRUITLESS_POLLS = 50;
const POLLS_BETWEEN_RESENDS = 5;
const LOOKS_AFTER_REFUSAL = 3;
/** A node drops its statuses after 300 slots, and looking further back is slow. */
const POLLS_WITHOUT_HISTORY = 100;

export class Delivery {
  private readonly proof: ExpiryProof | undefined;
  /** `refused` if the only send was. `unclear` if no node has said that it took the transaction, but one may have. */
  private reception: 'unsent' | 'refused' | 'unclear' | 'accepted';
  private refusal: RpcError | undefined;
  private lastError: RpcError | undefined;
  private readonly polls = { inAll: 0, answered: 0, failedInARow: 0, sinceLifetime: 0 };

  constructor(
    private readonly client: Client,
    private readonly signed: Signed,
  ) {
    this.proof = signed.baseline && new ExpiryProof(client, signed.baseline, signed.signature);
    this.reception = signed.wire ? 'unsent' : 'accepted';
  }

  /** Whatever stops it, it throws only `OutcomeUnknown`. */
  async awaitFate(onSent: () => void): Promise<Fate> {
    const { polls, signed } = this;
    try {
      while (
        polls.inAll < MAX_POLLS &&
        Math.max(polls.failedInARow, polls.sinceLifetime) < MAX_FRUITLESS_POLLS
      ) {
        if (polls.inAll > 0) await this.client.pause(1, this.lastError);
        this.lastError = undefined;
        await this.send();
        if (polls.inAll++ === 0) onSent();
        const fate = await this.poll();
        if (fate) return fate;
        polls.sinceLifetime += Number(this.proof?.lifetimeIsOver ?? false);
      }
    } catch (cause) {
      throw outcomeUnknown(signed.signature, cause);
    }
    // A key that may not send may not ask either.
    if (this.reception === 'refused' && this.refusal) return { kind: 'refused', refusal: this.refusal };
    throw outcomeUnknown(signed.signature, this.refusal ?? this.lastError);
  }

  private get isResendDue(): boolean {
    return this.polls.inAll % POLLS_BETWEEN_RESENDS === 0;
  }

  private async send(): Promise<void> {
    const { client, reception } = this;
    const { wire } = this.signed;
    const skipPreflight = reception === 'accepted';
    if (
      !wire ||
      reception === 'refused' ||
      this.proof?.lifetimeIsOver ||
      (skipPreflight && !this.isResendDue)
    )
      return;
    const sending = client.call(
      ({ commitment: preflightCommitment, minContextSlot }) =>
        client.rpc.sendTransaction(wire, {
          encoding: 'base64',
          preflightCommitment,
          minContextSlot,
          skipPreflight,
        }),
      { tries: 1 },
    );
    const answer = await this.orError(sending);
    if (!(answer instanceof RpcError) || says(answer, ALREADY_PROCESSED, 'already been processed'))
      this.reception = 'accepted';
    else if (!skipPreflight) {
      // A node that lacks the blockhash is only behind the one that gave it.
      const isRefusal =
        answer.code === 'RpcRefused' && !says(answer, BLOCKHASH_NOT_FOUND, 'Blockhash not found');
      if (isRefusal) this.refusal = answer;
      this.reception = isRefusal && reception === 'unsent' ? 'refused' : 'unclear';
    }
  }

  private async poll(): Promise<Fate | undefined> {
    const { polls, proof } = this;
    const withHistory = Boolean(proof?.lifetimeIsOver) || polls.inAll > POLLS_WITHOUT_HISTORY;
    let answer = await this.fetchStatus(withHistory);
    // A node without history refuses to search it.
    if (withHistory && answer instanceof RpcError && answer.code === 'RpcRefused')
      answer = await this.fetchStatus(false);
    if (answer instanceof RpcError) return void polls.failedInARow++;
    polls.failedInARow = 0;
    polls.answered++;
    if (answer.status) return this.noteStatus(answer.status);
    if (this.reception !== 'refused' || !this.refusal) return proof && this.tryProof(proof, answer.slot);
    return polls.answered >= LOOKS_AFTER_REFUSAL ? { kind: 'refused', refusal: this.refusal } : undefined;
  }

  private fetchStatus(
    searchTransactionHistory: boolean,
  ): Promise<{ slot: bigint; status: Status | null } | RpcError> {
    const { client, signed } = this;
    const asking = client.call(
      () => client.rpc.getSignatureStatuses([signed.signature], { searchTransactionHistory }),
      { tries: 1 },
    );
    return this.orError(
      asking.then(({ context, value: [status] }) => {
        if (status === undefined) throw new RpcError('RpcMalformed', 'it lists no status');
        return { slot: context?.slot, status };
      }),
    );
  }

  /** A fork can still undo one that is only `processed`. */
  private noteStatus(status: Status): Fate | undefined {
    this.reception = 'accepted';
    this.proof?.noteStatus();
    const isConfirmed =
      status.confirmationStatus === 'confirmed' || status.confirmationStatus === 'finalized';
    return isConfirmed ? { kind: 'confirmed', status } : undefined;
  }

  private async tryProof(proof: ExpiryProof, absentAt: bigint): Promise<Fate | undefined> {
    if (!proof.lifetimeIsOver) {
      if (this.isResendDue || proof.lifetimeMayBeOver) await this.orError(proof.checkLifetime());
      return undefined;
    }
    const listed = await this.orError(proof.checkAbsence(absentAt));
    if (listed && !(listed instanceof RpcError)) return this.noteStatus(listed);
    if (!proof.holds) return undefined;
    const { refusal, reception } = this;
    return refusal && reception !== 'accepted'
      ? { kind: 'refused', refusal, end: proof.end }
      : { kind: 'expired', end: proof.end };
  }

  /** The next poll is the retry. An answer of the wrong shape fails like any other. */
  private orError<T>(call: Promise<T>): Promise<T | RpcError> {
    return call.catch((cause: unknown) => {
      this.client.abortSignal?.throwIfAborted();
      return (this.lastError =
        cause instanceof RpcError ? cause : new RpcError('RpcMalformed', 'it lacks a field', {}, { cause }));
    });
  }
}

/** Some RPCs pass on only a preflight's message. */
function says(
  error: RpcError,
  code: typeof ALREADY_PROCESSED | typeof BLOCKHASH_NOT_FOUND,
  text: string,
): boolean {
  return isSolanaError(unwrapSimulationError(error.cause), code) || error.message.includes(text);
}
