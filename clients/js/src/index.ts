export { WRAPPED_SOL } from './chain/addresses.js';
export { noteLanding, type RpcTiming, setRpcTiming } from './chain/client.js';
export { DEPLOYMENT_TABLE } from './chain/lookup-table.js';
export { RpcError, type RpcErrorCode } from './chain/rpc-error.js';
export { createRpc } from './chain/transport.js';
export { PlanError, type PlanErrorCode, RangeBeyondPosition, SimulationError } from './model/error.js';
export { explainFailure, type FailedTransaction, type Failure } from './failure/index.js';
export * from './generated/zap/index.js';
export { createJupiterApi, type JupiterOptions } from './route/jupiter/api.js';
export type { JupiterApi, JupiterRoute, RouteQuery } from './route/jupiter/index.js';
export { loggedError, zappedIn, zappedOut } from './chain/logs.js';
export type { Pair } from './model/pair.js';
export * from './model/request.js';
export type { PriceCheck } from './model/price.js';
export type { Range } from './model/range.js';
export { WHOLE_BPS } from './model/slippage.js';
export type { Opened } from './model/step.js';
export type { JupiterSwap } from './route/jupiter/given.js';
export type { Venue } from './route/venues.js';
export type * from './plan/journey.js';
export * from './plan/journeys.js';
export type { JourneyPlan } from './plan/plan.js';
export { type Agreement, reopened } from './plan/agreement.js';
export { planJourney } from './plan/whole.js';
export type { Amount, Cost, Deposited, Quote, Sol, Swap, VenueId, Withdrawn } from './model/quote.js';
export { solPaid } from './model/quote.js';
export type { BaseRequest, Plan, QuotedPlan, ReadyPlan, SetupPlan } from './plan/released/plan.js';
export * from './plan/released/zap-in.js';
export * from './plan/released/zap-out.js';
export { type JourneyTransaction, networkFee, toMessage, withBudget } from './plan/transaction.js';
export { type Warning, WARNING_BPS } from './model/warning.js';
export { MAX_WITHDRAWAL_BINS } from './amm/dlmm/withdrawal-parts.js';
export { MAX_DEPOSIT_BINS } from './amm/dlmm/target.js';
export type { Lock, Point } from './model/lock.js';
export type { PoolKind } from './amm/pool.js';
export {
  type BinInfo,
  binPrice,
  type PoolInfo,
  readBalance,
  readBins,
  readPool,
  readTokens,
} from './amm/read.js';
export * from './amm/listing.js';
export * from './amm/positions.js';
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
} from './chain/display.js';
export type { TokenInfo } from './chain/metadata.js';
