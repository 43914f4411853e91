// What `cargo xtask localnet` prints once it is up.
import { join } from 'node:path';

import { ROOT, type World } from './world.js';

export function guide(world: World, urls: { page: string; rpc: string }, config: string): string {
  const { amms, wallet, pools, positions } = world;
  const examples = {
    'List the positions': 'positions',
    'See what a zap into a thin pool with a 2% fee costs': `in ${pools.thin} 2 SOL --dry-run`,
    'Send it, swapping in the deep pool beside it': `in ${pools.thin} 2 SOL --via ${pools.deep} --yes`,
    'Make a DLMM curve from one token': `in ${pools.deep} 500 DUSD --strategy curve --bins -20..20 --yes`,
    'Put earned fees back in': `compound ${positions.earning} --yes`,
    'Bring a position back into range': `move ${positions.outOfRange} --yes`,
    'Leave in one token, with the fees and the rent': `close ${positions.meme} DUSD --yes`,
  };
  // Every command names the config, so none can fall back on the user's own cluster and key.
  const commands = Object.entries(examples).map(
    ([purpose, command]) => `# ${purpose}\nzap ${command} -C ${quoted(config)}`,
  );
  return [
    '',
    `Page    ${urls.page}`,
    `RPC     ${urls.rpc}`,
    `Wallet  ${wallet.address}, a throwaway`,
    ...Object.entries(amms).map(([name, binary]) => `${name.padEnd(7)} ${binary}`),
    '',
    'Paste these into another terminal:',
    '',
    `export PATH=${quoted(join(ROOT, 'target/debug'))}:"$PATH"`,
    ...commands,
    '',
    'Ctrl-C stops the cluster. The next run starts afresh.',
  ].join('\n');
}

function quoted(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
}
