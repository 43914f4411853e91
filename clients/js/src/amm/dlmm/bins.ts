// From a range as the user states it to bins, and back to the widest one that a position holds.
import { PlanError, RangeBeyondPosition } from '../../model/error.js';
import { EVERY_BIN, type Range, widthOf } from '../../model/range.js';
import type { Bins } from '../../model/request.js';
import type { SourcePosition } from '../deposit.js';
import type { Dlmm } from './pool.js';
import { MAX_POSITION_BINS } from './position.js';

export const DEFAULT_WIDTH = 69;
/** In bins: how far a logarithm may be off. */
const PRICE_TOLERANCE = 1e-6;
/** Of the search for the widest range. */
const HALVINGS = 64;
/** That a suggested price is rounded to. */
const SIGNIFICANT_DIGITS = 6;

/** Bin ids, or distances from the active bin where the request counts from there. */
export function resolve(asked: Bins, pool: Dlmm): Range {
  const bins = stated(asked, pool);
  if (!bins) {
    const floor = asked.kind === 'prices' ? 'Prices must be above zero' : 'Percentages must be above -100';
    throw new PlanError('InvalidRange', `${floor}, and the lower comes first`);
  }
  if (!(widthOf(bins) > MAX_POSITION_BINS)) return bins;
  const fitting = widest(asked, pool);
  const excess = `${widthOf(bins)} bins are more than the ${MAX_POSITION_BINS} that a position holds`;
  throw new RangeBeyondPosition(`${excess}; the widest range that fits is ${inWords(fitting)}`, fitting);
}

export function naturalBins(existing: Range | undefined, from: SourcePosition): Bins {
  const { width = DEFAULT_WIDTH, bins = EVERY_BIN } = from;
  if (!existing)
    return { kind: 'relative', lowest: -Math.floor(width / 2), highest: Math.floor((width - 1) / 2) };
  const lowest = Math.max(existing.lowest, bins.lowest);
  return { kind: 'fixed', lowest, highest: Math.min(existing.highest, bins.highest) };
}

function stated({ kind, lowest, highest }: Bins, pool: Dlmm): Range | undefined {
  if (kind === 'prices') return covering(lowest, highest, pool);
  return kind === 'percent' ? covering(1 + lowest / 100, 1 + highest / 100, pool) : { lowest, highest };
}

function covering(lowest: number, highest: number, { account }: Dlmm): Range | undefined {
  if (!(lowest > 0 && lowest <= highest && highest < Infinity)) return undefined;
  const bin = (price: number): number => Math.log(price) / Math.log1p(account.binStep / 10_000);
  return {
    lowest: Math.floor(bin(lowest) + PRICE_TOLERANCE),
    highest: Math.ceil(bin(highest) - PRICE_TOLERANCE),
  };
}

/** `asked`, with both ends drawn towards the price in proportion until it fits. */
function widest(asked: Bins, pool: Dlmm): Bins {
  let fitting = 0;
  for (let halvings = 1; halvings <= HALVINGS; halvings++) {
    const bins = stated(narrowed(asked, fitting + 2 ** -halvings, pool), pool);
    if (!bins || widthOf(bins) <= MAX_POSITION_BINS) fitting += 2 ** -halvings;
  }
  return narrowed(asked, fitting, pool);
}

/** `share` of the range, rounded inwards to numbers that a person would type. */
function narrowed({ kind, lowest, highest }: Bins, share: number, pool: Dlmm): Bins {
  const price = { relative: 0, percent: 0, fixed: pool.active, prices: pool.price }[kind];
  const nearest = Math.min(Math.max(price, lowest), highest);
  const drawn = (end: number, round: (value: number) => number): number => {
    const exact = nearest + (end - nearest) * share;
    const decimals =
      kind === 'prices' ? SIGNIFICANT_DIGITS - 1 - Math.floor(Math.log10(exact)) : kind === 'percent' ? 2 : 0;
    return round(exact * 10 ** decimals) / 10 ** decimals;
  };
  return { kind, lowest: drawn(lowest, Math.ceil), highest: drawn(highest, Math.floor) };
}

function inWords({ kind, lowest, highest }: Bins): string {
  return {
    relative: `bins ${lowest}..${highest} from the active one`,
    fixed: `bins ${lowest}..${highest}`,
    prices: `prices ${lowest}..${highest} in base units`,
    percent: `${lowest}%..${highest}%`,
  }[kind];
}
