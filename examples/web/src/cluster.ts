// The cluster that the build names, and what the page has read from it. There is no default cluster.
import { address, type Address } from '@solana/kit';
import { createRpc, type PoolInfo, readPool, readTokens, type TokenInfo } from 'zap-client';

export const RPC_URL: string = import.meta.env.VITE_RPC_URL ?? '';
export const CHAIN: `solana:${string}` = import.meta.env.VITE_CHAIN ?? 'solana:localnet';
export const NETWORK: string = import.meta.env.VITE_NETWORK ?? CHAIN;
const POOLS: string = import.meta.env.VITE_POOLS ?? '';

export const rpc = createRpc(RPC_URL);
/** The pools that the page offers. */
export const offered: Address[] = POOLS.split(',').filter(Boolean).map(address);

const pools = new Map<Address, PoolInfo>();
const tokens = new Map<Address, TokenInfo>();

export async function loadPools(addresses: Address[]): Promise<void> {
  for (const pool of await Promise.all([...new Set(addresses)].map((each) => readPool(rpc, each)))) {
    pools.set(pool.address, pool);
    for (const token of Object.values(pool.tokens)) tokens.set(token.mint, token);
  }
}

/** For pools that a search found, of which the page shows only the name. */
export const loadNewPools = (addresses: Address[]): Promise<void> =>
  loadPools(addresses.filter((pool) => !pools.has(pool)));

export async function loadTokens(mints: Address[]): Promise<void> {
  const missing = [...new Set(mints)].filter((mint) => !tokens.has(mint));
  for (const token of missing.length > 0 ? await readTokens(rpc, missing) : []) tokens.set(token.mint, token);
}

export const poolAt = (pool: Address): PoolInfo => loaded(pools, pool);
export const tokenOf = (mint: Address): TokenInfo => loaded(tokens, mint);

/** How many tokens two pools have in common. */
export function sharedTokens(one: Address, other: Address): number {
  const mints = (pool: Address): Address[] => Object.values(poolAt(pool).tokens).map(({ mint }) => mint);
  return mints(one).filter((mint) => mints(other).includes(mint)).length;
}

function loaded<Value>(read: Map<Address, Value>, key: Address): Value {
  const value = read.get(key);
  if (!value) throw new Error(`${key} has not been read yet`);
  return value;
}
