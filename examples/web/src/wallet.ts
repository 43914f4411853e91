// Lists the browser's Wallet Standard wallets, and connects the chosen one.
import { getWallets } from '@wallet-standard/app';
import type { Wallet, WalletAccount, WalletWithFeatures } from '@wallet-standard/base';
import type { StandardConnectFeature, StandardEventsFeature } from '@wallet-standard/features';

import { CHAIN } from './cluster.js';
import { element, find } from './dom.js';
import { short } from './format.js';
import { type Connection, connectionOf, SIGNING_FEATURES, type SigningFeatures } from './signer.js';

export type SolanaWallet = WalletWithFeatures<
  StandardConnectFeature & StandardEventsFeature & SigningFeatures
>;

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
    onChange(connectionOf(wallet.features, account));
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
  const has = (feature: string): boolean => feature in wallet.features;
  return isOnChain(wallet) && has('standard:connect') && has('standard:events') && SIGNING_FEATURES.some(has);
}
