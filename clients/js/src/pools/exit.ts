// What leaving a pool takes and yields, on any AMM.
import type { Address } from '@solana/kit';

import { type Pair, ZERO } from '../pair.js';
import type { Step } from '../plan/step.js';
import type { Warning } from '../plan/warning.js';
import type { Token } from '../tokens/token.js';
import type { Lock } from './holding.js';
import type { Pool } from './pool.js';

/** Amounts are what the pool sends, before any transfer fee. */
export type Exit = {
  position: Address;
  /** The pool as the withdrawal leaves it. */
  after: Pool;
  liquidity: Pair<bigint>;
  /** The least and the most that `liquidity` can be of each token, at prices within the slippage. */
  least: Pair<bigint>;
  most: Pair<bigint>;
  fees: Pair<bigint>;
  rewards: Reward[];
  /** What the withdrawal cannot take, and that keeps the position from closing. */
  locks: Lock[];

  setup: Step[];
  steps: Step[];
  /** The same in fewer bytes, for more compute. */
  compactSteps?: Step[];
  /** Runs after the rewards are claimed. */
  close?: Step;
  returnedRent: bigint;

  /** The share of the position's value that this part takes. */
  share: number;
  partsLeft: number;
  warnings: Warning[];
};

export type Reward = { token: Token; vault: Address; amount: bigint; claim: Step };

/** How much one transaction may take out of a position that leaves in parts. `share` is of its value. */
export type Pace = { computeUnits: number; share: number };

/** Leaves room for the swaps and the fixed costs. */
export const FULL_PACE: Pace = { computeUnits: 1_050_000, share: 1 };

export function emptyExit(position: Address, after: Pool): Exit {
  const amounts = { liquidity: ZERO, least: ZERO, most: ZERO, fees: ZERO, returnedRent: 0n };
  return {
    position,
    after,
    ...amounts,
    rewards: [],
    locks: [],
    setup: [],
    steps: [],
    share: 1,
    partsLeft: 0,
    warnings: [],
  };
}
