// Lists the browser's Wallet Standard wallets, and turns the chosen one into a signer.
import {
  address,
  assertIsTransactionWithBlockhashLifetime,
  assertIsTransactionWithinSizeLimit,
  getTransactionCodec,
  type TransactionModifyingSigner,
} from '@solana/kit';
import type { SolanaSignTransactionFeature } from '@solana/wallet-standard-features';
import { getWallets } from '@wallet-standard/app';
import type { Wallet, WalletAccount, WalletWithFeatures } from '@wallet-standard/base';
import type { StandardConnectFeature, StandardEventsFeature } from '@wallet-standard/features';

import { CHAIN } from './cluster.js';
import { element, find } from './dom.js';
import { short } from './format.js';

export type SolanaWallet = WalletWithFeatures<
  StandardConnectFeature & StandardEventsFeature & SolanaSignTransactionFeature
>;

/** `version` is the newest kind of transaction that the wallet signs. */
export type Connection = { owner: TransactionModifyingSigner; version: 0 | 1 };

export function offerWallets(
  onChange: (connection?: Connection) => void,
  onError: (error: unknown) => void,
): void {
  const [panel, registry] = [find('#wallet'), getWallets()];
  let stopListening: (() => void) | undefined;

  function list(): void {
    if (stopListening) return;
    const buttons = registry
      .get()
      .filter(isUsable)
      .map((wallet) => {
        const onclick = (): Promise<void> => connect(wallet).catch(onError);
        return element('button', { className: 'primary', onclick }, `Connect ${wallet.name}`);
      });
    panel.replaceChildren(...(buttons.length > 0 ? buttons : ['No Solana wallet was found.']));
  }

  async function connect(wallet: SolanaWallet): Promise<void> {
    const { accounts } = await wallet.features['standard:connect'].connect();
    if (!accounts.some(isOnChain)) throw new Error(`${wallet.name} offers no account on ${CHAIN}`);
    stopListening?.();
    stopListening = wallet.features['standard:events'].on('change', (changed) => {
      if (changed.accounts) use(wallet, changed.accounts);
    });
    use(wallet, accounts);
  }

  function use(wallet: SolanaWallet, accounts: readonly WalletAccount[]): void {
    const account = accounts.find(isOnChain);
    if (!account) return disconnect();
    panel.replaceChildren(
      element('span', { title: account.address }, `${wallet.name} · ${short(account.address)}`),
      element('button', { onclick: disconnect }, 'Disconnect'),
    );
    onChange(connectionOf(wallet, account));
  }

  function disconnect(): void {
    stopListening?.();
    stopListening = undefined;
    list();
    onChange();
  }

  registry.on('register', list);
  registry.on('unregister', list);
  list();
}

const isOnChain = ({ chains }: Wallet | WalletAccount): boolean => chains.includes(CHAIN);

function isUsable(wallet: Wallet): wallet is SolanaWallet {
  const features = ['standard:connect', 'standard:events', 'solana:signTransaction'];
  return isOnChain(wallet) && features.every((feature) => feature in wallet.features);
}

function connectionOf(wallet: SolanaWallet, account: WalletAccount): Connection {
  const [feature, codec] = [wallet.features['solana:signTransaction'], getTransactionCodec()];
  const owner: TransactionModifyingSigner = {
    address: address(account.address),
    async modifyAndSignTransactions(transactions) {
      const outputs = await feature.signTransaction(
        ...transactions.map((each) => ({
          account,
          chain: CHAIN,
          transaction: new Uint8Array(codec.encode(each)),
        })),
      );
      // A wallet may add instructions, so its bytes replace ours. The lifetime stays.
      return outputs.map(({ signedTransaction }, index) => {
        const signed = { ...transactions[index], ...codec.decode(signedTransaction) };
        assertIsTransactionWithinSizeLimit(signed);
        assertIsTransactionWithBlockhashLifetime(signed);
        return signed;
      });
    },
  };
  return { owner, version: feature.supportedTransactionVersions.includes(1) ? 1 : 0 };
}
