// Predicts the program's swap and deposit.
import type { ZapInReceipt } from '../../generated/zap/index.js';
import { unlessRefused } from '../../model/error.js';
import { excess } from '../../model/integer.js';
import { mapPair, type Pair } from '../../model/pair.js';
import { type SwapModel, unitAmounts } from '../deposit.js';
import { arriving, toFloat } from '../pool.js';
import { ReceiptBuilder } from '../receipt.js';
import { RESOLUTION_BITS, sizeSwap } from '../estimate.js';
import { type AmountsAt, constantProduct } from '../worth.js';
import { type Curve, deposit, liquidityFor, sqrtPriceOf } from './math/curve.js';
import type { DammV2 } from './pool.js';

export function predict(start: DammV2, held: Pair<bigint>): ZapInReceipt {
  const receipt = new ReceiptBuilder(held);
  const depositAll = (pool: DammV2): DammV2 => {
    const liquidity = liquidityFor(pool.model.curve, arriving(pool, receipt.held));
    const { cost, curve } = deposit(pool.model.curve, liquidity);
    receipt.deposit(pool, cost, liquidity);
    return pool.with({ curve });
  };
  // The program deposits first only when one swap cannot settle the wallet.
  let pool = sizeSwap(swapModel(start), held).isStuck ? depositAll(start) : start;
  const estimate = sizeSwap(swapModel(pool), receipt.held, RESOLUTION_BITS.receipt);
  if (receipt.swap(pool, estimate)) pool = pool.with(pool.afterSwap(estimate.input, estimate.amountIn).model);
  depositAll(pool);
  return receipt.finish({ __kind: 'DammV2', sqrtPrice: sqrtPriceOf(pool.model.curve) });
}

export function swapModel(pool: DammV2): SwapModel {
  return {
    pool,
    ratio: () => ratioOf(pool.model.curve),
    afterSwap(input, amountIn) {
      const after = unlessRefused(() => pool.afterSwap(input, amountIn));
      return after && { amountOut: after.quote.amountOut, ratio: ratioOf(after.model.curve) };
    },
  };
}

export function ratioOf(curve: Curve): Pair<number> {
  if (curve.kind === 'compounding') return unitAmounts(curve.reserves);
  const { price, min, max } = curve;
  return { a: toFloat(excess(max, price)) / toFloat(max) / toFloat(price), b: toFloat(excess(price, min)) };
}

/** The tokens in one unit of liquidity, once the pool has been traded to `price` or to the end of its range. */
export function unitAt(curve: Curve, price: number): Pair<number> {
  if (curve.kind === 'compounding') return constantProduct(price);
  const min = toFloat(curve.min);
  const max = toFloat(curve.max);
  const root = Math.min(Math.max(Math.sqrt(price), min), max);
  return { a: (max - root) / max / root, b: root - min };
}

export function curveAmountsAt(curve: Curve, share: bigint): AmountsAt {
  if (curve.kind === 'concentrated')
    return (price) => mapPair(unitAt(curve, price), (amount) => amount * toFloat(share));
  const owned = Number(share) / Number(curve.liquidity || 1n);
  return (price) => mapPair(constantProduct(price, curve.reserves), (amount) => amount * owned);
}
