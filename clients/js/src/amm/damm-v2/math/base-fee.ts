// The five base fee modes. Rates are in billionths; a point is a slot or a second.
import {
  BPS,
  divide,
  excess,
  FEE_DENOMINATOR,
  fractionPow,
  min,
  ONE,
  q64FromBps,
  u64,
} from '../../../model/integer.js';

export type Schedule = {
  cliffRate: bigint;
  periods: bigint;
  reduction: bigint;
  decay: 'linear' | 'exponential';
};

/** Fees each further `referenceAmount` of a B→A swap `incrementBps` more than the one before. */
export type RateLimiter = Record<
  'cliffRate' | 'incrementBps' | 'duration' | 'maxBps' | 'referenceAmount',
  bigint
>;

export type BaseFee =
  /** One period passes every `periodLength` points. A length of 0 is a flat fee. */
  | { kind: 'time'; schedule: Schedule; periodLength: bigint }
  | ({ kind: 'rateLimiter' } & RateLimiter)
  /** One period passes for each `stepBps` that the sqrt price has risen. */
  | { kind: 'marketCap'; schedule: Schedule; stepBps: bigint; duration: bigint };

const RATE_PER_BPS = FEE_DENOMINATOR / BPS;

/** The rate `elapsed` points after activation, before any rate limiting. */
export function baseRate(fee: BaseFee, elapsed: bigint, initialPrice: bigint, price: bigint): bigint {
  switch (fee.kind) {
    case 'time':
      return scheduled(fee.schedule, fee.periodLength && elapsed / fee.periodLength);
    case 'rateLimiter':
      return fee.cliffRate;
    case 'marketCap':
      if (elapsed > fee.duration) return scheduled(fee.schedule, fee.schedule.periods);
      return scheduled(fee.schedule, (excess(price, initialPrice) * BPS) / (initialPrice * fee.stepBps));
  }
}

export function runningLimiter(fee: BaseFee, elapsed: bigint): RateLimiter | undefined {
  return fee.kind === 'rateLimiter' && fee.referenceAmount > 0n && elapsed <= fee.duration ? fee : undefined;
}

/** The one rate that DAMM v2 applies to the whole of `amount`. */
export function limitedRate(limiter: RateLimiter, amount: bigint): bigint {
  const { cliffRate, referenceAmount } = limiter;
  if (amount <= referenceAmount) return cliffRate;
  const [increment, maxRate] = [limiter.incrementBps * RATE_PER_BPS, limiter.maxBps * RATE_PER_BPS];
  const [tier, lastTier] = [amount / referenceAmount, u64(maxRate - cliffRate) / increment];
  const [fullTiers, nextRate] =
    tier > lastTier ? [lastTier + 1n, maxRate] : [tier, cliffRate + increment * tier];
  const inFullTiers = fullTiers * referenceAmount;
  // The full tiers' rates rise evenly, so their mean is that of the first and the last.
  const meanRate = cliffRate + (increment * (fullTiers - 1n)) / 2n;
  const fee = divide(inFullTiers * meanRate + (amount - inFullTiers) * nextRate, FEE_DENOMINATOR, 'up');
  return divide(fee * FEE_DENOMINATOR, amount, 'up');
}

function scheduled({ cliffRate, periods, reduction, decay }: Schedule, periodsPassed: bigint): bigint {
  const period = min(periodsPassed, periods);
  if (period === 0n || reduction === 0n) return cliffRate;
  if (decay === 'linear') return u64(cliffRate - reduction * period);
  return (fractionPow(u64(ONE - q64FromBps(reduction)), Number(period)) * cliffRate) >> 64n;
}
