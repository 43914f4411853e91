import { PlanError } from './errors.js';

const BPS = 10_000;
/** Each further bin array that the drift could reach costs rent. */
const MAX_DRIFT_BINS = 20;

export function checkBps(name: string, bps: number): number {
  if (Number.isInteger(bps) && bps >= 0 && bps <= BPS) return bps;
  throw new PlanError('InvalidBps', `${name} must be a whole number from 0 to 10,000, not ${bps}`);
}

/** Rounded down. */
export function portion(value: bigint, bps: number): bigint {
  return (value * BigInt(bps)) / BigInt(BPS);
}

export class Slippage {
  constructor(private readonly bps: number) {}

  below(value: bigint): bigint {
    return value - portion(value, this.bps);
  }

  above(value: bigint): bigint {
    return value + portion(value, this.bps);
  }

  /** A square root moves half as far as its price. */
  ofSqrtPrice(): Slippage {
    return new Slippage(Math.floor(this.bps / 2));
  }

  inBins(binStep: number): number {
    return Math.min(Math.ceil(this.bps / binStep), MAX_DRIFT_BINS);
  }
}
