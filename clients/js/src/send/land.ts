// Signs one transaction, sends it and waits for it. It polls, so it needs no WebSocket.
import {
  type Base64EncodedWireTransaction,
  getBase58Decoder,
  getBase64EncodedWireTransaction,
  getSignatureFromTransaction,
  isSolanaError,
  isTransactionModifyingSigner,
  isTransactionPartialSigner,
  setTransactionMessageLifetimeUsingBlockhash,
  signAndSendTransactionMessageWithSigners,
  type Signature,
  signTransactionMessageWithSigners,
  type TokenBalance,
} from '@solana/kit';

import { type JourneyTransaction, toMessage } from '../plan/transaction.js';
import { COMMITMENT } from '../reader.js';
import type { SenderRpc, ZapRpc } from '../rpc.js';
import { reasonOf } from '../text.js';
import { NotLanded } from './errors.js';

export type Sender = {
  rpc: SenderRpc & ZapRpc;
  abortSignal: AbortSignal | undefined;
  /** Turns a cluster's error into one with a name. */
  explain(error: unknown, logs: readonly string[]): Promise<NotLanded>;
};

/** A wallet that sends for itself gives no bytes to send again. */
export type Sent = {
  signature: Signature;
  wire?: Base64EncodedWireTransaction;
  lastValidBlockHeight: bigint;
};

export type Balances = Record<`${'pre' | 'post'}Balances`, readonly bigint[]> &
  Partial<Record<`${'pre' | 'post'}TokenBalances`, readonly TokenBalance[]>>;

const POLL_MS = 400;
const POLLS_BETWEEN_RESENDS = 5;
const MAX_FAILED_POLLS = 50;
/** A wallet may sign over a newer blockhash, and none lives for more blocks than this. */
const BLOCKHASH_LIFETIME = 150n;

export async function submit(sender: Sender, transaction: JourneyTransaction): Promise<Sent> {
  const { rpc, abortSignal } = sender;
  const { value: lifetime } = await rpc.getLatestBlockhash({ commitment: COMMITMENT }).send({ abortSignal });
  const message = setTransactionMessageLifetimeUsingBlockhash(lifetime, toMessage(transaction));
  const rejected = (cause: unknown): never => {
    throw new NotLanded('SignatureRejected', `The wallet did not sign: ${reasonOf(cause)}`, { cause });
  };
  const latestExpiry = (): Promise<bigint> =>
    rpc
      .getBlockHeight({ commitment: 'processed' })
      .send()
      .then(
        (height) => height + BLOCKHASH_LIFETIME,
        () => 2n ** 64n,
      );

  if (!isTransactionPartialSigner(transaction.payer) && !isTransactionModifyingSigner(transaction.payer)) {
    const bytes = await signAndSendTransactionMessageWithSigners(message, { abortSignal }).catch(rejected);
    return {
      signature: getBase58Decoder().decode(bytes) as Signature,
      lastValidBlockHeight: await latestExpiry(),
    };
  }
  const signed = await signTransactionMessageWithSigners(message, { abortSignal }).catch(rejected);
  const isSameLifetime =
    'blockhash' in signed.lifetimeConstraint && signed.lifetimeConstraint.blockhash === lifetime.blockhash;
  const lastValidBlockHeight = isSameLifetime ? lifetime.lastValidBlockHeight : await latestExpiry();
  const wire = getBase64EncodedWireTransaction(signed);
  abortSignal?.throwIfAborted();
  try {
    await rpc.sendTransaction(wire, { encoding: 'base64', preflightCommitment: COMMITMENT }).send();
  } catch (cause) {
    // Only the server's own errors have negative codes. After any other, the transaction may be on its way.
    if (isSolanaError(cause) && cause.context.__code < 0) await refusal(sender, wire, cause);
  }
  return { signature: getSignatureFromTransaction(signed), wire, lastValidBlockHeight };
}

/** Kit keeps a failed preflight's error only in its own form, so a simulation fetches it again. */
async function refusal(
  { rpc, explain }: Sender,
  wire: Base64EncodedWireTransaction,
  cause: Error,
): Promise<void> {
  const simulated = await rpc
    .simulateTransaction(wire, { encoding: 'base64', commitment: COMMITMENT })
    .send()
    .catch(() => undefined);
  // A transport that retries may have sent it twice.
  if (simulated?.value.err === 'AlreadyProcessed') return;
  if (simulated?.value.err) throw await explain(simulated.value.err, simulated.value.logs ?? []);
  throw new NotLanded('RpcRefused', `The RPC refused the transaction: ${reasonOf(cause)}`, { cause });
}

/** Sends the same bytes again until they land or can no longer. It never asks for a second signature. */
export async function confirm(
  sender: Sender,
  { signature, wire, lastValidBlockHeight }: Sent,
): Promise<void> {
  const { rpc, abortSignal, explain } = sender;
  for (let [poll, failures] = [1, 0]; failures < MAX_FAILED_POLLS && !abortSignal?.aborted; poll++) {
    const isDue = poll % POLLS_BETWEEN_RESENDS === 0;
    try {
      // Read before the status, so that no status after the last valid block means that it never landed.
      const height = isDue ? await rpc.getBlockHeight({ commitment: 'finalized' }).send({ abortSignal }) : 0n;
      const isPast = height > lastValidBlockHeight;
      const [status] = (
        await rpc
          .getSignatureStatuses([signature], { searchTransactionHistory: isPast })
          .send({ abortSignal })
      ).value;
      if (status && status.confirmationStatus !== 'processed') {
        if (!status.err) return;
        throw await explain(
          status.err,
          (await fetchMeta(rpc, signature).catch(() => null))?.logMessages ?? [],
        );
      }
      if (!status && isPast)
        throw new NotLanded('Expired', 'The transaction expired before it landed. Send the plan again');
      failures = 0;
      if (wire && isDue)
        await rpc.sendTransaction(wire, { encoding: 'base64', skipPreflight: true }).send({ abortSignal });
    } catch (error) {
      if (error instanceof NotLanded) throw error;
      failures++;
    }
    await pause();
  }
  throw new NotLanded(
    'OutcomeUnknown',
    `Transaction ${signature} was sent and may still land. Look it up before you send another`,
  );
}

/** An RPC may know a transaction's status a moment before it serves the transaction. */
export async function balancesOf(rpc: SenderRpc, signature: Signature): Promise<Balances> {
  for (let poll = 0; poll < MAX_FAILED_POLLS; poll++) {
    const meta = await fetchMeta(rpc, signature).catch(() => null);
    if (meta) return meta;
    await pause();
  }
  throw new NotLanded(
    'ResultUnavailable',
    `Transaction ${signature} succeeded, but the RPC does not serve its balances`,
  );
}

async function fetchMeta(
  rpc: SenderRpc,
  signature: Signature,
): Promise<(Balances & { logMessages: readonly string[] | null }) | null | undefined> {
  const config = { encoding: 'base64', commitment: COMMITMENT, maxSupportedTransactionVersion: 1 } as const;
  return (await rpc.getTransaction(signature, config).send())?.meta;
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
