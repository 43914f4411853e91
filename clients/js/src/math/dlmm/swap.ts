// Exact-in swaps through a pair's bins.
import { otherSide, type Side } from '../../pair.js';
import { BPS, FEE_DENOMINATOR, min, mulDiv, refuse, volatilityRate } from '../integer.js';
import { convert } from './price.js';

/** `offers` are in the order they fill: the pool's liquidity, partly filled orders, open orders. */
export type Offer = { id: number; price: bigint; offers: readonly bigint[] };

export type PairFees = {
  binStep: bigint;
  /** In billionths. */
  baseRate: bigint;
  variableControl: bigint;
  /** As a swap that starts now measures it. */
  volatility: { reference: bigint; referenceBin: number; max: bigint };
  /** Whether every fee is taken in Y. Otherwise it is taken from the input. */
  onlyY: boolean;
};

/** What entered and left the pair, and the fee, in whichever token pays it. */
export type Fill = { amountIn: bigint; amountOut: bigint; fee: bigint };

const MAX_FEE_RATE = 100_000_000n;

/** In billionths. */
export function rateIn({ binStep, baseRate, variableControl, volatility }: PairFees, bin: number): bigint {
  const moved = BigInt(Math.abs(volatility.referenceBin - bin)) * BPS;
  const variable = volatilityRate(
    min(moved + volatility.reference, volatility.max),
    binStep,
    variableControl,
  );
  return min(baseRate + variable, MAX_FEE_RATE);
}

/** Swaps as much of `available` as `bin` takes, fees included. */
export function fill(fees: PairFees, bin: Offer, input: Side, available: bigint): Fill {
  const rate = rateIn(fees, bin.id);
  const feeOn = (amount: bigint): bigint => mulDiv(amount, rate, FEE_DENOMINATOR, 'up');
  if (fees.onlyY && input === 'a') {
    const [amountIn, bought] = take(bin, input, available);
    return { amountIn, amountOut: bought - feeOn(bought), fee: feeOn(bought) };
  }
  const offered = available - feeOn(available);
  const [taken, amountOut] = take(bin, input, offered);
  const amountIn =
    taken === offered ? available : mulDiv(taken, FEE_DENOMINATOR, FEE_DENOMINATOR - rate, 'up');
  return { amountIn, amountOut, fee: amountIn - taken };
}

function take({ offers, price }: Offer, input: Side, available: bigint): [taken: bigint, bought: bigint] {
  let [taken, bought] = [0n, 0n];
  for (const offer of offers.filter((offer) => offer > 0n)) {
    const cost = convert(otherSide(input), offer, price, 'up');
    if (available - taken < cost) return [available, bought + convert(input, available - taken, price)];
    [taken, bought] = [taken + cost, bought + offer];
  }
  return [taken, bought];
}

/** `bins` run from the active one in the swap's direction. The swap stops in bin `end`. */
export function swap(
  fees: PairFees,
  bins: Iterable<Offer>,
  input: Side,
  amountIn: bigint,
): Fill & { end: number } {
  let [left, amountOut, fee] = [amountIn, 0n, 0n];
  for (const bin of bins) {
    const filled = fill(fees, bin, input, left);
    [left, amountOut, fee] = [left - filled.amountIn, amountOut + filled.amountOut, fee + filled.fee];
    if (left === 0n) return { amountIn, amountOut, fee, end: bin.id };
  }
  return refuse();
}
