import type { Address } from '@solana/kit';

import type { Bins } from './request.js';

export type PlanErrorCode =
  | 'AccountNotFound'
  | 'WrongAccount'
  | 'MintNotInPool'
  | 'InsufficientFunds'
  | 'ForeignPosition'
  | 'PositionRequired'
  | 'NothingToWithdraw'
  | 'InvalidAmount'
  | 'InvalidBps'
  | 'InvalidRange'
  | 'RangeTooWide'
  | 'TransactionTooLarge'
  | 'RateLimiterConflict'
  | 'ReceiptMissing'
  | 'CostTooHigh'
  | 'SwapImpossible'
  | 'NoRoute'
  | 'PoolDisabled'
  | 'PositionLocked'
  | 'NothingToCompound'
  | 'SearchRefused'
  | 'AccountFrozen'
  | 'MintPaused'
  | 'MemoRequired'
  | 'CpiGuardEnabled'
  | 'NonTransferable'
  | 'HookNotSupported'
  | 'AccountNotOwned'
  | 'ConfidentialOnly'
  | 'TransferHook'
  | 'RouteOverlaps'
  | 'QuoteBroken'
  | 'WalletChanged'
  | 'JourneyFinished'
  | 'AmbiguousSymbol'
  | 'JupiterTimeout'
  | 'JupiterUnreachable'
  | 'JupiterUnauthorized'
  | 'JupiterRateLimited'
  | 'JupiterNoRoute'
  | 'JupiterMalformed'
  | 'JupiterUntrusted';

/** The request cannot become a transaction. */
export class PlanError extends Error {
  override readonly name = 'PlanError';

  constructor(
    readonly code: PlanErrorCode,
    message: string,
    /** The account concerned, where it is known. */
    readonly account?: Address,
  ) {
    super(message);
  }
}

/** The range has more bins than a position holds. `widest` is in the terms that were asked. */
export class RangeBeyondPosition extends PlanError {
  constructor(
    message: string,
    readonly widest: Bins,
  ) {
    super('RangeTooWide', message);
  }
}

/** A program refuses the journey, or would. `code` is the error's name in Zap, in the AMM or in the runtime. */
export class SimulationError extends Error {
  override readonly name = 'SimulationError';

  constructor(
    readonly code: string,
    message: string,
    readonly logs: readonly string[],
    /** The account concerned, where it is known. */
    readonly account?: Address,
  ) {
    super(message);
  }
}

export type Refusal = PlanError | SimulationError;

const REFUSALS = {
  InsufficientLiquidity:
    'The pool holds too little of the token that the swap buys. Use a smaller amount or another venue',
  InvalidDlmmZapInParameters: 'The range is empty, wider than 1,400 bins or outside the prices that DLMM has',
  MathOverflow: "An amount is too large for the pool's arithmetic",
  NothingToDeposit: 'The amount is too small to deposit anything',
  PoolNotActive: 'The pool does not allow swaps yet',
  RouteAccountMismatch: "The route does not swap between the owner's associated token accounts",
  UnsupportedFeeMode: "The pool's fee mode is unknown to this version of Zap",
};

/** What the program itself would answer. */
export function refused(code: keyof typeof REFUSALS): SimulationError {
  return new SimulationError(code, REFUSALS[code], []);
}

export function tooLarge(): PlanError {
  const advice = 'use a version 1 transaction, a lookup table, fewer bins or a shorter route';
  return new PlanError(
    'TransactionTooLarge',
    `The zap exceeds a transaction's bytes, accounts, calls or compute units; ${advice}`,
  );
}

/** Rethrows anything else. */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof PlanError || error instanceof SimulationError) return error;
  if (error instanceof RangeError) return refused('MathOverflow');
  throw error;
}

/** The refusal that `step` throws, in place of its result. */
export function caught<T>(step: () => T): T | Refusal {
  try {
    return step();
  } catch (error) {
    return asRefusal(error);
  }
}

export function routeOverlaps(account: Address): PlanError {
  return new PlanError(
    'RouteOverlaps',
    `Jupiter's route passes through ${account}, which the journey itself changes`,
    account,
  );
}

export function swapImpossible({ message }: Refusal): PlanError {
  return new PlanError(
    'SwapImpossible',
    `Only the swap is impossible, so both tokens can still be withdrawn. The swap's error is: ${message}`,
  );
}

export function foreignPosition(position: Address): PlanError {
  return new PlanError('ForeignPosition', `Position ${position} is not this owner's, in this pool`);
}

export function positionRequired(): PlanError {
  return new PlanError('PositionRequired', 'This kind of pool needs a position');
}

export function mintNotInPool(mint: Address): PlanError {
  return new PlanError(
    'MintNotInPool',
    `${mint} is not one of the pool's two tokens; reaching it takes Jupiter or a pool that has it`,
  );
}

export function tooWide(bins: number, limit: number): PlanError {
  return new PlanError('RangeTooWide', `${bins} bins are too many; the limit here is ${limit}`);
}

/** Undefined in place of a refusal. */
export function unlessRefused<T>(step: () => T): T | undefined {
  const result = caught(step);
  return result instanceof Error ? undefined : result;
}
