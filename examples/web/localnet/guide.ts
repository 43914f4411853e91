// What `cargo xtask localnet` prints once it is up.
import { join } from 'node:path';

import { ROOT, type World } from './world.js';

export function guide(world: World, urls: { page: string; rpc: string }, config: string): string {
  const { amms, wallet, mints, pools, positions } = world;
  const examples = {
    'List the positions': 'positions',
    'Find the pools of a pair': `pools SOL ${mints.DUSD}`,
    'See what a swap in a thin pool with a 2% fee costs': `in ${pools.thin} 2 SOL --via none --dry-run`,
    'Zap into that pool, swapping wherever is cheapest': `in ${pools.thin} 2 SOL --yes`,
    'Make a DLMM curve from one token': `in ${pools.deep} 500 DUSD --strategy curve --bins -20..20 --yes`,
    'Put earned fees back in': `compound ${positions.earning} --yes`,
    'Bring a position back into range': `move ${positions.outOfRange} --yes`,
    'Take the fees in one token': `claim ${positions.meme} DUSD --yes`,
    'Leave in one token, with the rent': `close ${positions.meme} DUSD --yes`,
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
