import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

import { scratch } from './support/command.js';
import { examples } from './support/docs.js';
import { owner, pools } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { balance } from './support/wallet.js';

const PACKAGE = join(import.meta.dirname, '..');
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' }).trim();

test("the manual's example compiles and runs on the tarball, outside the checkout", async () => {
  const project = scratch({
    'package.json': '{ "type": "module" }',
    'example.ts': examples('clients.md', 'ts')[0],
  });
  const installed = join(project, 'node_modules/zap-client');
  mkdirSync(installed, { recursive: true });
  const tarball = run(PACKAGE, 'npm', 'pack', '--silent', '--pack-destination', project);
  run(installed, 'tar', '--strip-components=1', '-xf', join(project, tarball));

  // Only what the package declares is linked in, so that no registry is contacted.
  const { dependencies, peerDependencies } = JSON.parse(
    readFileSync(join(installed, 'package.json'), 'utf8'),
  );
  for (const name of Object.keys({ ...dependencies, ...peerDependencies })) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(PACKAGE, 'node_modules', name), link);
  }
  const tsc = join(PACKAGE, 'node_modules/.bin/tsc');
  run(project, tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022', 'example.ts');
  run(project, process.execPath, 'example.js');

  const [{ roundTrip }, chain, pool] = [
    await import(join(project, 'example.js')),
    startLiteSvm(),
    pools.dammV2,
  ];
  const before = await balance(chain, pool.b);
  const amountOut = await roundTrip(chain.rpc, owner, pool.address, pool.b, chain.send);
  assert.ok(amountOut > 995_000n && before - (await balance(chain, pool.b)) <= 1_000_000n - amountOut);
});
