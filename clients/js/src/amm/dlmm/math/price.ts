// Bin ids and their prices, in Y per X as Q64.64.
import { fractionPow, MAX_U128, mulDiv, ONE, q64FromBps, type Rounding } from '../../../model/integer.js';
import type { Side } from '../../../model/pair.js';

export const BINS_PER_ARRAY = 70;
export const MAX_BIN_ID = 443_636;

export function arrayIndex(bin: number): number {
  return Math.floor(bin / BINS_PER_ARRAY);
}

export function priceOfBin(binStep: number, bin: number): bigint {
  const atMostOne = fractionPow(MAX_U128 / (ONE + q64FromBps(BigInt(binStep))), Math.abs(bin));
  return bin > 0 ? MAX_U128 / atMostOne : atMostOne;
}

/** What `amount` of `token` is worth in the other token at `price`. */
export function convert(token: Side, amount: bigint, price: bigint, rounding?: Rounding): bigint {
  return token === 'a' ? mulDiv(amount, price, ONE, rounding) : mulDiv(amount, ONE, price, rounding);
}
