// What routing starts from, and what it must end with.
import type { Address } from '@solana/kit';

import type { Bounds } from '../model/slippage.js';
import type { Token } from '../chain/token.js';
import type { DepositTarget } from '../amm/deposit.js';
import type { Pool } from '../amm/pool.js';
import type { PlannedWithdrawal } from '../amm/withdrawal.js';

export type Endpoints = {
  balances: Balance[];
  /** Undefined for a journey from the wallet. */
  source?: SourcePool;
  destination: Destination;
};

/** What the journey holds of one token. */
export type Balance = {
  token: Token;
  amount: bigint;
  bounds: Bounds<bigint>;
  /** Whether it comes out of a position, so that only the chain knows the amount. */
  isWithdrawn?: boolean;
  /** A reward in a token outside the pool may stay as it is. */
  isReward?: boolean;
};

/** `pool` is as it was before the withdrawal. */
export type SourcePool = { pool: Pool; planned: PlannedWithdrawal };

/** One token or a position. With neither, it is whatever the source yields. */
export type Destination = { output?: Token; target?: DepositTarget };

export function emptyBalance(token: Token): Balance {
  return { token, amount: 0n, bounds: { min: 0n, max: 0n } };
}

export function balanceOf(
  { balances }: { balances: readonly Balance[] },
  mint: Address,
): Balance | undefined {
  return balances.find(({ token }) => token.mint === mint);
}

/** With an empty one for each token of the destination that the source does not yield. */
export function allBalances(ends: Endpoints): Balance[] {
  const missing = tokensWanted(ends.destination).filter(({ mint }) => !balanceOf(ends, mint));
  return [...ends.balances, ...missing.map(emptyBalance)];
}

/** The pool that the journey leaves, then the one that it enters. */
export function poolsOf({ source, destination }: Endpoints): Pool[] {
  return [source?.pool, destination.target?.pool].filter((pool) => pool !== undefined);
}

/** A pool that is left and entered counts once, as it was before. */
export function distinctPools(ends: Endpoints): Pool[] {
  return poolsOf(ends).filter((pool, index, pools) => pool.address !== pools[index - 1]?.address);
}

/** A reward that the destination does not take as it is. */
export function isForeignReward(destination: Destination, held: Balance): boolean {
  return Boolean(held.isReward) && !takes(destination, held);
}

/** The tokens that it takes, where it takes only some. */
export function tokensWanted({ output, target }: Destination): Token[] {
  return target ? [target.pool.tokens.a, target.pool.tokens.b] : output ? [output] : [];
}

export function takesAnything(destination: Destination): boolean {
  return !destination.output && !destination.target;
}

export function hasSwaps(destination: Destination): boolean {
  return !takesAnything(destination) && !destination.target?.neverSwaps;
}

/** Whether the journey may end with this token. */
export function takes(destination: Destination, { token }: Balance): boolean {
  return takesAnything(destination) || tokensWanted(destination).some(({ mint }) => mint === token.mint);
}
