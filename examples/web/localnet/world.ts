// The cluster's first state, as examples/localnet writes it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import type { Address } from '@solana/kit';

export const ROOT = join(import.meta.dirname, '../../..');

export type World = {
  /** For each AMM, whether it is the real binary or a stand-in. */
  amms: Record<string, string>;
  wallet: { address: Address; secretKey: number[] };
  mints: Record<'DUSD' | 'MOON', Address>;
  pools: Record<'deep' | 'thin' | 'meme', Address>;
  positions: Record<'earning' | 'outOfRange' | 'meme', Address>;
  slot: number;
  programs: Record<string, string>;
  accounts: { address: string; owner: string; lamports: number; data: string }[];
};

export function readWorld(): World {
  return JSON.parse(readFileSync(join(ROOT, 'target/localnet/world.json'), 'utf8'));
}
