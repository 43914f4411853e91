import type { Address, Instruction, ReadonlyUint8Array, TransactionSigner } from '@solana/kit';

import type { Spending } from '../checked-swap.js';
import { PlanError } from '../errors.js';
import type { StrategyType, ZapInReceipt } from '../generated/zap/index.js';
import type { Pair, Side } from '../pair.js';
import type { Draft } from '../plan.js';
import type { Token } from '../token.js';

/** Bins relative to the one that is active after the swap. */
export type DlmmRange = { strategy: StrategyType; minDelta: number; maxDelta: number; favorX?: boolean };

export type Entry = {
  /** An existing position, or the key that opens a new one. */
  position: Address | TransactionSigner;
  range: DlmmRange;
  spending: Pair<Spending>;
  /** The side that arrives, how much of it, and the steps that bring it. */
  arrival: { side: Side; amount: bigint; drafts: Draft[] };
};

/** Holds the deposit to a quote, less the slippage. Without a quote it sets no limits. */
export type Deposit = (quoted?: ZapInReceipt) => Promise<Draft>;

export type Exit = {
  position: Address | undefined;
  shareBps: number;
  bins: { lowest: number; highest: number } | undefined;
};

export type Withdrawal = {
  /** Empty if the share is no liquidity at all. */
  remove(minimums: Pair<bigint>): Instruction[];
  claim: Instruction[];
};

/** What the planners need from an AMM. */
export type Pool = {
  tokens: Pair<Token>;
  /** DAMM v1 only. */
  lpToken?: Token;
  enter(entry: Entry): Promise<Deposit>;
  exit(exit: Exit): Promise<Withdrawal>;
  /** For Zap to give its amount and minimum. `poolAfter` is the pool's data after a rehearsal of it. */
  swap(input: Side, poolAfter?: ReadonlyUint8Array): Promise<Instruction>;
};

export function requirePosition({ position }: Exit): Address {
  if (!position) throw new PlanError('PositionRequired', 'This kind of pool needs a position');
  return position;
}

export function foreignPosition(position: Address): PlanError {
  return new PlanError('ForeignPosition', `Position ${position} is not this owner's, in this pool`);
}

export function nothingToWithdraw(): PlanError {
  return new PlanError('NothingToWithdraw', 'There is nothing to withdraw');
}
