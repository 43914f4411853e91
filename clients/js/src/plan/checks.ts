// Refuses a request that makes no sense, and a plan that costs too much.
import { PlanError } from '../model/error.js';
import { MAX_U64 } from '../model/integer.js';
import type { Cost } from '../model/quote.js';
import { DEFAULT_MAX_COST_BPS, type Sink, type Withdrawal } from '../model/request.js';
import { checkBps, WHOLE_BPS } from '../model/slippage.js';
import type { Journey } from './journey.js';

/** What Rust's types rule out. */
export function checkRequest({ source, maxCostBps = 0, computeUnitPrice = 0n }: Journey): void {
  const isU64 = (value: unknown): boolean => typeof value === 'bigint' && value >= 0n && value <= MAX_U64;
  const amounts =
    source.kind === 'wallet'
      ? source.funds.map(({ amount }) => amount).filter((amount) => typeof amount !== 'object')
      : [];
  if (
    ![...amounts, typeof computeUnitPrice === 'object' ? computeUnitPrice.cap : computeUnitPrice].every(isU64)
  ) {
    throw new PlanError(
      'InvalidAmount',
      'An amount or a compute unit price must be an unsigned 64-bit bigint',
    );
  }
  if (!(maxCostBps >= 0))
    throw new PlanError('InvalidBps', `maxCostBps must be zero or more, not ${maxCostBps}`);
}

export function compounds({ source, sink }: Journey): boolean {
  return sink.kind === 'position' && source.kind === 'position' && source.shareBps === 0;
}

export function checkCost({ maxCostBps = DEFAULT_MAX_COST_BPS }: Journey, { bps }: Cost): void {
  if (!(bps > maxCostBps)) return;
  const message = `This would cost ${Math.ceil(bps) / 100}% of what goes in, and the limit is ${maxCostBps / 100}%`;
  throw new PlanError('CostTooHigh', message);
}

export function maySwap(sink: Sink): boolean {
  return sink.kind !== 'position' || sink.swaps !== false;
}

export function checkWithdrawal({ shareBps, closes, bins, claimsRewards }: Withdrawal): void {
  const takesAll = checkBps('shareBps', shareBps) === WHOLE_BPS && !bins && claimsRewards;
  if (closes && !takesAll)
    throw new PlanError('InvalidAmount', 'A position closes only if everything is taken out of it');
}

export function closes({ source }: Journey): boolean {
  return source.kind === 'position' && Boolean(source.closes);
}
