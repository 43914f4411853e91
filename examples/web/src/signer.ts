// Turns a Wallet Standard account into a signer.
import {
  address,
  assertIsTransactionWithinSizeLimit,
  getCompiledTransactionMessageDecoder,
  getTransactionCodec,
  getTransactionLifetimeConstraintFromCompiledTransactionMessage,
  signatureBytes,
  type Transaction,
  type TransactionModifyingSigner,
  type TransactionSendingSigner,
  type TransactionSendingSignerConfig,
  type TransactionSigner,
} from '@solana/kit';
import type {
  SolanaSignAndSendTransactionFeature,
  SolanaSignAndSendTransactionInput,
  SolanaSignTransactionFeature,
} from '@solana/wallet-standard-features';
import type { WalletAccount } from '@wallet-standard/base';

import { CHAIN } from './cluster.js';

export type SigningFeatures = SolanaSignTransactionFeature | SolanaSignAndSendTransactionFeature;

/** `newestVersion` is what the wallet lists, until the user finds that the device behind it does not agree. */
export type Connection = { owner: TransactionSigner; newestVersion: 0 | 1 };

export const SIGNING_FEATURES = ['solana:signTransaction', 'solana:signAndSendTransaction'] as const;

const codec = getTransactionCodec();

/** A wallet that can sign without sending is asked only for that, so that the client can send the bytes again. */
export function connectionOf(features: SigningFeatures, account: WalletAccount): Connection {
  const feature =
    'solana:signTransaction' in features
      ? features['solana:signTransaction']
      : features['solana:signAndSendTransaction'];
  return {
    owner: 'signTransaction' in feature ? signerOf(feature, account) : senderOf(feature, account),
    newestVersion: feature.supportedTransactionVersions.includes(1) ? 1 : 0,
  };
}

function signerOf(
  feature: SolanaSignTransactionFeature['solana:signTransaction'],
  account: WalletAccount,
): TransactionModifyingSigner {
  return {
    address: address(account.address),
    async modifyAndSignTransactions(transactions, config) {
      const outputs = await feature.signTransaction(
        ...transactions.map((each) => inputOf(each, account, config)),
      );
      // A wallet may add instructions or replace the blockhash, so everything is read from what it signed.
      return Promise.all(
        outputs.map(async ({ signedTransaction }) => {
          const signed = codec.decode(signedTransaction);
          assertIsTransactionWithinSizeLimit(signed);
          const message = getCompiledTransactionMessageDecoder().decode(signed.messageBytes);
          const lifetimeConstraint =
            await getTransactionLifetimeConstraintFromCompiledTransactionMessage(message);
          return { ...signed, lifetimeConstraint };
        }),
      );
    },
  };
}

function senderOf(
  feature: SolanaSignAndSendTransactionFeature['solana:signAndSendTransaction'],
  account: WalletAccount,
): TransactionSendingSigner {
  return {
    address: address(account.address),
    async signAndSendTransactions(transactions, config) {
      const outputs = await feature.signAndSendTransaction(
        ...transactions.map((each) => inputOf(each, account, config)),
      );
      return outputs.map(({ signature }) => signatureBytes(signature));
    },
  };
}

function inputOf(
  transaction: Transaction,
  account: WalletAccount,
  { minContextSlot }: TransactionSendingSignerConfig = {},
): SolanaSignAndSendTransactionInput {
  // The wallet's own simulation must see a set-up that has only just landed.
  const options = { preflightCommitment: 'confirmed', minContextSlot: Number(minContextSlot ?? 0) } as const;
  return { account, chain: CHAIN, transaction: new Uint8Array(codec.encode(transaction)), options };
}
