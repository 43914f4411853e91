import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planDeposit, planZapIn, planZapOut, setRpcTiming } from '../src/index.js';
import { owner, pools } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { countRoundTrips, JOURNEYS, PLAIN_ZAPS, typeScriptClient } from './support/round-trips.js';

test('a zap in or out of DAMM v2 or DLMM waits for at most 4 round trips, with named venues too', async () => {
  const counts = await countRoundTrips(typeScriptClient(), PLAIN_ZAPS);
  assert.ok(counts.length === 12 && counts.every((count) => count <= 4), String(counts));
});

test('with a search, a zap in or out of any AMM waits for at most 5', async (context) => {
  const searching = JOURNEYS.filter(({ via }) => via.includes('auto'));
  const counts = await countRoundTrips(typeScriptClient(), searching);
  context.diagnostic(searching.map(({ amm, name }, index) => `${amm} ${name}: ${counts[index]}`).join('; '));
  assert.ok(
    counts.every((count) => count <= 5),
    String(counts),
  );
});

test('a search that is slow is given up, with a warning', async () => {
  const chain = startLiteSvm();
  chain.methods.getProgramAccounts = () => new Promise(() => {});
  setRpcTiming(chain.rpc, { searchMs: 20 });
  const { address: pool, b: mint } = pools.dammV2;
  const funds = [{ mint, amount: 10n ** 9n }];
  const { quote } = await planDeposit({ rpc: chain.rpc, owner, pool, funds, venues: [{ kind: 'search' }] });
  assert.ok(
    quote.warnings.some(({ code }) => code === 'SearchRefused'),
    'the user is told',
  );
});

test('planZapIn and planZapOut wait for 3, with three RPC methods and no logs', async () => {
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
