// The AMMs' integer arithmetic. Where theirs would fail, this throws a RangeError, as division by zero does.

export type Rounding = 'down' | 'up';

export const BPS = 10_000n;
/** One whole, in the units of DAMM v2's and DLMM's fee rates. */
export const FEE_DENOMINATOR = 1_000_000_000n;
export const MAX_U64 = 2n ** 64n - 1n;
export const MAX_U128 = 2n ** 128n - 1n;
/** One, as Q64.64. */
export const ONE = 1n << 64n;

export function refuse(): never {
  throw new RangeError("The pool's arithmetic refuses this amount");
}

/** Undefined if the AMM would refuse. */
export function attempt<T>(calculate: () => T): T | undefined {
  try {
    return calculate();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function u64(value: bigint): bigint {
  return value >= 0n && value <= MAX_U64 ? value : refuse();
}

export function u128(value: bigint): bigint {
  return value >= 0n && value <= MAX_U128 ? value : refuse();
}

export function divide(numerator: bigint, denominator: bigint, rounding: Rounding = 'down'): bigint {
  return (rounding === 'up' ? numerator + denominator - 1n : numerator) / denominator;
}

export function mulDiv(a: bigint, b: bigint, denominator: bigint, rounding?: Rounding): bigint {
  return u64(divide(a * b, denominator, rounding));
}

/** Rounded down. */
export function portion(value: bigint, bps: number): bigint {
  return (value * BigInt(bps)) / BPS;
}

export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function distance(a: bigint, b: bigint): bigint {
  return a > b ? a - b : b - a;
}

/** `a - b`, but no less than zero. */
export function excess(a: bigint, b: bigint): bigint {
  return max(a - b, 0n);
}

export function sum(values: readonly bigint[]): bigint {
  return values.reduce((total, value) => total + value, 0n);
}

/** Rounded down. */
export function sqrt(value: bigint): bigint {
  // Newton's method falls to the root from any start above it.
  let root = 1n << BigInt(Math.ceil(value.toString(2).length / 2));
  while (root > 0n) {
    const next = (root + value / root) >> 1n;
    if (next >= root) break;
    root = next;
  }
  return root;
}

export function q64FromBps(bps: bigint): bigint {
  return (bps << 64n) / BPS;
}

/** A Q64.64 fraction's power, truncated at the same steps as in DAMM v2 and DLMM. */
export function fractionPow(fraction: bigint, exponent: number): bigint {
  let [power, square] = [ONE, fraction];
  for (let bits = exponent; bits > 0; bits >>= 1) {
    if (bits & 1) power = (power * square) >> 64n;
    square = (square * square) >> 64n;
  }
  return power || refuse();
}

/** The rate, in billionths, that DAMM v2 and DLMM both add for volatility. */
export function volatilityRate(volatility: bigint, binStep: bigint, control: bigint): bigint {
  return divide((volatility * binStep) ** 2n * control, 100_000_000_000n, 'up');
}

/** As Rust casts a float: rounded towards zero, within 64 bits, and zero if it is not a number. */
export function truncate(value: number): bigint {
  return value > 0 ? min(BigInt(Math.trunc(Math.min(value, 2 ** 64))), MAX_U64) : 0n;
}

/** The highest value from `low` to `high` that `holds`, which must hold for `low` and all up to that one. */
export function highestThat(low: bigint, high: bigint, holds: (value: bigint) => boolean): bigint {
  while (low < high) {
    const middle = (low + high + 1n) / 2n;
    if (holds(middle)) low = middle;
    else high = middle - 1n;
  }
  return low;
}
