// How far a result may fall short of its quote. The journey's own price impact is part of the quote.
import { PlanError } from './error.js';
import { portion } from './integer.js';

export const WHOLE_BPS = 10_000;

/** The least and the most that something can be, at prices within the slippage. */
export type Bounds<T> = { min: T; max: T };

export function checkBps(name: string, bps: number): number {
  if (Number.isInteger(bps) && bps >= 0 && bps <= WHOLE_BPS) return bps;
  throw new PlanError('InvalidBps', `${name} must be a whole number from 0 to 10,000, not ${bps}`);
}

export class Slippage {
  constructor(readonly bps: number) {}

  get fraction(): number {
    return this.bps / WHOLE_BPS;
  }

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
    return Math.ceil(this.bps / (binStep || 1));
  }
}
