// Gets the one signature that a transaction is ever asked for.
import {
  type Base64EncodedWireTransaction,
  type Blockhash,
  getBase58Decoder,
  getBase64EncodedWireTransaction,
  getCompiledTransactionMessageDecoder,
  getSignatureFromTransaction,
  isTransactionModifyingSigner,
  isTransactionPartialSigner,
  setTransactionMessageLifetimeUsingBlockhash,
  signAndSendTransactionMessageWithSigners,
  type Signature,
  signTransactionMessageWithSigners,
} from '@solana/kit';

import { reasonOf } from '../chain/text.js';
import { type JourneyTransaction, toMessage } from '../plan/transaction.js';
import { NotLanded } from './errors.js';
import { type Baseline, type Client, lamportsOf } from './expiry.js';

/** A wallet that sends for itself shows only the signature, so nothing can be resent or proven to have expired. */
export type Signed = { signature: Signature; wire?: Base64EncodedWireTransaction; baseline?: Baseline };

const USER_DECLINED =
  /user (has )?(reject|den|declin|cancel)|(rejected|denied|declined|cancell?ed) by (the )?user/i;
const USER_DECLINED_CODE = 4001;

export async function sign(client: Client, transaction: JourneyTransaction): Promise<Signed> {
  const { payer } = transaction;
  const [{ context, value: latest }, balance] = await Promise.all([
    client.call((fresh) => client.rpc.getLatestBlockhash(fresh)),
    lamportsOf(client, payer.address),
  ]);
  // The wallet's own preflight must see our last landing too.
  const minContextSlot = context?.slot;
  const message = setTransactionMessageLifetimeUsingBlockhash(latest, toMessage(transaction));
  if (!isTransactionPartialSigner(payer) && !isTransactionModifyingSigner(payer)) {
    client.abortSignal?.throwIfAborted();
    // With the signal, kit would drop the signature of what the wallet has already sent.
    const bytes = await signAndSendTransactionMessageWithSigners(message, { minContextSlot }).catch(
      (cause: unknown) => {
        if (cause instanceof NotLanded) throw cause;
        throw wasDeclined(cause) ? rejected(cause) : mayHaveSent(cause);
      },
    );
    return { signature: getBase58Decoder().decode(bytes) as Signature };
  }

  const signed = await signTransactionMessageWithSigners(message, {
    abortSignal: client.abortSignal,
    minContextSlot,
  }).catch((cause: unknown) => {
    throw cause instanceof NotLanded ? cause : rejected(cause);
  });
  client.abortSignal?.throwIfAborted();
  // Only the signed bytes tell whether the wallet replaced the blockhash.
  const blockhash = getCompiledTransactionMessageDecoder().decode(signed.messageBytes)
    .lifetimeToken as Blockhash;
  const lifetime =
    blockhash === latest.blockhash
      ? { slot: context?.slot, lastValidBlockHeight: latest.lastValidBlockHeight }
      : undefined;
  return {
    signature: getSignatureFromTransaction(signed),
    wire: getBase64EncodedWireTransaction(signed),
    baseline: { blockhash, lifetime, payer: payer.address, balance },
  };
}

function wasDeclined(error: unknown): boolean {
  return (
    (error as { code?: unknown } | undefined)?.code === USER_DECLINED_CODE ||
    USER_DECLINED.test(reasonOf(error))
  );
}

function rejected(cause: unknown): NotLanded {
  return new NotLanded('SignatureRejected', `The wallet did not sign: ${reasonOf(cause)}`, { cause });
}

function mayHaveSent(cause: unknown): NotLanded {
  return new NotLanded(
    'OutcomeUnknown',
    `The wallet failed, but its transaction may have landed: ${reasonOf(cause)}. Look at the wallet's activity before you send another`,
    { cause },
  );
}
