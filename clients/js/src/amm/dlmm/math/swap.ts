// Exact-in swaps through a pair's bins.
import {
  attempt,
  BPS,
  FEE_DENOMINATOR,
  MAX_U64,
  min,
  mulDiv,
  volatilityRate,
} from '../../../model/integer.js';
import { otherSide, type Side } from '../../../model/pair.js';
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
function fill(fees: PairFees, bin: Offer, input: Side, available: bigint): Fill {
  const rate = rateIn(fees, bin.id);
  const feeOn = (amount: bigint): bigint => mulDiv(amount, rate, FEE_DENOMINATOR, 'up');
  if (fees.onlyY && input === 'a') {
    const { taken: amountIn, bought } = take(bin, input, available);
    return { amountIn, amountOut: bought - feeOn(bought), fee: feeOn(bought) };
  }
  const offered = available - feeOn(available);
  const { taken, bought: amountOut } = take(bin, input, offered);
  const amountIn =
    taken === offered ? available : mulDiv(taken, FEE_DENOMINATOR, FEE_DENOMINATOR - rate, 'up');
  return { amountIn, amountOut, fee: amountIn - taken };
}

function take({ offers, price }: Offer, input: Side, available: bigint): { taken: bigint; bought: bigint } {
  let [taken, bought] = [0n, 0n];
  for (const offer of offers.filter((offer) => offer > 0n)) {
    const cost = convert(otherSide(input), offer, price, 'up');
    if (available - taken < cost)
      return { taken: available, bought: bought + convert(input, available - taken, price) };
    [taken, bought] = [taken + cost, bought + offer];
  }
  return { taken, bought };
}

/** A whole swap. It stops in `end`, the last of the `bins` that it fills, where it buys `lastOut`. */
export type Swap = Fill & { end: Offer; lastOut: bigint; bins: number };

/** A swap that is this near to emptying a bin may stop in it, as the fee rounds. */
const ROUNDING_MARGIN = 2n;

/** Quotes swaps in one direction. Routing asks for thousands, so what emptying each bin takes is kept. */
export class BinQuoter {
  /** Each bin with the totals of emptying all before it. */
  private readonly stops: { bin: Offer; before: Fill; whole: Fill | undefined }[] = [];

  /** `bins` run from the active one in the swap's direction. */
  constructor(
    private readonly fees: PairFees,
    private readonly input: Side,
    private readonly bins: Iterator<Offer, undefined>,
  ) {}

  /** Undefined if the bins run out. */
  swap(amountIn: bigint): Swap | undefined {
    for (let [index, stop] = [0, this.stop(0)]; stop; stop = this.stop(++index)) {
      const left = amountIn - stop.before.amountIn;
      if (stop.whole && left > stop.whole.amountIn + ROUNDING_MARGIN) continue;
      const last = fill(this.fees, stop.bin, this.input, left);
      if (last.amountIn === left)
        return { ...plus(stop.before, last), end: stop.bin, lastOut: last.amountOut, bins: index + 1 };
    }
    return undefined;
  }

  private stop(index: number): BinQuoter['stops'][number] | undefined {
    const bin = index === this.stops.length && this.bins.next().value;
    if (bin) {
      const previous = this.stops.at(-1);
      const before = previous?.whole
        ? plus(previous.before, previous.whole)
        : { amountIn: 0n, amountOut: 0n, fee: 0n };
      this.stops.push({ bin, before, whole: attempt(() => fill(this.fees, bin, this.input, MAX_U64)) });
    }
    return this.stops[index];
  }
}

function plus(one: Fill, other: Fill): Fill {
  return {
    amountIn: one.amountIn + other.amountIn,
    amountOut: one.amountOut + other.amountOut,
    fee: one.fee + other.fee,
  };
}
