// Wallets as a web3.js frontend has them: the real wallet-adapter classes, with the test's key behind them.
import { readFileSync } from 'node:fs';

import { StandardWalletAdapter } from '@solana/wallet-standard-wallet-adapter-base';
import { Keypair, VersionedTransaction } from '@solana/web3.js';

import { KEYPAIR } from '../support/fixtures.js';

const keypair = Keypair.fromSecretKey(new Uint8Array(JSON.parse(readFileSync(KEYPAIR, 'utf8'))));

/**
 * The adapter that `useWallet()` puts around a browser's wallet, connected. The wallet has only `method`.
 * `beforeSigning` may change the transaction, or throw. `afterSending` may throw.
 */
export async function connectWallet(connection, method, { beforeSigning, afterSending } = {}) {
  const chains = ['solana:localnet'];
  const account = {
    address: keypair.publicKey.toBase58(),
    publicKey: keypair.publicKey.toBytes(),
    chains,
    features: [`solana:${method}`],
  };
  const prompts = [];
  async function sign(input) {
    prompts.push(input);
    const transaction = VersionedTransaction.deserialize(input.transaction);
    await beforeSigning?.(transaction);
    transaction.sign([keypair]);
    return transaction;
  }
  const methods = {
    signTransaction: async (input) => [{ signedTransaction: (await sign(input)).serialize() }],
    async signAndSendTransaction(input) {
      const transaction = await sign(input);
      await connection.sendTransaction(transaction, input.options);
      afterSending?.();
      return [{ signature: transaction.signatures[0] }];
    },
  };
  const features = {
    'standard:connect': { connect: async () => ({ accounts: [account] }) },
    'standard:events': { on: () => () => {} },
    [`solana:${method}`]: { supportedTransactionVersions: ['legacy', 0], [method]: methods[method] },
  };
  const wallet = { version: '1.0.0', name: 'Test wallet', chains, accounts: [account], features };
  // An adapter takes its wallet for installed only if it is made in a browser.
  Object.assign(globalThis, { window: {}, document: {} });
  const adapter = new StandardWalletAdapter({ wallet });
  delete globalThis.window;
  delete globalThis.document;
  await adapter.connect();
  return { adapter, prompts };
}
