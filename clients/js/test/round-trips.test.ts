import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planZapIn, planZapOut } from '../src/index.js';
import { owner, pools } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { countRoundTrips, PLAIN_ZAPS, typeScriptClient } from './support/round-trips.js';

test('a zap in or out of DAMM v2 or DLMM waits for at most 4 round trips, with named venues too', async () => {
  const counts = await countRoundTrips(typeScriptClient(), PLAIN_ZAPS);
  assert.ok(counts.length === 12 && counts.every((count) => count <= 4), String(counts));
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
