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
  | 'UnknownToken'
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
  ) {
    super(message);
  }
}

/** The simulation failed. `code` is the error's name in Zap, in the AMM or in the runtime. */
export class SimulationError extends Error {
  override readonly name = 'SimulationError';

  constructor(
    readonly code: string,
    message: string,
    readonly logs: readonly string[],
  ) {
    super(message);
  }
}

/** The `PlanError` that `step` throws, in place of its result. */
export function caught<T>(step: () => T): T | PlanError {
  try {
    return step();
  } catch (error) {
    if (error instanceof PlanError) return error;
    throw error;
  }
}
