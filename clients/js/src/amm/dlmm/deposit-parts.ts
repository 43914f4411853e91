// Cuts a wide shape into deposits that each fit a transaction, and that add up to it with no step.
//
// The program starts every slope from nothing at an end of its own bins. So a run of bins under a sloping shape takes
// two deposits: a flat one, and the slope on top of it.
import { StrategyType, type ZapInReceipt } from '../../generated/zap/index.js';
import { refused } from '../../model/error.js';
import { isZero, mapPair, oriented, type Pair, pairOf, type Side, SIDES } from '../../model/pair.js';
import { extentOf, type Range, shifted, union, widthOf } from '../../model/range.js';
import { addedBy, type DepositPart } from '../deposit.js';
import type { Dlmm } from './pool.js';
import type { BinAmounts } from './position.js';
import { activeAfter } from './quote.js';
import { heightAt, type Layout, shapedBins, shapeOf, spansOf, totalIn } from './shape.js';
import type { TargetBins } from './target.js';

/** For each token, distances from the active bin. */
type Run = Pair<Range>;

/** The bins that one transaction fills, with room for a swap if the price moves. */
const EMPTY_BINS = 220;
/** DLMM first settles the earnings of bins that hold something, so fewer of those fit. */
const FILLED_BINS = 160;
/** A part with less for each bin could round to nothing, and so stop the journey half way. */
const LEAST_UNITS_PER_BIN = 2;
const NO_BINS: Range = { lowest: 0, highest: -1 };

/** The first holds the price, since it is the one that a moving price changes. */
export function depositParts(
  pool: Dlmm,
  target: TargetBins,
  receipt: ZapInReceipt,
  bins: readonly BinAmounts[],
): DepositPart[] {
  const { strategy, existing } = target;
  const active = activeAfter(receipt);
  // The program gives the active bin the other token where that makes the sides meet.
  const inActive = bins.find(({ id, amounts }) => id === active && !isZero(amounts));
  const favorX = inActive ? inActive.amounts.a > 0n : target.favorX;
  const layout: Layout = { bins: extentOf(bins) ?? NO_BINS, active, strategy, favorX, isFixed: true };
  const spans = spansOf(layout);
  const totals = mapPair(shapeOf(pool, layout), totalIn);
  const amounts = addedBy(pool, receipt);

  // Nothing, if neither token has enough for each of its bins.
  const layer = (
    run: Run,
    shape: StrategyType,
    weight: (side: Side, distance: number) => number,
  ): DepositPart[] => {
    const shares = mapPair(run, (distances, side) => {
      const share =
        totalIn(shapedBins(pool, layout, side, distances, (at) => weight(side, at))) / totals[side];
      // DLMM deposits X by its value in whole units of Y.
      const units = share * Number(amounts[side]) * (side === 'a' ? Math.min(pool.priceOf(active), 1) : 1);
      return widthOf(distances) > 0 && units >= LEAST_UNITS_PER_BIN * widthOf(distances) ? share : 0;
    });
    const ids = {
      a: shifted(run.a, active),
      b: { lowest: active - run.b.highest, highest: active - run.b.lowest },
    };
    const filled = SIDES.filter((side) => shares[side] > 0).map((side) => ids[side]);
    return filled[0] ? [{ bins: filled.reduce(union), strategy: shape, shares }] : [];
  };
  const widest = !existing?.occupied.length && strategy === StrategyType.Spot ? EMPTY_BINS : FILLED_BINS;
  const parts = runsOf(layout, widest).flatMap((run) => {
    const flat = pairOf((side) => flatWeight(layout, spans[side], run[side]));
    const sloped = (side: Side, distance: number): number =>
      heightAt(layout, spans[side], distance) - flat[side];
    return [...layer(run, StrategyType.Spot, (side) => flat[side]), ...layer(run, strategy, sloped)];
  });
  if (parts.length === 0) throw refused('NothingToDeposit');
  return parts;
}

/**
 * How many bins of each side the first run takes. Its flat deposit has one height, so the two sides of the shape must
 * be as level at its ends as whole bins allow.
 */
function firstRun(layout: Layout, counts: Pair<number>, widest: number): Pair<number> {
  const spans = spansOf(layout);
  const ofWidth = (width: number): Pair<number> =>
    mapPair(counts, (count) =>
      Math.max(Math.floor((count * width) / Math.max(counts.a + counts.b, width)), Math.min(count, 1)),
    );
  const unevenness = (inner: Pair<number>): number => {
    const { a, b } = mapPair(spans, (span, side) => heightAt(layout, span, span.lowest + inner[side]));
    return Math.abs(a - b);
  };
  const mustChoose =
    layout.strategy === StrategyType.Curve && counts.a && counts.b && counts.a + counts.b > widest;
  const choices = Array.from({ length: mustChoose ? widest / 4 : 1 }, (_, fewer) => ofWidth(widest - fewer));
  return choices.reduce((best, next) => (unevenness(next) < unevenness(best) ? next : best));
}

function runsOf(layout: Layout, widest: number): Run[] {
  const spans = spansOf(layout);
  const counts = mapPair(spans, (span) => Math.max(widthOf(span), 0));
  const inner = firstRun(layout, counts, widest);
  const outerRuns = SIDES.flatMap((side) => {
    const outer = counts[side] - inner[side];
    const length = Math.ceil(outer / widest);
    const edge = (piece: number): number =>
      spans[side].lowest + inner[side] + Math.floor((outer * piece) / length);
    return Array.from({ length }, (_, piece) =>
      oriented(side, { lowest: edge(piece), highest: edge(piece + 1) - 1 }, NO_BINS),
    );
  });
  return [
    mapPair(spans, ({ lowest }, side) => ({ lowest, highest: lowest + inner[side] - 1 })),
    ...outerRuns,
  ];
}

/** The shape's weight just past the run's lower end, where the program's slope reaches nothing. */
function flatWeight(layout: Layout, span: Range, run: Range): number {
  if (layout.strategy !== StrategyType.BidAsk) return heightAt(layout, span, run.highest + 1);
  return run.lowest === span.lowest ? 0 : heightAt(layout, span, run.lowest - 1);
}
