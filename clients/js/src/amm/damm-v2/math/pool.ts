// A whole pool: its curve, its fees and its clock.
import {
  BPS,
  excess,
  FEE_DENOMINATOR,
  max,
  min,
  mulDiv,
  ONE,
  q64FromBps,
  refuse,
  u64,
  volatilityRate,
} from '../../../model/integer.js';
import type { Side } from '../../../model/pair.js';
import { type BaseFee, baseRate, limitedRate, runningLimiter } from './base-fee.js';
import { type Curve, moveAlong, sqrtPriceOf } from './curve.js';

/** The part of the fee that follows recent volatility. */
export type DynamicFee = Record<
  | 'binStep'
  | 'control'
  | 'volatility'
  | 'maxVolatility'
  | 'referenceVolatility'
  | 'referencePrice'
  | 'filterPeriod'
  | 'decayPeriod'
  | 'reductionBps'
  | 'updatedAt',
  bigint
>;

export type Fees = {
  base: BaseFee;
  dynamic: DynamicFee | undefined;
  /** The highest total rate, in billionths. */
  cap: bigint;
  /** Whether every fee is taken in token B. Otherwise it is taken from the output. */
  onlyB: boolean;
  /** `compoundingBps` is of what the protocol leaves. */
  shares: { protocolPercent: bigint; compoundingBps: bigint };
  initialPrice: bigint;
};

export type Pool = {
  curve: Curve;
  /** As the last swap left it. */
  storedPrice: bigint;
  /** Undefined for an unknown fee mode or version. */
  fees: Fees | undefined;
  /** Slots or seconds since activation. Undefined before it. */
  elapsed: bigint | undefined;
};

/** An exact-in swap as the pool sees it, inside any transfer fees. */
export type Swap = { amountOut: bigint; fee: bigint; isFeeOnInput: boolean; pool: Pool };

/** While it is, a B→A swap needs the instructions sysvar and must be its transaction's only swap. */
export function isRateLimited({ fees, elapsed }: Pool): boolean {
  return fees !== undefined && elapsed !== undefined && runningLimiter(fees.base, elapsed) !== undefined;
}

/** In billionths. A swap pays for the volatility stored before it, not for its own. */
export function feeRate(pool: Pool, input: Side, amountIn: bigint): bigint {
  const [{ base, dynamic, cap, initialPrice }, elapsed] = [pool.fees ?? refuse(), pool.elapsed ?? refuse()];
  const limiter = input === 'b' ? runningLimiter(base, elapsed) : undefined;
  const fixed = limiter
    ? limitedRate(limiter, amountIn)
    : baseRate(base, elapsed, initialPrice, pool.storedPrice);
  return min(
    fixed + (dynamic ? volatilityRate(dynamic.volatility, dynamic.binStep, dynamic.control) : 0n),
    cap,
  );
}

export function swap(pool: Pool, input: Side, amountIn: bigint, timestamp: bigint): Swap {
  const [fees, rate] = [pool.fees ?? refuse(), feeRate(pool, input, amountIn)];
  const isFeeOnInput = fees.onlyB && input === 'b';
  const charge = (amount: bigint): bigint => mulDiv(amount, rate, FEE_DENOMINATOR, 'up');
  const moved = moveAlong(pool.curve, input, amountIn - (isFeeOnInput ? charge(amountIn) : 0n));
  const fee = charge(isFeeOnInput ? amountIn : moved.output);

  let { curve } = moved;
  if (curve.kind === 'compounding') {
    const providers = fee - (fee * fees.shares.protocolPercent) / 100n;
    const b = u64(curve.reserves.b + (providers * fees.shares.compoundingBps) / BPS);
    curve = { ...curve, reserves: { ...curve.reserves, b } };
  }
  const storedPrice = sqrtPriceOf(curve);
  const dynamic = fees.dynamic && afterSwap(fees.dynamic, pool.storedPrice, storedPrice, timestamp);
  return {
    amountOut: moved.output - (isFeeOnInput ? 0n : fee),
    fee,
    isFeeOnInput,
    pool: { ...pool, curve, storedPrice, fees: { ...fees, dynamic } },
  };
}

function afterSwap(before: DynamicFee, from: bigint, to: bigint, timestamp: bigint): DynamicFee {
  const fee = { ...before };
  // A price moves twice as far as its square root.
  const binsBetween = (one: bigint, other: bigint): bigint =>
    (((max(one, other) * ONE) / min(one, other) - ONE) / q64FromBps(fee.binStep)) * 2n;
  const quietFor = excess(timestamp, fee.updatedAt);
  if (quietFor >= fee.filterPeriod) {
    fee.referencePrice = from;
    fee.referenceVolatility = quietFor < fee.decayPeriod ? (fee.volatility * fee.reductionBps) / BPS : 0n;
  }
  fee.volatility = min(
    fee.referenceVolatility + binsBetween(fee.referencePrice, to) * BPS,
    fee.maxVolatility,
  );
  if (binsBetween(from, to) > 0n) fee.updatedAt = timestamp;
  return fee;
}
