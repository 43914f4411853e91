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

  const online = (args, options?) => zap([...args, '--url', chain.url, '--keypair', KEYPAIR], options);

  /** How many zaps' worth left the wallet, and the command's result. */
  async function measured(running) {
    const held = await balance(chain, pools.dammV2.b);
    const result = await running();
    return { ...result, zaps: (held - (await balance(chain, pools.dammV2.b)) + 100n) / ONE_ZAP };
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
      assert.match(result.stdout, /^You pay +100 /m);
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

  test('says what the wallet gave and got', async () => {
    const pool = markets.thinDammV2.address;
    const { stdout } = await chain.run(`in ${pool} 100 b --via none --yes`);
    assert.match(stdout, /^Spent +(99\.9\d+|100) USDX$[^]*^SOL balance +-0\.00\d+ SOL/m);
    const position = stdout.match(/^Position +(\w+) on DAMM v2$/m)[1];

    const { quote, result, swaps, sol } = await chain.land(
      `out ${pool} b --position ${position} --percent 50 --via none`,
    );
    const totals = { swapped: swaps[0].input.amount, received: swaps[0].output.amount };
    assert.deepEqual([quote, { swapped: result.swapped, received: result.received }], [totals, totals]);
    assert.equal(result.network_fees, sol.network_fees);
    const closed = await chain.run(`close ${position} b --yes`);
    assert.match(closed.stdout, /^Received +4\d\.\d+ USDX$[^]*^SOL balance +\+0\.00\d+ SOL/m);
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
      MINT: mints.far ?? mints.usdx,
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
