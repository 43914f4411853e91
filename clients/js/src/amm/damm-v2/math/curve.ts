// Liquidity, amounts and swaps on DAMM v2's two curves, before any fee.
import { divide, min, mulDiv, refuse, type Rounding, sqrt, u128, u64 } from '../../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, pairOf, type Side } from '../../../model/pair.js';

/** Prices are square roots, as Q64.64. */
export type Curve =
  | { kind: 'concentrated'; liquidity: bigint; price: bigint; min: bigint; max: bigint }
  | { kind: 'compounding'; liquidity: bigint; reserves: Pair<bigint> };

export function sqrtPriceOf(curve: Curve): bigint {
  return curve.kind === 'concentrated' ? curve.price : sqrt((curve.reserves.b << 128n) / curve.reserves.a);
}

/** The tokens behind `share`: round up for a deposit, down for a withdrawal. */
export function amountsOf(curve: Curve, share: bigint, rounding: Rounding): Pair<bigint> {
  if (curve.kind === 'compounding') {
    return mapPair(curve.reserves, (reserve) => mulDiv(share, reserve, curve.liquidity, rounding));
  }
  return {
    a: amountA(share, curve.price, curve.max, rounding),
    b: amountB(share, curve.min, curve.price, rounding),
  };
}

/** The most liquidity that `amounts` pay for. */
export function liquidityFor(curve: Curve, amounts: Pair<bigint>): bigint {
  const fractions: Pair<[bigint, bigint]> =
    curve.kind === 'compounding'
      ? pairOf((side) => [curve.liquidity, curve.reserves[side]])
      : { a: [curve.price * curve.max, curve.max - curve.price], b: [1n << 128n, curve.price - curve.min] };
  // At a range's bound a deposit takes only one token, and the other sets no limit.
  const { a, b } = mapPair(fractions, ([per, cost], side) =>
    cost ? (amounts[side] * per) / cost : 1n << 128n,
  );
  return u128(min(a, b));
}

export function deposit(curve: Curve, share: bigint): { cost: Pair<bigint>; curve: Curve } {
  const cost = amountsOf(curve, share, 'up');
  return { cost, curve: resized(curve, 1n, share, cost) };
}

export function withdraw(curve: Curve, share: bigint): { paid: Pair<bigint>; curve: Curve } {
  const paid = amountsOf(curve, share, 'down');
  return { paid, curve: resized(curve, -1n, share, paid) };
}

function resized(curve: Curve, sign: bigint, share: bigint, amounts: Pair<bigint>): Curve {
  const liquidity = u128(curve.liquidity + sign * share);
  if (curve.kind === 'concentrated') return { ...curve, liquidity };
  return {
    ...curve,
    liquidity,
    reserves: pairOf((side) => u64(curve.reserves[side] + sign * amounts[side])),
  };
}

export function moveAlong(curve: Curve, input: Side, amount: bigint): { output: bigint; curve: Curve } {
  if (curve.kind === 'compounding') {
    const [deepened, bought] = [u64(curve.reserves[input] + amount), curve.reserves[otherSide(input)]];
    const output = mulDiv(bought, amount, deepened);
    return { output, curve: { ...curve, reserves: oriented(input, deepened, bought - output) } };
  }
  const { liquidity, price: from } = curve;
  const price =
    input === 'a'
      ? divide(liquidity * from, from * amount + liquidity, 'up')
      : from + (amount << 128n) / liquidity;
  if (price < curve.min || price > curve.max) refuse();
  const output =
    input === 'a' ? amountB(liquidity, price, from, 'down') : amountA(liquidity, from, price, 'down');
  return { output, curve: { ...curve, price } };
}

function amountA(liquidity: bigint, low: bigint, high: bigint, rounding: Rounding): bigint {
  return mulDiv(liquidity, u128(high - low), low * high, rounding);
}

function amountB(liquidity: bigint, low: bigint, high: bigint, rounding: Rounding): bigint {
  return mulDiv(liquidity, u128(high - low), 1n << 128n, rounding);
}
