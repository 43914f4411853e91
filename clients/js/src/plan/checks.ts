// Refuses a request that makes no sense, a plan that the wallet cannot pay for, and one that costs too much.
import { PlanError } from '../model/error.js';
import { max, MAX_U64, min, sum } from '../model/integer.js';
import { type Quote, solPaid } from '../model/quote.js';
import { DEFAULT_MAX_COST_BPS } from '../model/request.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import { rentOf } from '../chain/context.js';
import { valueOf } from '../amm/worth.js';
import type { Assembled, Stages } from './assembly.js';
import { SolShortfall } from './funding.js';
import type { Journey } from './journey.js';

/** What a share of SOL leaves beside the journey's own needs: enough to leave the position again. */
export const SPARE_LAMPORTS = 10_000_000n;
/** Earnings under a millionth of the position are not worth compounding. */
const LEAST_EARNINGS = 1e-6;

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

export function spendsShareOfSol({ source }: Journey): boolean {
  return (
    source.kind === 'wallet' &&
    source.funds.some(({ mint, amount }) => mint === WRAPPED_SOL && typeof amount === 'object')
  );
}

export function compounds({ source, sink }: Journey): boolean {
  return sink.kind === 'position' && source.kind === 'position' && source.shareBps === 0;
}

export function nothingToCompound(): PlanError {
  return new PlanError('NothingToCompound', 'The position has earned nothing worth compounding');
}

export function checkSol(
  journey: Journey,
  { context, inputs }: Stages,
  { lateRent, heldRent }: Assembled,
  { sol }: Quote,
): void {
  const held = context.reader.lamports(context.owner.address);
  const wrapped = sum(inputs.funding.map((each) => each.wrapped));
  // A wallet may not be left under its own rent.
  const floor = spendsShareOfSol(journey) && wrapped > 0n ? SPARE_LAMPORTS : rentOf(context, 0);
  const needed = solPaid(sol) - min(lateRent, sol.returnedRent) + wrapped + max(heldRent, floor);
  if (needed > held) throw new SolShortfall(held, needed);
}

export function checkWorth(
  journey: Journey,
  { context, inputs: { source: left } }: Stages,
  { cost, sol, deposited }: Quote,
): void {
  const { source, maxCostBps = DEFAULT_MAX_COST_BPS } = journey;
  if (compounds(journey) && source.kind === 'position' && left && deposited) {
    const { price, tokens } = left.pool;
    // Only a pool with SOL in it can weigh the earnings against the fees.
    const lamportValue = tokens.a.mint === WRAPPED_SOL ? price : Number(tokens.b.mint === WRAPPED_SOL);
    const least = Math.max(
      Number(sol.networkFees + sol.unrefundableRent) * lamportValue,
      valueOf(left.pool.describe(context.owner.address, source.position).amounts, price) * LEAST_EARNINGS,
      valueOf(deposited.receipt.leftOver, price),
    );
    if (valueOf(deposited.amounts, price) <= least) throw nothingToCompound();
  }
  if (cost.bps > maxCostBps)
    throw new PlanError(
      'CostTooHigh',
      `This would cost ${Math.ceil(cost.bps) / 100}% of what goes in, and the limit is ${maxCostBps / 100}%`,
    );
}
