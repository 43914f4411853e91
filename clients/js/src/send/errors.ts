import type { Signature } from '@solana/kit';

import type { Opened } from '../model/step.js';
import { reasonOf } from '../chain/text.js';

/** Why one transaction did not land. */
export class NotLanded extends Error {
  signature?: Signature;

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function outcomeUnknown(signature: Signature, cause: unknown): NotLanded {
  const sentences = [
    `Transaction ${signature} was sent, and may have landed or still land. Look it up before you send another`,
    ...(cause ? [reasonOf(cause)] : []),
  ];
  return Object.assign(new NotLanded('OutcomeUnknown', sentences.join('. '), { cause }), { signature });
}

/**
 * A journey stopped. `code` is an error's name on chain or in the planner, an `RpcErrorCode`, or else
 * `SignatureRejected`, `Expired`, `Aborted`, `OutcomeUnknown` or `ResultUnavailable`.
 */
export class SendError extends Error {
  override readonly name = 'SendError';
  /** With `OutcomeUnknown`, the transaction to look up. A wallet that sends for itself may not have told it. */
  readonly signature: Signature | undefined;

  constructor(
    readonly code: string,
    /** Why, in words for a user. `message` adds what was opened, and how a program goes on. */
    readonly reason: string,
    /** Of the transactions that succeeded before. */
    readonly signatures: readonly Signature[],
    /** What those created. */
    readonly opened: readonly Opened[],
    options?: ErrorOptions & { advice?: readonly string[]; signature?: Signature },
  ) {
    super([reason, ...(options?.advice ?? [])].join('. '), options);
    this.signature = options?.signature;
  }
}
