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
  | 'ReceiptMissing';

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
