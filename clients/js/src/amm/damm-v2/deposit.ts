// Into a DAMM v2 position.
import type { TransactionSigner } from '@solana/kit';

import { getAddLiquidityInstruction, getCreatePositionInstruction } from '../../generated/damm-v2/index.js';
import { getZapInDammV2CheckedInstruction, type ZapInReceipt } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { PlanError, positionRequired } from '../../model/error.js';
import { max, min, sum } from '../../model/integer.js';
import { isZero, mapPair } from '../../model/pair.js';
import type { Deposited } from '../../model/quote.js';
import type { Deposit } from '../../model/request.js';
import type { Bounds } from '../../model/slippage.js';
import { type Step, step, withRemaining } from '../../model/step.js';
import { type Context, rentOf } from '../../chain/context.js';
import { gross } from '../../chain/transfer-fee.js';
import {
  ANY_PRICE,
  budgetAccounts,
  depositedBy,
  type DepositInput,
  type DepositTarget,
  type PlannedDeposit,
} from '../deposit.js';
import { arriving } from '../pool.js';
import { ReceiptBuilder } from '../receipt.js';
import { estimateOnCurve, sizeSwap } from '../estimate.js';
import { exactly, liquidityToAsk, unswapped } from '../unswapped.js';
import { amountsOf, type Curve, liquidityFor, sqrtPriceOf } from './math/curve.js';
import { isRateLimited } from './math/pool.js';
import type { DammV2 } from './pool.js';
import { keysOfNft, ownedKeys, type PositionKeys, positionOfNft } from './position.js';
import { curveAmountsAt, predict, swapModel, unitAt } from './quote.js';

/** The position, its NFT's mint with the metadata that DAMM v2 writes, and the NFT's token account. */
const POSITION_ACCOUNT_SIZES = [408, 465, 165];
/** A deposit above this part of the pool may take the program's slow path: two swaps and three deposits. */
const THIN_POOL_DIVISOR = 10n;
/** With fewer base units of a token, rounding can make the program deposit before it swaps as well. */
const COARSE_UNITS = 100_000n;

export function depositTarget(context: Context, pool: DammV2, deposit: Deposit): DepositTarget {
  const { keys, setup } = positionFor(context, pool, deposit);
  const model = swapModel(pool);
  return {
    ...model,
    estimate: (held, price) => estimateOnCurve(sizeSwap(model, held), unitAt(pool.model.curve, price), price),
    plan: (assembling, given) => ({ setup, ...plan(assembling, pool, keys, given) }),
  };
}

export function unswappedTarget(context: Context, pool: DammV2, deposit: Deposit): DepositTarget {
  const { keys, setup } = positionFor(context, pool, deposit);
  const { curve } = pool.model;
  return unswapped(pool, ({ owner }, { held }) => {
    const most = liquidityFor(curve, arriving(pool, held));
    const liquidity = liquidityToAsk(context, most, held);
    const builder = new ReceiptBuilder(held);
    builder.deposit(pool, amountsOf(curve, liquidity, 'up'), liquidity);
    const receipt = { ...builder.finish({ __kind: 'DammV2', sqrtPrice: sqrtPriceOf(curve) }), liquidity };
    const deposited = exactly(depositedBy(context, pool, keys.position, receipt));
    const { a, b } = mapPair(amountsOf(curve, most, 'up'), (cost, side) =>
      gross(pool.tokens[side].transferFee, cost),
    );
    const limits = { liquidityDelta: liquidity, tokenAAmountThreshold: a, tokenBAmountThreshold: b };
    const add = getAddLiquidityInstruction({
      ...pool.keys(owner.address),
      ...keys,
      ...limits,
      signer: owner,
    });
    const amountsAt = curveAmountsAt(curve, liquidity);
    return { setup, steps: [step(add, compute.DAMM_V2_CALL)], deposited, amountsAt, isExact: true };
  });
}

function positionFor(
  context: Context,
  pool: DammV2,
  { position }: Deposit,
): { keys: PositionKeys; setup: Step[] } {
  pool.requireEnabled();
  if (!position) throw positionRequired();
  const address = typeof position === 'string' ? position : positionOfNft(position.address);
  return typeof position === 'string' || context.reader.find(address)
    ? { keys: ownedKeys(pool, context.owner.address, address), setup: [] }
    : { keys: keysOfNft(position.address), setup: [openPosition(context, pool, position)] };
}

function openPosition(context: Context, pool: DammV2, positionNftMint: TransactionSigner): Step {
  const { owner: payer } = context;
  const keys = { ...pool.keys(payer.address), ...keysOfNft(positionNftMint.address) };
  const create = getCreatePositionInstruction({ ...keys, owner: payer.address, payer, positionNftMint });
  const rent = sum(POSITION_ACCOUNT_SIZES.map((size) => rentOf(context, size)));
  return {
    ...step(create, compute.DAMM_V2_POSITION),
    opens: { address: keys.position, kind: 'position', rent },
  };
}

function plan(
  context: Context,
  pool: DammV2,
  keys: PositionKeys,
  given: DepositInput,
): Omit<PlannedDeposit, 'setup'> {
  const receipt = given.receipt ?? predict(pool, given.held);
  const deposited = depositedBy(context, pool, keys.position, receipt);
  if (isRateLimited(pool.model) && receipt.swapped.b > 0n && given.isListed) {
    const reason = "The pool's rate limiter is running, and refuses a swap after a route that lists the pool";
    throw new PlanError('RateLimiterConflict', reason);
  }
  const accounts = { ...pool.keys(context.owner.address), ...keys, ...budgetAccounts(context, pool, given) };
  const zap = ({ min: minSqrtPrice, max: maxSqrtPrice }: Bounds<bigint>, minLiquidity: bigint): Step => {
    const limits = { minSqrtPrice, maxSqrtPrice, minLiquidity };
    const instruction = getZapInDammV2CheckedInstruction({ ...accounts, ...limits }, context);
    const expected = compute.plus(compute.ZAP, compute.times(compute.DAMM_V2_CALL, 2));
    return step(withRemaining(instruction, pool.swapExtras()), expected, headroom(pool, deposited));
  };
  const { curve } = pool.model;
  const amountsAt = curveAmountsAt(curve, receipt.liquidity);
  // Where the price decides which token arrives, it decides how far the swap goes too. Liquidity is worth the same
  // wherever it was added, so its minimum alone then bounds the result.
  const bounds = given.uncertainShare > 0 ? ANY_PRICE : sqrtPriceBounds(context, curve, receipt);
  return { deposited, amountsAt, steps: [zap(bounds, deposited.minLiquidity)], probe: zap(ANY_PRICE, 0n) };
}

function sqrtPriceBounds({ slippage }: Context, curve: Curve, { price }: ZapInReceipt): Bounds<bigint> {
  const before = sqrtPriceOf(curve);
  const after = price.__kind === 'DammV2' ? price.sqrtPrice : before;
  const moves = slippage.ofSqrtPrice();
  return { min: moves.below(min(before, after)), max: moves.above(max(before, after)) };
}

function headroom({ model }: DammV2, { receipt, amounts }: Deposited): compute.Compute {
  if (receipt.liquidity > model.curve.liquidity / THIN_POOL_DIVISOR)
    return compute.times(compute.DAMM_V2_CALL, 3);
  const mayCallAgain = isZero(receipt.swapped) || min(amounts.a, amounts.b) < COARSE_UNITS;
  return mayCallAgain ? compute.DAMM_V2_CALL : compute.SOLVER_TRIES;
}
