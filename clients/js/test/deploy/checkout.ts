// The copy of the repository that `cargo xtask test --deploy` makes, and a shell in it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { scratch } from '../support/command.js';

const CHECKOUT = process.env.ZAP_CHECKOUT;
assert.ok(CHECKOUT, 'run `cargo xtask test --deploy`');

export const read = (file) => readFileSync(join(CHECKOUT, file));
export const edit = (file, change) => writeFileSync(join(CHECKOUT, file), change(read(file).toString()));

const installed = scratch();
const env = {
  ...process.env,
  CARGO_INSTALL_ROOT: installed,
  PATH: `${join(installed, 'bin')}:${process.env.PATH}`,
  // Cargo sets this, and Anchor's IDL builder passes it on malformed.
  RUSTUP_TOOLCHAIN: undefined,
  CARGO_TARGET_DIR: undefined,
};

/** Starts a script in a process group of its own, so that `kill` ends all of it and nothing else. */
export function start(script, variables = {}) {
  const options = { cwd: CHECKOUT, env: { ...env, ...variables }, detached: true };
  const child = spawn('bash', ['-euo', 'pipefail', '-c', script], options);
  child.stdin.end();
  const kill = () => process.kill(-child.pid, 'SIGKILL');
  const interrupt = () => (kill(), process.exit(130));
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);

  const running = { stdout: '', stderr: '', code: undefined, kill, ended: undefined };
  child.stdout.on('data', (text) => (running.stdout += text));
  child.stderr.on('data', (text) => (running.stderr += text));
  running.ended = once(child, 'close').then(([code]) => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    return Object.assign(running, { code });
  });
  return running;
}

export async function succeeds(script, variables?) {
  const result = await start(script, variables).ended;
  assert.equal(result.code, 0, `${script}\n${result.stdout}${result.stderr}`);
  return result;
}

export async function fails(script, variables, reason) {
  const { code, stderr } = await start(script, variables).ended;
  assert.notEqual(code, 0, script);
  assert.match(stderr, reason);
}

export const addressOf = async (keypair) =>
  (await succeeds(`solana address --keypair ${keypair}`)).stdout.trim();

/** What the copy's TypeScript client exports from one of its files. */
export async function exported(file, expression) {
  const print = `import('./src/${file}').then(async (it) => console.log(JSON.stringify(await it.${expression})))`;
  return JSON.parse((await succeeds(`cd clients/js; node --import tsx --eval "${print}"`)).stdout);
}
