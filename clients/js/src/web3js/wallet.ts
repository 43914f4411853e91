// A wallet-adapter wallet as a signer of kit's.
import {
  assertIsTransactionWithinSizeLimit,
  getBase58Encoder,
  getCompiledTransactionMessageDecoder,
  getTransactionDecoder,
  getTransactionEncoder,
  getTransactionLifetimeConstraintFromCompiledTransactionMessage,
  signatureBytes,
  type Transaction,
  type TransactionModifyingSigner,
  type TransactionSendingSigner,
  type TransactionSigner,
} from '@solana/kit';
import { type Connection, type PublicKey, type SendOptions, VersionedTransaction } from '@solana/web3.js';

import { NotLanded } from '../send/errors.js';
import { toAddress } from './address.js';

/** What `useWallet()` returns, an adapter itself, or an Anchor wallet. It needs one of the two methods. */
export type AdapterWallet = {
  publicKey: PublicKey | null;
  signTransaction?: ((transaction: VersionedTransaction) => Promise<VersionedTransaction>) | undefined;
  sendTransaction?:
    | ((transaction: VersionedTransaction, connection: Connection, options: SendOptions) => Promise<string>)
    | undefined;
};

type Signed = Awaited<ReturnType<TransactionModifyingSigner['modifyAndSignTransactions']>>[number];

/**
 * The `owner` for the planners. A wallet that can sign without sending is asked only for that, so that `sendPlan`
 * has the bytes to send again. Throws if the wallet is not connected.
 */
export function toSigner(wallet: AdapterWallet, connection: Connection): TransactionSigner {
  if (!wallet.publicKey) throw new Error('The wallet is not connected');
  const address = toAddress(wallet.publicKey);
  const sign = wallet.signTransaction?.bind(wallet);
  const send = wallet.sendTransaction?.bind(wallet);

  if (sign) {
    return {
      address,
      modifyAndSignTransactions: (transactions) =>
        inTurn(transactions, async (transaction) => fromWeb3js(await sign(transaction))),
    } satisfies TransactionModifyingSigner;
  }
  if (!send) throw new Error('The wallet has neither signTransaction nor sendTransaction');
  return {
    address,
    signAndSendTransactions: (transactions, { minContextSlot } = {}) =>
      inTurn(transactions, async (transaction) => {
        const signature = await send(transaction, connection, {
          preflightCommitment: 'confirmed',
          minContextSlot: minContextSlot === undefined ? undefined : Number(minContextSlot),
        });
        return signatureBytes(getBase58Encoder().encode(signature));
      }),
  } satisfies TransactionSendingSigner;
}

/** A wallet shows one prompt at a time. */
async function inTurn<Answer>(
  transactions: readonly Transaction[],
  ask: (transaction: VersionedTransaction) => Promise<Answer>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const transaction of transactions) answers.push(await ask(toWeb3js(transaction)));
  return answers;
}

function toWeb3js(transaction: Transaction): VersionedTransaction {
  if (getCompiledTransactionMessageDecoder().decode(transaction.messageBytes).version === 1) {
    throw new NotLanded(
      'SignatureRejected',
      'web3.js cannot write a version 1 transaction. Plan with version 0',
    );
  }
  return VersionedTransaction.deserialize(new Uint8Array(getTransactionEncoder().encode(transaction)));
}

/** A wallet may add instructions or replace the blockhash, so everything is read from what it signed. */
async function fromWeb3js(signed: VersionedTransaction): Promise<Signed> {
  const transaction = getTransactionDecoder().decode(signed.serialize());
  assertIsTransactionWithinSizeLimit(transaction);
  const message = getCompiledTransactionMessageDecoder().decode(transaction.messageBytes);
  const lifetimeConstraint = await getTransactionLifetimeConstraintFromCompiledTransactionMessage(message);
  return { ...transaction, lifetimeConstraint };
}
