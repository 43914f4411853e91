import type { Address } from '@solana/kit';

import { ZAP_ERRORS } from './generated/errors.js';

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

/** What the program itself would answer. */
export function refused(code: string): SimulationError {
  return new SimulationError(code, ZAP_ERRORS.find(({ name }) => name === code)?.message ?? code, []);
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
