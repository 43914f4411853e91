// From DAMM v2's accounts to the math's plain values.
import type { ReadonlyUint8Array } from '@solana/kit';

import * as amm from '../../generated/damm-v2/index.js';
import { uintAt } from '../../chain/bytes.js';
import type { Clock, Layout } from '../../chain/reader.js';
import { elapsedSince } from '../activation.js';
import type { BaseFee } from './math/base-fee.js';
import type { Curve } from './math/curve.js';
import type { DynamicFee, Fees, Pool } from './math/pool.js';

export const program = amm.CP_AMM_PROGRAM_ADDRESS;
export const POOL: Layout<amm.Pool> = {
  role: 'DAMM v2 pool',
  program,
  discriminator: amm.POOL_DISCRIMINATOR,
  decoder: amm.getPoolDecoder,
};
export const POSITION: Layout<amm.Position> = {
  role: 'DAMM v2 position',
  program,
  discriminator: amm.POSITION_DISCRIMINATOR,
  decoder: amm.getPositionDecoder,
};
export const VESTING: Layout<amm.Vesting> = {
  role: 'vesting account',
  program,
  discriminator: amm.VESTING_DISCRIMINATOR,
  decoder: amm.getVestingDecoder,
};

const COLLECT = { fromOutput: 0, compounding: 2 };
/** By `feeVersion`. */
const FEE_CAPS = [500_000_000n, 990_000_000n];

/** Undefined for an unknown collect-fee mode, which also leaves the curve unknown. */
export function modelOf(account: amm.Pool, clock: Clock): Pool | undefined {
  const { liquidity, sqrtPrice: price, collectFeeMode } = account;
  if (collectFeeMode > COLLECT.compounding) return undefined;
  const curve: Curve =
    collectFeeMode === COLLECT.compounding
      ? { kind: 'compounding', liquidity, reserves: { a: account.tokenAAmount, b: account.tokenBAmount } }
      : { kind: 'concentrated', liquidity, price, min: account.sqrtMinPrice, max: account.sqrtMaxPrice };
  return { curve, storedPrice: price, fees: feesOf(account), elapsed: elapsedSince(account, clock) };
}

function feesOf({ poolFees: stored, feeVersion, collectFeeMode }: amm.Pool): Fees | undefined {
  const [base, cap] = [baseFeeOf(stored.baseFee.baseFeeInfo.data), FEE_CAPS[feeVersion]];
  if (!base || !cap) return undefined;
  return {
    base,
    cap,
    dynamic: stored.dynamicFee.initialized ? dynamicFeeOf(stored.dynamicFee) : undefined,
    onlyB: collectFeeMode !== COLLECT.fromOutput,
    shares: {
      protocolPercent: BigInt(stored.protocolFeePercent),
      compoundingBps: BigInt(stored.compoundingFeeBps),
    },
    initialPrice: stored.initSqrtPrice,
  };
}

/** All five modes share one layout, and the mode gives its factors their meaning. */
function baseFeeOf(data: ReadonlyUint8Array): BaseFee | undefined {
  const [cliffRate, mode, first] = [uintAt(data, 0), data[8], uintAt(data, 14, 2)];
  const [low, high, third] = [uintAt(data, 16, 4), uintAt(data, 20, 4), uintAt(data, 24)];
  const schedule = {
    cliffRate,
    periods: first,
    reduction: third,
    decay: mode === 0 || mode === 3 ? 'linear' : 'exponential',
  } as const;
  if (mode === 0 || mode === 1) return { kind: 'time', schedule, periodLength: uintAt(data, 16) };
  if (mode === 3 || mode === 4) return { kind: 'marketCap', schedule, stepBps: low, duration: high };
  if (mode !== 2) return undefined;
  return {
    kind: 'rateLimiter',
    cliffRate,
    incrementBps: first,
    duration: low,
    maxBps: high,
    referenceAmount: third,
  };
}

function dynamicFeeOf(stored: amm.DynamicFeeStruct): DynamicFee {
  return {
    binStep: BigInt(stored.binStep),
    control: BigInt(stored.variableFeeControl),
    volatility: stored.volatilityAccumulator,
    maxVolatility: BigInt(stored.maxVolatilityAccumulator),
    referenceVolatility: stored.volatilityReference,
    referencePrice: stored.sqrtPriceReference,
    filterPeriod: BigInt(stored.filterPeriod),
    decayPeriod: BigInt(stored.decayPeriod),
    reductionBps: BigInt(stored.reductionFactor),
    updatedAt: stored.lastUpdateTimestamp,
  };
}
