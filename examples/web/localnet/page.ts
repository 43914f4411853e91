// Builds the page for the local cluster, and serves it on loopback.
import { join } from 'node:path';

import { build, type InlineConfig, preview } from 'vite';

import type { World } from './world.js';

/** Returns the page's URL. */
export async function servePage(world: World, rpcUrl: string, outDir: string): Promise<string> {
  const hasStandIns = Object.values(world.amms).some((amm) => amm.includes('stand-in'));
  Object.assign(process.env, {
    VITE_RPC_URL: rpcUrl,
    VITE_CHAIN: 'solana:localnet',
    VITE_NETWORK: `Local cluster · ${hasStandIns ? 'stand-in AMMs' : 'play money'}`,
    VITE_POOLS: Object.values(world.pools).join(),
    VITE_THROWAWAY_KEY: JSON.stringify(world.wallet.secretKey),
  });
  const config: InlineConfig = {
    root: join(import.meta.dirname, '..'),
    logLevel: 'warn',
    build: { outDir, emptyOutDir: false },
    preview: { host: '127.0.0.1', cors: false },
  };
  await build(config);
  return (await preview(config)).resolvedUrls?.local[0] ?? '';
}
