// Starts the local cluster as `cargo xtask localnet` does, and reads the chain behind the page's back.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';

import { createSolanaRpc } from '@solana/kit';

import { readWorld } from '../localnet/world.js';

export const world = readWorld();

/** The runner's totals leave out a skipped suite, but count a skipped test. */
export const suite = (name, skip, body) => (skip ? test(name, { skip }) : describe(name, body));

export function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((path) => names.map((name) => join(path, name)));
  return process.env.CHROMIUM ?? onPath.find(existsSync);
}

export async function startLocalnet() {
  const home = mkdtempSync(join(tmpdir(), 'zap-home-'));
  const child = spawn(process.execPath, ['--import', 'tsx', 'localnet/main.ts'], {
    cwd: join(import.meta.dirname, '..'),
    env: { ...process.env, HOME: home },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  process.on('exit', () => rmSync(home, { recursive: true }));

  let guide = '';
  const isUp = new Promise((resolve) =>
    child.stdout
      .setEncoding('utf8')
      .on('data', (text) => (guide += text).includes('Ctrl-C') && resolve(true)),
  );
  if ((await Promise.race([isUp, exited])) !== true) throw new Error('The local cluster did not start');

  const [pageUrl, rpcUrl] = guide.match(/http:\S+/g);
  const rpc = createSolanaRpc(rpcUrl);
  const owner = world.wallet.address;
  return {
    guide,
    home,
    pageUrl,
    rpcUrl,
    rpc,
    /** As Ctrl-C does. Returns the exit code. */
    async stop() {
      child.kill('SIGINT');
      return (await exited)[0];
    },
    /** Runs a line as if it were pasted after the guide's own `export`. */
    async paste(line) {
      const script = `${/^export .*/m.exec(guide)[0]}\n${line}`;
      const env = { HOME: home, PATH: process.env.PATH };
      return (await promisify(execFile)('bash', ['-ec', script], { env })).stdout;
    },
    config: / -C (\S+)/.exec(guide)[1],
    exists: async (address) => (await rpc.getBalance(address).send()).value > 0n,
    async wallet() {
      const held = async (mint) => {
        const { value } = await rpc.getTokenAccountsByOwner(owner, { mint }, { encoding: 'base64' }).send();
        return Buffer.from(value[0].account.data[0], 'base64').readBigUInt64LE(64);
      };
      const lamports = (await rpc.getBalance(owner).send()).value;
      return { SOL: lamports, DUSD: await held(world.mints.DUSD), MOON: await held(world.mints.MOON) };
    },
  };
}
