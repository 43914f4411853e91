// A deposit that swaps nothing, on any AMM.
import { PlanError } from '../model/error.js';
import type { Pair } from '../model/pair.js';
import type { Deposited } from '../model/quote.js';
import type { Context } from '../chain/context.js';
import type { DepositTarget } from './deposit.js';
import type { Pool } from './pool.js';
import { valueOf } from './worth.js';

/** Gives the router nothing to choose. */
export function unswapped(pool: Pool, plan: DepositTarget['plan']): DepositTarget {
  const estimate: DepositTarget['estimate'] = (held, price) => ({
    input: 'a',
    amountIn: 0n,
    value: valueOf(held, price),
  });
  return { pool, ratio: () => ({ a: 0, b: 0 }), estimate, plan, neverSwaps: true };
}

/**
 * The liquidity to ask a curve for, of the most that `held` buys. The AMM's own instruction mints a fixed liquidity,
 * and takes what that costs up to a limit on each token. The limits are the cost of `most`, so asking for a little
 * less leaves the price room to move.
 */
export function liquidityToAsk({ slippage }: Context, most: bigint, held: Pair<bigint>): bigint {
  if (most === 0n && !held.a !== !held.b)
    throw new PlanError('InvalidAmount', 'With no swap, this pool needs both of its tokens');
  return slippage.ofSqrtPrice().below(most);
}

/** For an instruction that mints just the quoted liquidity, or fails. */
export function exactly(deposited: Deposited): Deposited {
  return { ...deposited, minLiquidity: deposited.receipt.liquidity, minAmounts: deposited.amounts };
}
