import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { scratch, zap } from '../support/command.js';
import { DUMPS, KEYPAIR, owner, pools, realOnly } from '../support/fixtures.js';

const offline = (args, dumps = DUMPS, keypair = KEYPAIR) =>
  zap([...args, '--accounts', dumps, '--keypair', keypair]);
const dumpFiles = () => readdirSync(DUMPS).map((name) => [name, readFileSync(join(DUMPS, name), 'utf8')]);

test("inspect finds a pool's kind from its address", async () => {
  const inspect = async ({ address }) => JSON.parse((await offline(['inspect', address, '--json'])).stdout);
  const [dammV2, dlmm] = [await inspect(pools.dammV2), await inspect(pools.dlmm)];
  assert.deepEqual([dammV2.kind, dammV2.price, dammV2.fee], ['DAMM v2', 4, 0.0025]);
  assert.deepEqual([dlmm.kind, dlmm.active_bin, dlmm.token_a.mint], ['DLMM', 400, pools.dlmm.a]);
});

test("inspect shows a DAMM v1 pool's amounts, share and virtual price", realOnly, async () => {
  const shown = JSON.parse((await offline(['inspect', pools.dammV1.address, '--json'])).stdout);
  const { pool_amounts: amounts, lp_supply: supply } = shown;
  assert.deepEqual([shown.kind, shown.share, shown.owner], ['DAMM v1', 0, owner.address]);
  assert.ok(Math.abs(shown.virtual_price - Math.sqrt(amounts.a * amounts.b) / supply) < 1e-9);
});

test('a DLMM quote draws its shape, and dumps send nothing', async () => {
  const { stdout } = await offline([
    'in',
    pools.dlmm.address,
    '10',
    'b',
    '--strategy',
    'bid-ask',
    '--bins',
    '-5..5',
    '--yes',
  ]);
  assert.match(stdout, /\n█[▁-▇] {7}[▁-▇]█\n/);
  assert.match(stdout, /Nothing was sent/);
});

test('files with a byte-order mark, as UTF-16 or with CRLF read like clean ones', async () => {
  const quote = async (dumps?, keypair?) =>
    JSON.parse((await offline(['in', pools.dammV2.address, '10', 'b', '--json'], dumps, keypair)).stdout)
      .quote;
  const clean = await quote();
  assert.ok(clean.liquidity > 0);
  const encodings = [
    (text) => `\ufeff${text}\n`.replaceAll('\n', '\r\n'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    (text) => Buffer.from(text, 'utf16le'),
    (text) => Buffer.from(text, 'utf16le').swap16(),
  ];
  for (const encode of encodings) {
    const files = [...dumpFiles(), ['key', readFileSync(KEYPAIR, 'utf8')]];
    const directory = scratch(Object.fromEntries(files.map(([name, text]) => [name, encode(text)])));
    assert.deepEqual(await quote(directory, join(directory, 'key')), clean);
  }
});

test('a missing dump is named, with the command that makes it', async () => {
  const directory = scratch(
    Object.fromEntries(dumpFiles().filter(([name]) => !name.startsWith(pools.dlmm.a))),
  );
  const { code, stderr } = await offline(['inspect', pools.dlmm.address], directory);
  assert.equal(code, 1);
  assert.ok(stderr.includes(`solana account ${pools.dlmm.a} --output json`));
});

test('bad input gets a message that says why', async () => {
  const pool = pools.dammV2.address;
  const cases = [
    [['in', pool, '1,500', 'b'], /ambiguous/],
    [['in', pool, '0.0000001', 'b'], /7 decimals, and at most 6/],
    [['in', pool, '0', 'b'], /zero/],
    [['in', pool, '1', 'SOL', '--via', 'none'], /not in this pool/],
    [['in', pool, '1', 'a'], /holds 0 base units/],
    [['in', pool, '1', 'b', '--bins', '0..1'], /for DLMM/],
    [['in', pools.dlmm.address, '1', 'b', '--bins', '-2147483648..2147483647'], /fits is --bins -700\.\.699/],
    [['in', pools.dammV2NotActive.address, '1', 'b'], /PoolNotActive/],
    [['out', pool, 'b'], /Pass --position/],
    [['out', pool, 'b', '--percent', '101'], /the most is 100/],
    [['inspect', pools.dammV2.a], /is not a DAMM v2, DLMM or DAMM v1 pool/],
  ];
  for (const [args, message] of cases) {
    const { code, stderr } = await offline(args);
    assert.notEqual(code, 0);
    assert.match(stderr, message);
  }
});

test('a broken keypair file is not echoed', async () => {
  const keypair = join(scratch({ key: '"a-secret"' }), 'key');
  const { stderr } = await offline(['in', pools.dammV2.address, '1', 'b'], DUMPS, keypair);
  assert.match(stderr, /not a keypair file/);
  assert.doesNotMatch(stderr, /a-secret/);
});

test('a broken config file is not echoed', async () => {
  const config = join(scratch({ config: 'json_rpc_url:http://127.0.0.1:1/a-secret' }), 'config');
  const { stderr } = await zap(['inspect', pools.dammV2.address, '--config', config]);
  assert.match(stderr, /not a Solana CLI config file; see line 1/);
  assert.doesNotMatch(stderr, /a-secret/);
});

test('there is no default cluster', async () => {
  const { code, stdout } = await zap(['inspect', pools.dammV2.address, '--json']);
  assert.equal(code, 1);
  assert.match(JSON.parse(stdout).error, /no cluster is named/);
});
