// A real RPC server on loopback, with the fixtures loaded.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

import * as kit from '@solana/kit';

import { accounts, CLOCK, clock, programs } from './fixtures.js';
import { sign } from './wallet.js';

const isAvailable = process.platform === 'linux' && process.arch === 'x64';
export const withSurfpool = { skip: !isAvailable && 'Surfpool is installed on Linux x64 only' };

export async function startSurfpool() {
  const { Surfnet } = createRequire(import.meta.url)('@solana/surfpool-linux-x64-gnu');
  const surfnet = Surfnet.startWithConfig({ offline: true });
  for (const [programId, soPath] of Object.entries(programs)) surfnet.deploy({ programId, soPath });
  for (const { address, lamports, data, programAddress } of accounts) {
    surfnet.setAccount(address, Number(lamports), [...data], programAddress);
    surfnet.drainEvents();
  }
  surfnet.timeTravelToSlot(Number(clock[0]));
  // Surfpool hangs once 1,024 of its events are unread.
  const draining = setInterval(() => surfnet.drainEvents(), 100).unref();
  const rpc = kit.createSolanaRpc(surfnet.rpcUrl);

  const slot = async () => Buffer.from((await kit.fetchEncodedAccount(rpc, CLOCK)).data).readBigUInt64LE();
  const passSlot = async (passed) => {
    while ((await slot()) <= passed) await sleep(20);
  };
  // After a jump, the clock sysvar is wrong until the next block.
  await passSlot(clock[0]);

  return {
    rpc,
    url: surfnet.rpcUrl,
    stop() {
      clearInterval(draining);
      surfnet.stop();
    },

    nextSlot: async () => passSlot(await slot()),
    async nextBlockhash() {
      const latest = async () => (await rpc.getLatestBlockhash().send()).value.blockhash;
      for (const first = await latest(); first === (await latest());) await sleep(50);
    },
    async send(instructions) {
      const transaction = await sign(instructions, (await rpc.getLatestBlockhash().send()).value);
      const signature = await rpc
        .sendTransaction(kit.getBase64EncodedWireTransaction(transaction), { encoding: 'base64' })
        .send();
      for (;;) {
        const landed = await rpc
          .getTransaction(signature, { encoding: 'base64', maxSupportedTransactionVersion: 0 })
          .send();
        if (landed?.meta.err) throw new Error(landed.meta.logMessages.join('\n'));
        if (landed) return landed.meta.logMessages;
        await sleep(50);
      }
    },
  };
}
