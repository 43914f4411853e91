// Surfpool with the fixtures' pools and AMMs, and without Zap or its lookup table.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

import * as kit from '@solana/kit';

import { ZAP_PROGRAM_ADDRESS } from '../../src/index.js';
import { accounts, clock, owner, programs } from '../support/fixtures.js';

const LOADER = kit.address('BPFLoaderUpgradeab1e11111111111111111111111');
const LOOKUP_TABLES = 'AddressLookupTab1e1111111111111111111111111';

export async function startCluster() {
  const { Surfnet } = createRequire(import.meta.url)('@solana/surfpool-linux-x64-gnu');
  // On Surfpool's default clock, blockhashes expire faster than the Solana CLI uploads.
  const surfnet = Surfnet.startWithConfig({ offline: true, slotTimeMs: 400, blockProductionMode: 'clock' });
  // Surfpool hangs once 1,024 of its events are unread.
  const draining = setInterval(() => surfnet.drainEvents(), 50).unref();
  for (const [programId, soPath] of Object.entries(programs))
    if (programId !== ZAP_PROGRAM_ADDRESS) surfnet.deploy({ programId, soPath });
  for (const { address, lamports, data, programAddress } of accounts) {
    if (programAddress === LOOKUP_TABLES) continue;
    surfnet.setAccount(address, Number(lamports), [...data], programAddress);
    surfnet.drainEvents();
  }
  surfnet.timeTravelToSlot(Number(clock[0]));
  const rpc = kit.createSolanaRpc(surfnet.rpcUrl);

  async function passSlots(count) {
    const end = (await rpc.getSlot().send()) + BigInt(count);
    while ((await rpc.getSlot().send()) < end) await sleep(100);
  }
  await passSlots(2);

  async function account(address) {
    const found = await kit.fetchEncodedAccount(rpc, address);
    return found.exists ? { lamports: found.lamports, data: Buffer.from(found.data) } : undefined;
  }

  return {
    url: surfnet.rpcUrl,
    rpc,
    account,
    passSlots,
    balance: async () => (await account(owner.address)).lamports,
    async programData(id) {
      const seeds = [kit.getAddressEncoder().encode(id)];
      return account((await kit.getProgramDerivedAddress({ programAddress: LOADER, seeds }))[0]);
    },
    transaction: (signature) =>
      rpc.getTransaction(signature, { encoding: 'json', maxSupportedTransactionVersion: 0 }).send(),
    stop() {
      clearInterval(draining);
      surfnet.stop();
    },
  };
}
