import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { after, before, describe, test } from 'node:test';

import { ZAP_PROGRAM_ADDRESS } from '../../src/index.js';
import { scratch, shell, zap } from '../support/command.js';
import { examples } from '../support/docs.js';
import { DUMPS, KEYPAIR, pools } from '../support/fixtures.js';
import { startSurfpool, withSurfpool } from '../support/surfpool.js';
import { balance } from '../support/wallet.js';

const ZAP_IN = ['in', pools.dammV2.address, '100', 'b'];
const ONE_ZAP = 100_000_000n;

describe('the command, against an RPC server', withSurfpool, () => {
  let chain;
  before(async () => (chain = await startSurfpool()));
  after(() => chain.stop());

  const online = (args, options?, url = chain.url) =>
    zap([...args, '--url', url, '--keypair', KEYPAIR], options);

  /** How many zaps' worth left the wallet, and the command's result. */
  async function measured(running) {
    const held = await balance(chain, pools.dammV2.b);
    const result = await running();
    return { ...result, zaps: (held - (await balance(chain, pools.dammV2.b)) + 100n) / ONE_ZAP };
  }

  /** Runs a zap through a proxy. `interfere` answers a request itself, or returns nothing to pass it on. */
  async function through(interfere) {
    const calls = {};
    const sent = new Set();
    const server = createServer(async (request, response) => {
      const body = await json(request);
      const forward = async () =>
        (
          await fetch(chain.url, {
            method: 'POST',
            headers: { 'content-type': 'application/json' },
            body: JSON.stringify(body),
          })
        ).json();
      calls[body.method] = (calls[body.method] ?? 0) + 1;
      if (body.method === 'sendTransaction') sent.add(body.params[0]);
      const answer =
        (await interfere({ method: body.method, count: calls[body.method], signings: sent.size, forward })) ??
        (await forward());
      if (answer === 'hang up') return response.destroy();
      if (answer === 429) return response.writeHead(429, { 'retry-after': '0' }).end();
      response.end(JSON.stringify(answer));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const result = await measured(() =>
      online([...ZAP_IN, '--yes'], {}, `http://127.0.0.1:${server.address().port}`),
    );
    server.close();
    return { ...result, signings: sent.size };
  }

  test('asks before it sends', async () => {
    for (const [flags, input, zaps] of [
      [[], '', 0n],
      [[], 'n\n', 0n],
      [['--dry-run'], 'y\n', 0n],
      [[], 'y\r\n', 1n],
    ]) {
      const result = await measured(() => online([...ZAP_IN, ...flags], { input }));
      assert.equal(result.zaps, zaps);
      assert.match(result.stdout, /Minimum liquidity/);
    }
  });

  test('makes a round trip in each kind of pool', async () => {
    const cases = [[pools.dammV2Sol], [pools.dlmmHooked], [pools.dlmm, '--bins', '-10..180'], [pools.dammV1]];
    for (const [pool, ...shape] of cases.filter(([pool]) => pool)) {
      const flags = ['--yes', '--json', '--with-compute-unit-price', '1'];
      const held = await balance(chain, pool.b);
      const entry = JSON.parse(
        (await online(['in', pool.address, '100', pool.b, ...shape, ...flags])).stdout,
      );
      assert.ok(BigInt(entry.result.liquidity) >= BigInt(entry.minimum_liquidity));
      const invested = await balance(chain, pool.b);
      assert.equal(invested, held - ONE_ZAP + BigInt(entry.result.left_over.b));

      await chain.nextSlot();
      const position = pool === pools.dammV1 ? [] : ['--position', entry.position];
      const exit = JSON.parse((await online(['out', pool.address, 'b', ...position, ...flags])).stdout);
      assert.ifError(exit.error);
      assert.ok((await balance(chain, pool.b)) - invested > (BigInt(exit.amount_out) * 999n) / 1000n);
    }
  });

  test('explains a missing account and a missing program', async () => {
    assert.match((await online(['inspect', '7'.repeat(43)])).stderr, /was not found\. Check the address/);
    assert.match(
      (await online([...ZAP_IN, '--dry-run', '--program-id', '7'.repeat(43)])).stderr,
      /check --program-id/,
    );
  });

  test('waits out a rate limit, and explains one that lasts', async () => {
    const passing = await through(({ count }) => (count <= 2 ? 429 : undefined));
    assert.deepEqual([passing.code, passing.zaps, passing.signings], [0, 1n, 1]);
    const lasting = await through(() => 429);
    assert.deepEqual([lasting.code, lasting.zaps], [1, 0n]);
    assert.match(lasting.stderr, /rate-limiting/);
  });

  test('does not zap twice when the answer to a send is lost', async () => {
    for (const loss of ['hang up', 429]) {
      const result = await through(async ({ method, forward }) =>
        method === 'sendTransaction' ? forward().then(() => loss) : undefined,
      );
      assert.deepEqual([result.code, result.zaps, result.signings], [0, 1n, 1]);
    }
  });

  test('does not zap twice when a zap lands just before its blockhash expires', async () => {
    const result = await through(({ method }) =>
      method === 'getBlockHeight' ? { result: 2 ** 40 } : undefined,
    );
    assert.deepEqual([result.code, result.zaps, result.signings], [0, 1n, 1]);
  });

  test('signs again when the first transaction cannot land', async () => {
    const refusal = {
      error: { code: -32002, message: 'Simulation failed', data: { err: 'BlockhashNotFound' } },
    };
    for (const firstAnswer of [refusal, { result: 'accepted, and dropped' }]) {
      const result = await through(async ({ method, count, signings }) => {
        if (method === 'getLatestBlockhash') await chain.nextBlockhash();
        if (method === 'sendTransaction' && count === 1) return firstAnswer;
        if (method === 'getBlockHeight' && signings === 1) return { result: 2 ** 40 };
      });
      assert.deepEqual([result.code, result.zaps, result.signings], [0, 1n, 2]);
    }
  });

  test('gives the signature when it loses the RPC after sending', async () => {
    const result = await through(({ method }) => (method === 'getSignatureStatuses' ? 429 : undefined));
    assert.deepEqual([result.code, result.zaps, result.signings], [1, 1n, 1]);
    assert.match(result.stderr, /\w{80,} may have landed/);
  });

  test("the manual's examples run, on the Solana CLI's config file", async () => {
    const HOME = scratch({
      '.config/solana/cli/config.yml': `---\r\njson_rpc_url: "${chain.url}"\r\nkeypair_path: ${KEYPAIR}\r\ncommitment: confirmed\r\n`,
    });
    const env = {
      HOME,
      DUMPS,
      POOL: pools.dlmm.address,
      URL: chain.url,
      AUTHORITY_KEYPAIR: KEYPAIR,
      PROGRAM_ID: ZAP_PROGRAM_ADDRESS,
    };
    const [[tour], [, check]] = [examples('clients.md', 'sh'), examples('deployment.md', 'sh')];
    // A person takes a moment between commands, and DLMM needs that before a withdrawal.
    const { code, stdout, stderr } = await shell((tour + check).replace('zap out', 'sleep 2; zap out'), env);
    assert.equal(code, 0, stderr);
    assert.deepEqual(
      [/Pending fees/g, /Signatures/g, /Nothing was sent/g].map((line) => stdout.match(line).length),
      [1, 1, 3],
    );
  });
});
