import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';

import { rolldown } from 'rolldown';

import { planDeposit, sendPlan } from '../src/index.js';
import { scratch } from './support/command.js';
import { examples } from './support/docs.js';
import { isReal, markets, owner, ROOT } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';

const PACKAGE = join(import.meta.dirname, '..');
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' }).trim();

test("the README's example compiles and runs on the tarball, outside the checkout", async (context) => {
  const project = scratch({
    'package.json': '{ "type": "module" }',
    'example.ts': examples('../clients/js/README.md', 'ts')[0],
  });
  const installed = join(project, 'node_modules/zap-client');
  mkdirSync(installed, { recursive: true });
  const tarball = run(PACKAGE, 'npm', 'pack', '--silent', '--pack-destination', project);
  run(installed, 'tar', '--strip-components=1', '-xf', join(project, tarball));

  // Only what the package declares is linked in, so that no registry is contacted.
  const {
    dependencies,
    peerDependencies,
    private: isPrivate,
  } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  for (const name of Object.keys({ ...dependencies, ...peerDependencies })) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(PACKAGE, 'node_modules', name), link);
  }
  const tsc = join(PACKAGE, 'node_modules/.bin/tsc');
  run(project, tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022', 'example.ts');
  run(project, process.execPath, 'example.js');

  const { enter, claimAndLeave } = await import(join(project, 'example.js'));
  const [chain, { a, b }, said] = [startLiteSvm(), markets.thinDlmm, []];
  const wallet = { rpc: chain.rpc, owner };
  context.mock.method(console, 'log', (line) => said.push(line));
  const held = await enter(wallet, b, a);
  // This deposit's swap is the trade that earns the fees.
  const funds = [{ mint: b, amount: 20_000_000_000n }];
  await sendPlan(await planDeposit({ ...wallet, pool: held.pool, funds, version: 1 }), chain);
  await claimAndLeave(wallet, held);
  // The stand-ins for Meteora's programs have fewer pools.
  if (isReal) assert.equal(said.join('\n'), examples('../clients/js/README.md', 'text')[0].trim());

  const licence = (folder) => readFileSync(join(folder, 'LICENSE'), 'utf8');
  assert.equal(licence(installed), licence(ROOT));
  assert.ok(isPrivate && existsSync(join(installed, 'README.md')));
});

/** As Vite would. Gives the gzipped bytes that load at once, and those that load when they are needed. */
async function bundle(names) {
  const kit = join(PACKAGE, 'node_modules/@solana/kit/package.json');
  const plugin = {
    name: 'entry',
    load: (id) => (id === 'entry' ? `export ${names} from '${join(PACKAGE, 'src/index.ts')}'` : undefined),
    resolveId(id) {
      // This folder's other packages split kit's own into several copies, which an application would not have.
      return id === 'entry' ? id : id.startsWith('@solana/') ? this.resolve(id, kit) : undefined;
    },
  };
  const transform = { define: { 'process.env.NODE_ENV': '"production"' } };
  // As in an application, whose entry has no exports to keep.
  const options = { input: 'entry', platform: 'browser', preserveEntrySignatures: 'allow-extension' };
  const build = await rolldown({ ...options, transform, plugins: [plugin] });
  const sizes = { atOnce: 0 };
  for (const { code, isDynamicEntry, name } of (await build.generate({ minify: true })).output) {
    assert.doesNotMatch(code, /\bBuffer\b|[^.]\bprocess\.|["'`]node:/);
    const when = isDynamicEntry ? name : 'atOnce';
    sizes[when] = (sizes[when] ?? 0) + gzipSync(code, { level: 9 }).length;
  }
  return sizes;
}

test('the planners bundle for a browser, with no polyfill, in under 80 kB gzipped', async (context) => {
  const planners = await bundle(
    '{ planJourney, planDeposit, planWithdrawal, planClose, planCompound, planMove, planZapIn, planZapOut }',
  );
  context.diagnostic(
    `planners: ${JSON.stringify(planners)}; everything: ${JSON.stringify(await bundle('*'))}`,
  );
  assert.ok(planners.atOnce < 80_000, String(planners.atOnce));
});
