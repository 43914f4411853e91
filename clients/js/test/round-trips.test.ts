import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planZapIn, planZapOut } from '../src/index.js';
import { owner, pools } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { countRoundTrips } from './support/round-trips.js';

test('a zap in or out of DAMM v2 or DLMM waits for at most 4 round trips, with named venues too', async () => {
  const zaps = (await countRoundTrips()).filter(
    ({ amm, journey }) => amm !== 'DAMM v1' && /^(in|out)(?!, search)/.test(journey),
  );
  assert.equal(zaps.length, 12);
  assert.deepEqual(
    zaps.filter(({ roundTrips }) => roundTrips > 4),
    [],
  );
});

test('so do planZapIn and planZapOut, with three RPC methods and no logs', async () => {
  for (const pool of [pools.dammV2, pools.dammV2Sol, pools.dlmm]) {
    const chain = Object.assign(startLiteSvm(), { keepsLogs: false });
    const request = { rpc: chain.releasedRpc, owner, pool: pool.address, slippageBps: 50 };
    const entry = await planZapIn({ ...request, inputMint: pool.b, amount: 10n ** 9n });
    assert.deepEqual([entry.kind, chain.roundTrips], ['ready', 3]);
    await chain.send(entry.instructions);
    await planZapOut({ ...request, outputMint: pool.b, shareBps: 10_000, position: entry.quote.position });
    assert.equal(chain.roundTrips, 6);
  }
});
