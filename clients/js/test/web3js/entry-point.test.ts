import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

import { scratch } from '../support/command.js';

const PACKAGE = join(import.meta.dirname, '../..');
const manifest = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));

const FRONTEND = `
import type { SignerWalletAdapter, WalletAdapter } from '@solana/wallet-adapter-base';
import type { Connection, PublicKey } from '@solana/web3.js';
import { planCompound, sendPlan } from 'zap-client';
import { toAddress, toRpc, toSigner } from 'zap-client/web3js';

export async function compound(connection: Connection, wallet: WalletAdapter | SignerWalletAdapter, key: PublicKey) {
  const rpc = toRpc(connection);
  return sendPlan(await planCompound({ rpc, owner: toSigner(wallet, connection), position: toAddress(key) }), { rpc });
}
`;

test('the package loads without web3.js, and with it takes the types of wallet-adapter', () => {
  const project = scratch({ 'package.json': '{ "type": "module" }', 'frontend.ts': FRONTEND });
  const run = (...args) =>
    execFileSync(process.execPath, args, { cwd: project, encoding: 'utf8', stdio: 'pipe' });
  const load = (name) => run('--input-type=module', '--eval', `import '${name}'`);
  function link(name) {
    const path = join(project, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(PACKAGE, 'node_modules', name), path);
  }
  const [installed, tsc] = [join(project, 'node_modules/zap-client'), join(PACKAGE, 'node_modules/.bin/tsc')];
  run(tsc, '--project', PACKAGE, '--noCheck', '--outDir', join(installed, 'dist'));
  cpSync(join(PACKAGE, 'package.json'), join(installed, 'package.json'));

  const isOptional = (name) => manifest.peerDependenciesMeta[name]?.optional;
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  declared.filter((name) => !isOptional(name)).forEach(link);
  load('zap-client');
  assert.throws(() => load('zap-client/web3js'), /Cannot find package '@solana\/web3.js'/);

  ['@solana/web3.js', '@solana/wallet-adapter-base'].forEach(link);
  run(tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022', 'frontend.ts');
  run('frontend.js');
});
