import { type Listing, listPositions } from 'zap-client';

import { startActionDialog } from './actions.js';
import { loadPools, loadTokens, NETWORK, offered, rpc, RPC_URL } from './cluster.js';
import { startDepositForm } from './deposit.js';
import { find, sentence } from './dom.js';
import { Latest } from './latest.js';
import { renderPositions } from './positions.js';
import type { Connection } from './signer.js';
import { registerThrowawayWallet } from './throwaway-wallet.js';
import { offerWallets } from './wallet.js';

export type Page = {
  connection?: Connection;
  /** Reads the pools and the wallet again. */
  refresh(): void;
  report(error: unknown): void;
};

function report(error: unknown): void {
  find('#problem').textContent = sentence(error);
}

async function readEverything(connection?: Connection): Promise<Listing | undefined> {
  const listing = connection && (await listPositions(rpc, connection.owner.address));
  const positions = listing?.positions ?? [];
  await Promise.all([
    loadPools([...offered, ...positions.map(({ pool }) => pool)]),
    loadTokens(positions.flatMap(({ rewards }) => rewards.map(({ mint }) => mint))),
  ]);
  return listing;
}

async function start(): Promise<void> {
  if (!RPC_URL || offered.length === 0) throw new Error('Set VITE_RPC_URL and VITE_POOLS; see the README');
  find('#network').textContent = NETWORK;
  if (import.meta.env.VITE_THROWAWAY_KEY) {
    await registerThrowawayWallet(JSON.parse(import.meta.env.VITE_THROWAWAY_KEY));
  }
  await readEverything();

  const reads = new Latest(report);
  const page: Page = { report, refresh: () => reads.run(() => readEverything(page.connection), show) };
  const [updateForm, openAction] = [startDepositForm(page), startActionDialog(page)];
  function show(listing?: Listing): void {
    find('#problem').textContent = '';
    find('#positions').replaceChildren(...renderPositions(listing, openAction));
    updateForm();
  }

  show();
  find('#refresh').onclick = page.refresh;
  offerWallets((connection) => {
    // Nothing that was read or planned for the last account may outlive it.
    page.connection = connection;
    find<HTMLDialogElement>('dialog').close();
    find('#deposit').dispatchEvent(new Event('input'));
    show();
    if (connection) find('#positions').replaceChildren('Reading…');
    find('#amount').focus();
    page.refresh();
  }, report);
}

start().catch(report);
