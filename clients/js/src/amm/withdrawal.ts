// What a withdrawal takes and yields, on any AMM.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import type { Lock } from '../model/lock.js';
import { type Pair, ZERO } from '../model/pair.js';
import type { Bounds } from '../model/slippage.js';
import type { Step } from '../model/step.js';
import type { Warning } from '../model/warning.js';
import type { Token } from '../chain/token.js';
import type { Pool } from './pool.js';
import type { AmountsAt } from './worth.js';

/** Amounts are what the pool sends, before any transfer fee. */
export type PlannedWithdrawal = {
  position: Address;
  lpMint?: Address;
  /** The pool as the withdrawal leaves it. */
  after: Pool;
  liquidity: Pair<bigint>;
  /** Of `liquidity`. */
  bounds: Bounds<Pair<bigint>>;
  /** What that liquidity would hold if it stayed. */
  amountsAt: AmountsAt;
  fees: Pair<bigint>;
  rewards: Reward[];
  blockedRewards: BlockedReward[];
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
  /** Where the next part starts, if there is one. */
  nextBin?: number;
  warnings: Warning[];
};

export type Reward = { token: Token; vault: Address; amount: bigint; claim: Step };

/** A reward that cannot be paid. It keeps its position from closing, and stops nothing else. */
export type BlockedReward = { mint: Address; cause: Refusal; canForfeit?: boolean };

/** How much one transaction may take out of a position that leaves in parts. */
export type PartLimit = {
  computeUnits: number;
  /** Of the position's value. */
  share: number;
  /** Whether a withdrawal that does not close may be a part too. The chain would not show how far it has come. */
  dividesAny?: boolean;
};

export const NO_PART_LIMIT: PartLimit = { computeUnits: Infinity, share: 1, dividesAny: true };

/** Leaves room for the swaps and the fixed costs. */
export const FULL_PART: PartLimit = { computeUnits: 1_050_000, share: 1 };

export function emptyWithdrawal(position: Address, after: Pool): PlannedWithdrawal {
  const amounts = { liquidity: ZERO, bounds: { min: ZERO, max: ZERO }, fees: ZERO, returnedRent: 0n };
  const lists = { rewards: [], blockedRewards: [], locks: [], setup: [], steps: [], warnings: [] };
  return { position, after, ...amounts, ...lists, amountsAt: () => ({ a: 0, b: 0 }), share: 1, partsLeft: 0 };
}

/** Withdraws, claims and closes. */
export function allSteps(planned: PlannedWithdrawal | undefined, isCompact: boolean): Step[] {
  const { steps = [], compactSteps = steps, rewards = [], close = [] } = planned ?? {};
  return [isCompact ? compactSteps : steps, rewards.map(({ claim }) => claim), close].flat();
}

export function addReward(planned: PlannedWithdrawal, mint: Address, build: () => Reward): void {
  const reward = caught(build);
  if (reward instanceof Error) planned.blockedRewards.push({ mint, cause: reward });
  else planned.rewards.push(reward);
}
