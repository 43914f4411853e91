// Into a DAMM v2 position.
import { caught, PlanError } from '../../errors.js';
import { getCreatePositionInstruction } from '../../generated/damm-v2/index.js';
import { getZapInDammV2CheckedInstruction, type ZapInReceipt } from '../../generated/zap/index.js';
import { type Curve, deposit, liquidityFor, sqrtPriceOf } from '../../math/damm-v2/curve.js';
import { isRateLimited } from '../../math/damm-v2/pool.js';
import { excess, max, MAX_U128, min, sum } from '../../math/integer.js';
import { gross } from '../../math/transfer-fee.js';
import { isZero, mapPair, type Pair } from '../../pair.js';
import { type Context, recordsFor, rentOf } from '../../plan/context.js';
import type { Deposit } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { type Step, step, withRemaining } from '../../plan/step.js';
import {
  atPrice,
  depositedBy,
  type Entrance,
  type Entry,
  type Market,
  swapAsEstimated,
  Tally,
  type Terms,
  unitAmounts,
} from '../entrance.js';
import { arriving, positionRequired, toFloat } from '../pool.js';
import { settle } from '../settle.js';
import type { DammV2 } from './index.js';
import { keysOfNft, ownedKeys, type PositionKeys } from './position.js';

/** The position, its NFT's mint with the metadata that DAMM v2 writes, and the NFT's token account. */
const POSITION_ACCOUNT_SIZES = [408, 465, 165];
/** A deposit above this part of the pool may take the program's slow path: two swaps and three deposits. */
const THIN_POOL_DIVISOR = 10n;
/** With fewer base units of a token, rounding can make the program deposit before it swaps as well. */
const COARSE_UNITS = 100_000n;

export function enter(context: Context, pool: DammV2, { position }: Deposit): Entrance {
  const { reader, owner } = context;
  pool.requireEnabled();
  if (!position) throw positionRequired();
  let keys =
    typeof position === 'string' ? ownedKeys(pool, owner.address, position) : keysOfNft(position.address);
  const setup: Step[] = [];
  if (typeof position !== 'string' && !reader.find(keys.position)) {
    const input = {
      ...pool.keys(owner.address),
      ...keys,
      owner: owner.address,
      payer: owner,
      positionNftMint: position,
    };
    const rent = sum(POSITION_ACCOUNT_SIZES.map((size) => rentOf(context, size)));
    setup.push(
      step(getCreatePositionInstruction(input), load.DAMM_V2_POSITION, {
        opens: { address: keys.position, kind: 'position', rent },
      }),
    );
  } else {
    keys = ownedKeys(pool, owner.address, keys.position);
  }
  const market = marketOf(pool);
  return {
    ...market,
    estimate: (held) => settle(market, held),
    entry: (context, terms) => ({ setup, ...entry(context, pool, keys, terms) }),
  };
}

function entry(context: Context, pool: DammV2, keys: PositionKeys, terms: Terms): Omit<Entry, 'setup'> {
  const { owner, slippage, programAddress } = context;
  const receipt = terms.receipt ?? predict(pool, terms.held);
  const deposited = depositedBy(context, pool, keys.position, receipt);
  if (isRateLimited(pool.model) && receipt.swapped.b > 0n && terms.isListed) {
    throw new PlanError(
      'RateLimiterConflict',
      "The pool's rate limiter is running, and refuses a swap after a route that lists the pool",
    );
  }

  const isThin = receipt.liquidity > pool.model.curve.liquidity / THIN_POOL_DIVISOR;
  const headroom = isThin
    ? load.times(load.DAMM_V2_CALL, 3)
    : isZero(receipt.swapped) || min(deposited.amounts.a, deposited.amounts.b) < COARSE_UNITS
      ? load.DAMM_V2_CALL
      : load.SOLVER_TRIES;
  const zap = (minSqrtPrice: bigint, maxSqrtPrice: bigint, minLiquidity: bigint): Step => {
    const [{ a: budgetA, b: budgetB }, { a: recordA, b: recordB }] = [
      terms.budgets,
      recordsFor(context, pool.tokens, terms.budgets),
    ];
    const input = {
      ...pool.keys(owner.address),
      ...keys,
      owner,
      rentReceiver: owner.address,
      budgetA,
      budgetB,
      recordA,
      recordB,
    };
    const instruction = getZapInDammV2CheckedInstruction(
      { ...input, minSqrtPrice, maxSqrtPrice, minLiquidity },
      { programAddress },
    );
    return step(
      withRemaining(instruction, pool.swapExtras()),
      load.plus(load.ZAP, load.times(load.DAMM_V2_CALL, 2)),
      { headroom },
    );
  };
  const [before, moves] = [sqrtPriceOf(pool.model.curve), slippage.ofSqrtPrice()];
  const after = receipt.price.__kind === 'DammV2' ? receipt.price.sqrtPrice : before;
  const { curve } = pool.model;
  const worth =
    curve.kind === 'concentrated'
      ? mapPair(ratioOf(curve), (amount) => amount * toFloat(receipt.liquidity))
      : atPrice(mapPair(deposited.amounts, Number), pool.price);
  // Where the price decides which token arrives, it decides how far the swap goes too. Liquidity is worth the same
  // wherever it was added, so its minimum alone then bounds the result.
  const [lowest, highest] =
    terms.swing > 0 ? [0n, MAX_U128] : [moves.below(min(before, after)), moves.above(max(before, after))];
  return {
    deposited,
    worth,
    zap: zap(lowest, highest, deposited.minLiquidity),
    probe: zap(0n, MAX_U128, 0n),
  };
}

function predict(start: DammV2, held: Pair<bigint>): ZapInReceipt {
  const tally = new Tally(held);
  const depositAll = (pool: DammV2): DammV2 => {
    const liquidity = liquidityFor(pool.model.curve, arriving(pool, tally.held));
    const { cost, curve } = deposit(pool.model.curve, liquidity);
    tally.deposit(
      mapPair(cost, (amount, side) => gross(pool.tokens[side].transferFee, amount)),
      liquidity,
    );
    return pool.with({ curve });
  };
  // The program deposits first only when one swap cannot settle the wallet.
  let pool = settle(marketOf(start), held).isStuck ? depositAll(start) : start;
  const estimate = settle(marketOf(pool), tally.held);
  if (swapAsEstimated(marketOf(pool), tally, estimate))
    pool = pool.with(pool.tradeAndModel(estimate.input, estimate.amountIn)[1]);
  depositAll(pool);
  return tally.receipt({ __kind: 'DammV2', sqrtPrice: sqrtPriceOf(pool.model.curve) });
}

function marketOf(pool: DammV2): Market {
  return {
    pool,
    ratio: () => ratioOf(pool.model.curve),
    afterSwap(input, amountIn) {
      const traded = caught(() => pool.tradeAndModel(input, amountIn));
      return traded instanceof Error ? undefined : [traded[0].amountOut, ratioOf(traded[1].curve)];
    },
  };
}

function ratioOf(curve: Curve): Pair<number> {
  if (curve.kind === 'compounding') return unitAmounts(curve.reserves);
  const { price, min, max } = curve;
  return { a: toFloat(excess(max, price)) / toFloat(max) / toFloat(price), b: toFloat(excess(price, min)) };
}
