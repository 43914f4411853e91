// Whether a position's fees and rewards are worth the transaction that takes them.
import { PlanError } from '../model/error.js';
import type { Quote } from '../model/quote.js';
import { warning } from '../model/warning.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import { earningsIn } from '../amm/holding.js';
import { mintsOf } from '../amm/pool.js';
import { valueOf } from '../amm/worth.js';
import type { Planning } from './assembly.js';
import type { Journey } from './journey.js';

/** Earnings under a millionth of the position are not worth taking. */
const LEAST_EARNINGS = 1e-6;

export function nothingToCompound(): PlanError {
  const advice = 'A reward that no venue buys can still be claimed';
  return new PlanError('NothingToCompound', `The position has earned nothing worth compounding. ${advice}`);
}

/** Refuses to compound next to nothing. A claim only gets a warning, since the tokens are the user's to ask for. */
export function weighEarnings({ source }: Journey, { context, ends }: Planning, quote: Quote): void {
  const { sol, deposited, withdrawn } = quote;
  const pool = ends.source?.pool;
  if (source.kind !== 'position' || source.shareBps > 0 || !pool || !withdrawn) return;
  const { price } = pool;
  const { a, b } = mintsOf(pool);
  // Only a pool with SOL in it can weigh the earnings against the fees.
  const outlay =
    Number(sol.networkFees + sol.unrefundableRent) * (a === WRAPPED_SOL ? price : Number(b === WRAPPED_SOL));
  const { amounts } = pool.describe(context.owner.address, source.position);
  const least = Math.max(outlay, valueOf(amounts, price) * LEAST_EARNINGS);
  if (deposited) {
    if (valueOf(deposited.amounts, price) <= Math.max(least, valueOf(deposited.receipt.leftOver, price)))
      throw nothingToCompound();
  } else if (
    withdrawn.rewards.every(({ mint }) => mint === a || mint === b) &&
    earningsIn(pool, withdrawn) <= least
  ) {
    quote.warnings.push(warning({ code: 'NotWorthItsFee' }));
  }
}
