// The deployment script, with stand-ins for the Solana and Anchor CLIs that only note their arguments.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { ZAP_PROGRAM_ADDRESS } from '../../src/index.js';
import { scratch, shell } from '../support/command.js';
import { examples } from '../support/docs.js';

async function deploy({ id = ZAP_PROGRAM_ADDRESS, onChain = 'target/deploy/zap.so', hasIdl = false }) {
  const standIn = (body) =>
    `#!/usr/bin/env bash\necho "$(basename "$0") $1 $2" >> "$(dirname "$0")/calls"\n${body}\n`;
  const PATH = scratch({
    solana: standIn(
      `case $2 in --keypair) echo ${id};; dump) { cat ${onChain}; echo padding; } > "$4";; esac`,
    ),
    anchor: standIn(`[ "$2" != fetch ] || ${hasIdl}`),
  });
  const env = { PATH, URL: 'http://127.0.0.1', PROGRAM_KEYPAIR: 'program', AUTHORITY_KEYPAIR: 'authority' };
  const result = await shell(examples('deployment.md', 'sh')[0], env);
  return { ...result, calls: readFileSync(join(PATH, 'calls'), 'utf8').trim().split('\n').slice(1) };
}

test('it deploys, compares, and publishes or upgrades the IDL', async () => {
  for (const [hasIdl, verb] of [
    [false, 'init'],
    [true, 'upgrade'],
  ]) {
    const { code, calls } = await deploy({ hasIdl });
    assert.deepEqual(
      [code, calls],
      [0, ['solana program deploy', 'solana program dump', 'anchor idl fetch', `anchor idl ${verb}`]],
    );
  }
});

test('it deploys nothing that was built for another id', async () => {
  const { stderr, calls } = await deploy({ id: '7'.repeat(43) });
  assert.match(stderr, /cargo xtask set-id 7{43}/);
  assert.deepEqual(calls, []);
});

test('it publishes no IDL if the binary on chain differs', async () => {
  const { stderr, calls } = await deploy({ onChain: 'LICENSE' });
  assert.match(stderr, /differs/);
  assert.equal(calls.at(-1), 'solana program dump');
});
