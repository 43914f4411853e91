import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { ZAP_PROGRAM_ADDRESS } from '../../src/index.js';
import { scratch, shell, zap } from '../support/command.js';
import { examples } from '../support/docs.js';
import { DUMPS, isReal, KEYPAIR, pools } from '../support/fixtures.js';
import { startJupiter } from '../support/jupiter-server.js';
import { withSurfpool } from '../support/surfpool.js';
import { balance } from '../support/wallet.js';
import { markets, mints, positions, useCluster } from './cluster.js';

const ZAP_IN = ['in', pools.dammV2.address, '100', 'b'];
const ONE_ZAP = 100_000_000n;

describe('the command, against an RPC server', withSurfpool, () => {
  const chain = useCluster();

  const online = (args, options?, url = chain.url) =>
    zap([...args, '--url', url, '--keypair', KEYPAIR], options);

  /** How many zaps' worth left the wallet, and the command's result. */
  async function measured(running) {
    const held = await balance(chain, pools.dammV2.b);
    const result = await running();
    return { ...result, zaps: (held - (await balance(chain, pools.dammV2.b)) + 100n) / ONE_ZAP };
  }

  const through = (interfere) =>
    chain.through(interfere, ({ url }) => measured(() => online([...ZAP_IN, '--yes'], {}, url)));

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

  test('waits for more than `processed`, which a fork can still undo', async () => {
    const processed = { result: { value: [{ err: null, slot: 1, confirmationStatus: 'processed' }] } };
    const result = await through(({ method, count }) =>
      method === 'getSignatureStatuses' && count === 1 ? processed : undefined,
    );
    assert.deepEqual([result.code, result.zaps, result.calls.getSignatureStatuses > 1], [0, 1n, true]);
  });

  test('a preflight that fails stops it, unless it says that the transaction has landed', async () => {
    for (const [err, code, zaps] of [
      ['AlreadyProcessed', 0, 1n],
      ['InsufficientFundsForFee', 1, 0n],
    ]) {
      const result = await through(async ({ method, count, forward }) => {
        if (method !== 'sendTransaction' || count > 1) return undefined;
        if (zaps) await forward();
        return { error: { code: -32002, message: 'Simulation failed', data: { err } } };
      });
      assert.deepEqual([result.code, result.zaps, result.signings], [code, zaps, 1]);
    }
  });

  test('reads nothing older than its own transaction', async () => {
    const slots = [];
    await through(
      ({ method, params }) => void (method === 'getMultipleAccounts' && slots.push(params[1].minContextSlot)),
    );
    assert.ok(slots[0] === undefined && slots.at(-1) > 0, slots.join());
  });

  test('tries again after a node that is busy or behind, and twice after a lost connection', async () => {
    const busy = [-32005, -32016, -32429].map((code) => [{ error: { code, message: 'Not now' } }, 1, 0]);
    for (const [fault, times, code] of [...busy, ['hang up', 2, 0], ['hang up', 3, 1]]) {
      const failing = ({ method, count }) =>
        method === 'simulateTransaction' && count <= times ? fault : undefined;
      const result = await chain.through(failing, ({ url }) => online([...ZAP_IN, '--dry-run'], {}, url));
      assert.equal(result.code, code, `${times}: ${result.stderr}`);
    }
  });

  test('never raises a limit that a quoted priority fee is paid on', async () => {
    async function dearer({ method, count, forward }) {
      if (method !== 'simulateTransaction' || count === 1) return undefined;
      const answer = await forward();
      answer.result.value.unitsConsumed *= 2;
      return answer;
    }
    const zapIn = (flags) =>
      chain.through(dearer, ({ url }) => measured(() => online([...ZAP_IN, '--yes', ...flags], {}, url)));
    const [priced, free] = [await zapIn(['--with-compute-unit-price', '1']), await zapIn([])];
    assert.deepEqual([priced.zaps, free.zaps], [0n, 1n]);
    assert.match(priced.stderr, /more compute than the quoted fee pays for/);
    assert.match(priced.stdout, /^Network fees .*with a priority fee of 1 micro-lamports/m);
    assert.doesNotMatch(free.stdout, /priority fee/);
  });

  test('says what the wallet gave and got', async () => {
    const pool = markets.thinDammV2.address;
    const { stdout } = await chain.run(`in ${pool} 100 b --yes`);
    assert.match(stdout, /^Spent +(99\.9\d+|100) USDX$[^]*^SOL balance +-0\.00\d+ SOL/m);
    const position = stdout.match(/^Position +(\w+)$/m)[1];

    const { quote, result, swaps, sol } = await chain.land(
      `out ${pool} b --position ${position} --percent 50`,
    );
    const totals = { swapped: swaps[0].input.amount, received: swaps[0].output.amount };
    assert.deepEqual([quote, { swapped: result.swapped, received: result.received }], [totals, totals]);
    assert.equal(result.network_fees, sol.network_fees);
    const closed = await chain.run(`close ${position} b --yes`);
    assert.match(closed.stdout, /^Received +4\d\.\d+ USDX$[^]*^SOL balance +\+0\.00\d+ SOL/m);
  });

  test('gives the signature when it loses the RPC after sending', async () => {
    const result = await through(({ method }) => (method === 'getSignatureStatuses' ? 429 : undefined));
    assert.deepEqual([result.code, result.zaps, result.signings], [1, 1n, 1]);
    assert.match(result.stderr, /\w{80,} may have landed.*opened position \w{32}/);
  });

  test("the manual's examples run, on the Solana CLI's config file", async (context) => {
    const HOME = scratch({
      '.config/solana/cli/config.yml': `---\r\njson_rpc_url: "${chain.url}"\r\nkeypair_path: ${KEYPAIR}\r\ncommitment: confirmed\r\n`,
    });
    const jupiter = await startJupiter(chain);
    context.after(jupiter.stop);
    const env = {
      HOME,
      DUMPS,
      POOL: markets.thinDlmm.address,
      OTHER_POOL: markets.deepDammV2.address,
      EARNING: positions.earningDlmm.address,
      JUPITER: jupiter.url,
      MINT: mints.far,
      URL: chain.url,
      AUTHORITY_KEYPAIR: KEYPAIR,
      PROGRAM_ID: ZAP_PROGRAM_ADDRESS,
    };
    const check = examples('deployment.md', 'sh').find((example) => example.startsWith('zap in'));
    const lines = [...examples('command.md', 'sh'), check].join('').split('\n');
    const commands = lines.filter((line) => line.includes('zap ') && (isReal || !line.includes('--jupiter')));
    const script = commands.join('\n');
    const { code, stdout, stderr } = await shell(script, env);
    assert.equal(code, 0, stderr);
    const count = (pattern) => commands.filter((line) => pattern.test(line)).length;
    assert.equal(stdout.match(/Signatures/g).length, count(/^zap.*--yes/));
    assert.equal(stdout.match(/Nothing was sent/g).length, count(/--dry-run|--accounts/));
  });
});
