export { WRAPPED_SOL } from './addresses.js';
export { noteLanding, type RpcTiming, setRpcTiming } from './chain/client.js';
export { RpcError, type RpcErrorCode } from './chain/rpc-error.js';
export { createRpc } from './chain/transport.js';
export { PlanError, type PlanErrorCode, SimulationError } from './errors.js';
export { explainFailure, type FailedTransaction, type Failure } from './failure/index.js';
export * from './generated/zap/index.js';
export { createJupiterApi, type JupiterOptions } from './jupiter/api.js';
export type { JupiterApi, JupiterRoute, RouteQuery } from './jupiter/route.js';
export { loggedError, zappedIn, zappedOut } from './logs.js';
export type { Pair } from './pair.js';
export { DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS } from './plan/journey.js';
export type * from './plan/journey.js';
export * from './plan/journeys.js';
export type { JourneyPlan } from './plan/plan.js';
export { planJourney } from './plan/planner.js';
export * from './plan/quote.js';
export type { BaseRequest, Plan, QuotedPlan, ReadyPlan, SetupPlan } from './plan/released/plan.js';
export * from './plan/released/zap-in.js';
export * from './plan/released/zap-out.js';
export {
  type JourneyTransaction,
  networkFee,
  type Opened,
  toMessage,
  withBudget,
} from './plan/transaction.js';
export { type Warning, WARNING_BPS } from './plan/warning.js';
export { MAX_WITHDRAWAL_BINS } from './pools/dlmm/exit.js';
export { MAX_DEPOSIT_BINS } from './pools/dlmm/target.js';
export type { Lock, Point } from './pools/holding.js';
export type { PoolKind } from './pools/pool.js';
export {
  type BinInfo,
  binPrice,
  type PoolInfo,
  readBalance,
  readBins,
  readPool,
  readTokens,
} from './read/pool.js';
export * from './read/positions.js';
export type * from './chain/rpc.js';
export { SendError } from './send/errors.js';
export * from './send/index.js';
export {
  basePrice,
  findMint,
  formatAmount,
  parseAmount,
  parseQuantity,
  type Scale,
  SOL,
  uiPrice,
} from './tokens/display.js';
export type { TokenInfo } from './tokens/info.js';
