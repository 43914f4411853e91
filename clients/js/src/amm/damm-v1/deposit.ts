// Into a DAMM v1 pool.
import { getAddBalanceLiquidityInstruction } from '../../generated/damm-v1/index.js';
import { getZapInDammV1Instruction, type ZapInReceipt } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { refused, unlessRefused } from '../../model/error.js';
import { attempt, excess } from '../../model/integer.js';
import { addPairs, isZero, lessPair, mapPair, otherSide, type Pair, pairOf, ZERO } from '../../model/pair.js';
import { type Step, step } from '../../model/step.js';
import { type Context, walletOf } from '../../chain/context.js';
import {
  budgetAccounts,
  depositedBy,
  type DepositInput,
  type DepositTarget,
  type Estimate,
  type PlannedDeposit,
  type SwapModel,
  unitAmounts,
} from '../deposit.js';
import { ReceiptBuilder } from '../receipt.js';
import { estimateOnCurve, RESOLUTION_BITS, sizeSwap } from '../estimate.js';
import { exactly, liquidityToAsk, unswapped } from '../unswapped.js';
import { constantProduct, valueOf } from '../worth.js';
import * as math from './math/pool.js';
import type { DammV1 } from './pool.js';
import { NO_FEE } from './quote.js';

export function depositTarget(pool: DammV1): DepositTarget {
  const ratioOf = (model: math.Pool): Pair<number> =>
    unitAmounts(attempt(() => math.reservesOf(model)) ?? ZERO);
  const swaps: SwapModel = {
    pool,
    ratio: () => ratioOf(pool.model),
    afterSwap(input, amountIn) {
      const after = unlessRefused(() => pool.afterSwap(input, amountIn));
      return after && { amountOut: after.quote.amountOut, ratio: ratioOf(after.model) };
    },
  };
  return {
    ...swaps,
    estimate: (held, price) =>
      pool.model.stable
        ? estimateImbalanced(pool, held, price)
        : estimateOnCurve(sizeSwap(swaps, held), constantProduct(price), price),
    plan: (context, given) => plan(context, pool, given, given.receipt ?? predict(pool, swaps, given.held)),
  };
}

export function unswappedTarget(pool: DammV1): DepositTarget {
  const { model, lpToken, tokens } = pool;
  // A stable pool takes any ratio, so its zap never swaps.
  if (model.stable) return { ...depositTarget(pool), neverSwaps: true };
  return unswapped(pool, (context, { held }) => {
    const most = attempt(() => math.deposit(model, held));
    if (!most) throw refused('InsufficientLiquidity');
    const liquidity = liquidityToAsk(context, most.lpTokens, held);
    const builder = new ReceiptBuilder(held);
    builder.deposit(pool, math.amountsOf(model, liquidity, 'up'), liquidity);
    const keys = pool.keys(context.owner);
    const receipt = { ...builder.finish({ __kind: 'DammV1' }), liquidity };
    const deposited = exactly(depositedBy(context, pool, keys.userPoolLp, receipt));
    const { a: userAToken, b: userBToken } = mapPair(tokens, (token) => walletOf(context, token));
    const limits = {
      poolTokenAmount: liquidity,
      maximumTokenAAmount: most.cost.a,
      maximumTokenBAmount: most.cost.b,
    };
    const add = getAddBalanceLiquidityInstruction({ ...keys, ...limits, userAToken, userBToken });
    const steps = [step(pool.withStaking(add), compute.DAMM_V1_CALL)];
    const amountsAt = pool.amountsAt(liquidity, deposited.amounts);
    return { setup: [], steps, deposited, amountsAt, lpToken, isExact: true };
  });
}

function estimateImbalanced(pool: DammV1, held: Pair<bigint>, price: number): Estimate {
  const { model } = pool;
  const lpTokens = attempt(() => math.deposit(model, held).lpTokens) ?? 0n;
  const worth = imbalancedWorth(model, held) ?? ZERO;
  // The pool makes up the scarcer token inside the deposit, as a swap would.
  const sold = pairOf((side) => excess(held[side], worth[side]));
  const input = Number(sold.a) * price > Number(sold.b) ? 'a' : 'b';
  const isASwap = worth[otherSide(input)] > held[otherSide(input)];
  const value = valueOf(pool.amountsOf(lpTokens, pool.tradedTo(price)), price);
  return { input, amountIn: isASwap ? sold[input] : 0n, value };
}

function plan(context: Context, pool: DammV1, given: DepositInput, receipt: ZapInReceipt): PlannedDeposit {
  const { model, tokens, lpToken } = pool;
  const { a: userTokenA, b: userTokenB } = mapPair(tokens, (token) => walletOf(context, token));
  const keys = {
    ...pool.keys(context.owner),
    ...budgetAccounts(context, pool, given),
    userTokenA,
    userTokenB,
  };
  const charged = imbalancedWorth(model, given.held);
  const free = imbalancedWorth({ ...model, tradeFee: NO_FEE }, given.held);
  const fees = charged && free && lessPair(free, charged);
  const deposited = depositedBy(context, pool, keys.userPoolLp, receipt, charged);

  const swaps = !isZero(receipt.swapped);
  const expected = compute.plus(compute.ZAP, compute.times(compute.DAMM_V1_CALL, swaps ? 2 : 1));
  const headroom = swaps || model.stable ? compute.SOLVER_TRIES : compute.DAMM_V1_CALL;
  const zap = (minLpTokens: bigint): Step =>
    step(pool.withStaking(getZapInDammV1Instruction({ ...keys, minLpTokens }, context)), expected, headroom);
  const amountsAt = pool.amountsAt(receipt.liquidity, deposited.amounts);
  return {
    setup: [],
    steps: [zap(deposited.minLiquidity)],
    probe: zap(0n),
    deposited,
    amountsAt,
    fees,
    lpToken,
  };
}

function predict(pool: DammV1, swaps: SwapModel, held: Pair<bigint>): ZapInReceipt {
  const { stable, reserves } = pool.model;
  if (!stable && !(reserves.a.poolShares && reserves.b.poolShares)) throw refused('InsufficientLiquidity');
  const receipt = new ReceiptBuilder(held);
  const estimate = stable ? undefined : sizeSwap(swaps, held, RESOLUTION_BITS.receipt);
  const model =
    estimate && receipt.swap(pool, estimate)
      ? pool.afterSwap(estimate.input, estimate.amountIn).model
      : pool.model;
  const deposit = attempt(() => math.deposit(model, receipt.held));
  if (deposit) receipt.deposit(pool, deposit.cost, deposit.lpTokens);
  return receipt.finish({ __kind: 'DammV1' });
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
