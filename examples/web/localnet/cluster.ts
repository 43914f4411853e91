// Surfpool, offline and on loopback.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

import { address, createSolanaRpc, fetchEncodedAccount } from '@solana/kit';

import type { World } from './world.js';

const CLOCK = address('SysvarC1ock11111111111111111111111111111111');
const BINDINGS: Record<string, string> = {
  'linux-x64': '@solana/surfpool-linux-x64-gnu',
  'darwin-arm64': '@solana/surfpool-darwin-arm64',
};
const BINDING = BINDINGS[`${process.platform}-${process.arch}`];

export const NO_SURFPOOL = !BINDING && 'Surfpool is installed on Linux x64 and Apple silicon only';

export type Cluster = { url: string; stop(): void };

export async function startCluster({ programs, accounts, slot }: World): Promise<Cluster> {
  if (!BINDING) throw new Error(String(NO_SURFPOOL));
  const surfnet = createRequire(import.meta.url)(BINDING).Surfnet.startWithConfig({ offline: true });
  // Surfpool hangs once 1,024 of its events are unread.
  setInterval(() => surfnet.drainEvents(), 100).unref();
  for (const [programId, soPath] of Object.entries(programs)) surfnet.deploy({ programId, soPath });
  for (const { address, lamports, data, owner } of accounts) {
    if (address !== CLOCK) surfnet.setAccount(address, lamports, [...Buffer.from(data, 'base64')], owner);
    surfnet.drainEvents();
  }
  surfnet.timeTravelToSlot(slot);

  // After a jump, the clock sysvar is wrong until the next block.
  const rpc = createSolanaRpc(surfnet.rpcUrl);
  for (;;) {
    const clock = await fetchEncodedAccount(rpc, CLOCK);
    if (clock.exists && Buffer.from(clock.data).readBigUInt64LE() > slot) break;
    await sleep(20);
  }
  return { url: surfnet.rpcUrl, stop: () => surfnet.stop() };
}
