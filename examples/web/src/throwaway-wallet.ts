// The local cluster's funded key, as a Wallet Standard wallet. It signs without asking.
import {
  createKeyPairSignerFromBytes,
  getAddressEncoder,
  getTransactionCodec,
  partiallySignTransaction,
} from '@solana/kit';
import { getWallets } from '@wallet-standard/app';

import type { SolanaWallet } from './wallet.js';

export async function registerThrowawayWallet(secretKey: number[]): Promise<void> {
  const { address, keyPair } = await createKeyPairSignerFromBytes(new Uint8Array(secretKey));
  const [chains, codec] = [['solana:localnet'] as const, getTransactionCodec()];
  const publicKey = new Uint8Array(getAddressEncoder().encode(address));
  const accounts = [{ address, publicKey, chains, features: ['solana:signTransaction'] as const }];

  const wallet: SolanaWallet = {
    version: '1.0.0',
    name: 'Throwaway wallet',
    icon: `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg"/>')}`,
    chains,
    accounts,
    features: {
      'standard:connect': { version: '1.0.0', connect: async () => ({ accounts }) },
      'standard:events': { version: '1.0.0', on: () => () => {} },
      'solana:signTransaction': {
        version: '1.0.0',
        supportedTransactionVersions: [0, 1],
        signTransaction: (...inputs) =>
          Promise.all(
            inputs.map(async ({ transaction }) => {
              const signed = await partiallySignTransaction([keyPair], codec.decode(transaction));
              return { signedTransaction: new Uint8Array(codec.encode(signed)) };
            }),
          ),
      },
    },
  };
  getWallets().register(wallet);
}
