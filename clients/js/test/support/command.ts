// Runs the zap command, and scripts that call it, in an empty home directory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';

import { ROOT } from './fixtures.js';

export function scratch(files = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'zap-'));
  process.on('exit', () => rmSync(directory, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), contents, { mode: 0o755 });
  }
  return directory;
}

const EMPTY_HOME = scratch();

export async function run(program, args, { input = '', env = {} } = {}) {
  const PATH = [env.PATH, join(ROOT, 'target/debug'), process.env.PATH].filter(Boolean).join(':');
  const child = spawn(program, args, { cwd: ROOT, env: { HOME: EMPTY_HOME, ...env, PATH } });
  // A child may exit without reading its input.
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr };
}

export const zap = (args, options?) => run('zap', args, options);
export const shell = (script, env) => run('bash', ['-euo', 'pipefail', '-c', script], { env });
