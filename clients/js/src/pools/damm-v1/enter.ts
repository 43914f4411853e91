// Into a DAMM v1 pool.
import { caught, refused } from '../../errors.js';
import { getZapInDammV1Instruction, type ZapInReceipt } from '../../generated/zap/index.js';
import * as math from '../../math/damm-v1/pool.js';
import { attempt, excess } from '../../math/integer.js';
import { addPairs, isZero, mapPair, otherSide, type Pair, pairOf, ZERO } from '../../pair.js';
import { type Context, recordsFor } from '../../plan/context.js';
import * as load from '../../plan/load.js';
import { type Step, step } from '../../plan/step.js';
import { accountOf } from '../../tokens/token.js';
import {
  atPrice,
  depositedBy,
  type Entrance,
  type Entry,
  type Estimate,
  type Market,
  swapAsEstimated,
  Tally,
  type Terms,
  unitAmounts,
} from '../entrance.js';
import { valueOf } from '../pool.js';
import { settle } from '../settle.js';
import type { DammV1 } from './index.js';
import { NO_FEE } from './price.js';

export function enter(pool: DammV1): Entrance {
  const ratioOf = (model: math.Pool): Pair<number> =>
    unitAmounts(attempt(() => math.reservesOf(model)) ?? ZERO);
  const market: Market = {
    pool,
    ratio: () => ratioOf(pool.model),
    afterSwap(input, amountIn) {
      const traded = caught(() => pool.tradeAndModel(input, amountIn));
      return traded instanceof Error ? undefined : [traded[0].amountOut, ratioOf(traded[1])];
    },
  };
  return {
    ...market,
    estimate: (held) => (pool.model.stable ? estimateImbalanced(pool, held) : settle(market, held)),
    entry: (context, terms) =>
      entry(context, pool, terms, terms.receipt ?? predict(pool, market, terms.held)),
  };
}

function estimateImbalanced(pool: DammV1, held: Pair<bigint>): Estimate {
  const { model, price } = pool;
  const before = pool.amountsOf(attempt(() => math.deposit(model, held).lpTokens) ?? 0n);
  const worth = imbalancedWorth(model, held) ?? ZERO;
  // The pool makes up the scarcer token inside the deposit, as a swap would.
  const sold = pairOf((side) => excess(held[side], worth[side]));
  const input = Number(sold.a) * price > Number(sold.b) ? 'a' : 'b';
  const isASwap = worth[otherSide(input)] > held[otherSide(input)];
  return { input, amountIn: isASwap ? sold[input] : 0n, value: valueOf(before, price) };
}

function entry(context: Context, pool: DammV1, { budgets, held }: Terms, receipt: ZapInReceipt): Entry {
  const { owner, programAddress } = context;
  const { model, tokens, lpToken } = pool;
  const keys = pool.keys(owner);
  const [worth, free] = [model, { ...model, tradeFee: NO_FEE }].map((each) => imbalancedWorth(each, held));
  const fees = worth && free && pairOf((side) => excess(free[side], worth[side]));
  const deposited = depositedBy(context, pool, keys.userPoolLp, receipt, worth);

  const swaps = !isZero(receipt.swapped);
  const headroom = swaps || model.stable ? load.SOLVER_TRIES : load.DAMM_V1_CALL;
  const zap = (minLpTokens: bigint): Step => {
    const { a: userTokenA, b: userTokenB } = mapPair(tokens, (token) => accountOf(token, owner.address));
    const { a: recordA, b: recordB } = recordsFor(context, tokens, budgets);
    const wallet = { owner, rentReceiver: owner.address, userTokenA, userTokenB, recordA, recordB };
    const instruction = getZapInDammV1Instruction(
      { ...keys, ...wallet, budgetA: budgets.a, budgetB: budgets.b, minLpTokens },
      { programAddress },
    );
    return step(
      pool.withStaking(instruction),
      load.plus(load.ZAP, load.times(load.DAMM_V1_CALL, swaps ? 2 : 1)),
      { headroom },
    );
  };
  const atOldPrice = model.stable
    ? mapPair(pool.amountsOf(receipt.liquidity), Number)
    : atPrice(mapPair(deposited.amounts, Number), pool.price);
  return {
    setup: [],
    zap: zap(deposited.minLiquidity),
    probe: zap(0n),
    deposited,
    worth: atOldPrice,
    fees,
    lpToken,
  };
}

function predict(pool: DammV1, market: Market, held: Pair<bigint>): ZapInReceipt {
  const { stable, reserves } = pool.model;
  if (!stable && !(reserves.a.poolShares && reserves.b.poolShares)) throw refused('InsufficientLiquidity');
  const tally = new Tally(held);
  const estimate = stable ? undefined : settle(market, held);
  const model =
    estimate && swapAsEstimated(market, tally, estimate)
      ? pool.tradeAndModel(estimate.input, estimate.amountIn)[1]
      : pool.model;
  const deposit = attempt(() => math.deposit(model, tally.held));
  if (deposit) tally.deposit(deposit.cost, deposit.lpTokens);
  return tally.receipt({ __kind: 'DammV1' });
}

/** What the LP tokens for an imbalanced deposit would withdraw. Undefined unless the pool is stable. */
function imbalancedWorth(model: math.Pool, amounts: Pair<bigint>): Pair<bigint> | undefined {
  const minted = model.stable && attempt(() => math.deposit(model, amounts).lpTokens);
  if (minted === undefined) return undefined;
  return mapPair(
    addPairs(math.reservesOf(model), amounts),
    (total) => minted && (total * minted) / (model.lpSupply + minted),
  );
}
