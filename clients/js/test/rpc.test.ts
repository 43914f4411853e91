// Reading through a busy, capped or broken RPC, over HTTP on loopback.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { test } from 'node:test';

import * as kit from '@solana/kit';
import { stringifyJsonWithBigInts } from '@solana/rpc-spec-types';

import * as zap from '../src/index.js';
import { markets, owner } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';

const chain = startLiteSvm();
const pool = markets.thinDlmm;
const rpcError = (code, message) => JSON.stringify({ error: { code, message } });

/** `fault` gives a status and a body, or nothing to pass the request on. */
async function plan(create, fault, timing = {}) {
  const server = createServer(async (request, response) => {
    const payload = await json(request);
    const answer = fault(payload) ?? [200, stringifyJsonWithBigInts(await chain.transport({ payload }))];
    if (answer === 'hang up') response.destroy();
    else if (answer !== 'silence') response.writeHead(answer[0]).end(answer[1]);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const rpc = create(`http://127.0.0.1:${server.address().port}/secret`);
  zap.setRpcTiming(rpc, { pollMs: 1, searchMs: 600_000, ...timing });
  const funds = [{ mint: pool.b, amount: 10n ** 10n }];
  try {
    const venues = [{ kind: 'search' }];
    const { quote } = await zap.planDeposit({ rpc, owner, pool: pool.address, funds, venues, version: 1 });
    return [quote.cost, quote.swaps, quote.warnings];
  } finally {
    server.close().closeAllConnections();
  }
}

const undisturbed = await plan(zap.createRpc, () => undefined);

for (const create of [kit.createSolanaRpc, zap.createRpc]) {
  test(`${create.name}: rate limits and unhealthy nodes change no quote`, async () => {
    const faults = [
      [429, ''],
      [200, rpcError(-32005, 'Node is behind')],
      [200, rpcError(-32429, 'Slow down')],
      [503, ''],
    ];
    const tries = new Map();
    const fault = ({ method, params }) => {
      const key = JSON.stringify([method, params]);
      return faults[tries.set(key, (tries.get(key) ?? -1) + 1).get(key)];
    };
    assert.deepEqual(await plan(create, fault), undisturbed);
  });

  test(`${create.name}: a cap of 5 accounts a call is learnt, and changes no quote`, async () => {
    const refused = [];
    const fault = ({ method, params: [addresses] }) =>
      method === 'getMultipleAccounts' && addresses.length > 5 && refused.push(addresses.length)
        ? [413, rpcError(-32615, 'getMultipleAccounts is limited to a 5 range')]
        : undefined;
    assert.deepEqual(await plan(create, fault), undisturbed);
    assert.ok(refused.length > 0 && refused.length <= 4, String(refused));
  });

  test(`${create.name}: a lasting failure has a stable code`, async () => {
    for (const [answer, code] of [
      [[429, ''], 'RpcBusy'],
      [[403, ''], 'RpcRefused'],
      [[200, rpcError(-32601, 'Method not found')], 'RpcRefused'],
      [[200, '<html>'], 'RpcMalformed'],
      [[200, '{}'], 'RpcMalformed'],
      ['hang up', 'RpcUnreachable'],
      ['silence', 'RpcUnreachable'],
    ]) {
      const timing = answer === 'silence' ? { timeoutMs: 20 } : {};
      await assert.rejects(
        plan(create, () => answer, timing),
        { name: 'RpcError', code },
        String(answer),
      );
    }
  });
}

test("createRpc passes on a refusal's own words, without the URL", async () => {
  const fault = () => [403, rpcError(-32052, 'The key of https://rpc.example/secret has expired')];
  await assert.rejects(plan(zap.createRpc, fault), {
    message: 'The RPC refused: The key of … has expired (HTTP 403, error -32052)',
  });
});
