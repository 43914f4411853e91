// How a deposit spreads over its bins. It follows the program in floating point, to within rounding.
import { StrategyType } from '../../generated/zap/index.js';
import { truncate } from '../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, pairOf, type Side, SIDES } from '../../model/pair.js';
import { idsIn, includes, type Range } from '../../model/range.js';
import { toFloat } from '../pool.js';
import { priceOfBin } from './math/price.js';
import type { Dlmm } from './pool.js';
import type { BinAmounts } from './position.js';
import type { BinHolding } from './worth.js';

/** A range of bins around `active`, which gets X if `favorX`. */
export type Layout = {
  bins: Range;
  active: number;
  strategy: StrategyType;
  favorX: boolean;
  isFixed: boolean;
};
export type ShapedBin = { price: number; amount: number };
/** One token's bin. `price` turns that token into Y. */
type Slot = { id: number; distance: number; weight: number; price: number };
/** A bin gets `intercept + slope * distance`, valued in Y. */
type Line = { intercept: number; slope: number };

/** With fewer base units than this in a bin, the program undoes what rounding them down would leave. */
export const COARSE_UNITS_PER_BIN = 128;
const BISECTIONS = 40;
/** A fixed range mends a step of more than 0.8% between its lines. */
export const VISIBLE_STEP = 2 ** -7;

/** For each token, the distances from the active bin of its nearest and its farthest bin. */
export function spansOf({ bins, active, favorX }: Layout): Pair<Range> {
  return {
    a: { lowest: Math.max(bins.lowest - active, Number(!favorX)), highest: bins.highest - active },
    b: { lowest: Math.max(active - bins.highest, Number(favorX)), highest: active - bins.lowest },
  };
}

export function sidesOf(layout: Layout): Pair<boolean> {
  return mapPair(spansOf(layout), ({ lowest, highest }) => lowest <= highest);
}

/** Each token's bins, nearest first, with its base units for one unit of the shape's height. */
export function shapeOf(pool: Dlmm, layout: Layout): Pair<ShapedBin[]> {
  return mapPair(spansOf(layout), (span, side) =>
    shapedBins(pool, layout, side, span, (distance) => heightAt(layout, span, distance)),
  );
}

/** The bins at `distances` on one side, nearest first, with any weights. */
export function shapedBins(
  pool: Dlmm,
  { active }: Layout,
  side: Side,
  distances: Range,
  weight: (distance: number) => number,
): ShapedBin[] {
  const step = side === 'a' ? pool.step : 1 / pool.step;
  const bins: ShapedBin[] = [];
  let price = pool.priceOf(active) * step ** distances.lowest;
  for (let distance = distances.lowest; distance <= distances.highest; distance++, price *= step)
    bins.push({ price, amount: weight(distance) / (side === 'a' ? price : 1) });
  return bins;
}

/** A bin's value, at its own price, for one unit of the shape's height. */
export function heightAt(layout: Layout, span: Range, distance: number): number {
  return weightAt(layout, span, distance) / (layout.strategy === StrategyType.Curve ? span.highest + 1 : 1);
}

/** The ratio of the two tokens that gives the shape no step at the active bin. */
export function ratioOf(shape: Pair<ShapedBin[]>): Pair<number> {
  return shape.a[0] && shape.b[0]
    ? mapPair(shape, totalIn)
    : mapPair(shape, (bins) => Math.sign(bins.length));
}

/** About what each bin gets of `amounts`. */
export function holdingsOf(shape: Pair<ShapedBin[]>, amounts: Pair<number>): BinHolding[] {
  return SIDES.flatMap((side) => {
    const height = amounts[side] / totalIn(shape[side]);
    return shape[side].map(({ price, amount }) => ({ price, amounts: oriented(side, amount * height, 0) }));
  });
}

export function totalIn(bins: readonly ShapedBin[]): number {
  return bins.reduce((sum, { amount }) => sum + amount, 0);
}

/** What each bin gets of `budget`, lowest first, and the deposit's value in Y at its bins' prices. */
export function spread(
  pool: Dlmm,
  layout: Layout,
  budget: Pair<bigint>,
): { bins: BinAmounts[]; liquidity: bigint } {
  const slots = pairOf((side) => slotsOf(pool, layout, side));
  const lines = pairOf((side) => fitLine(slots[side], usable(side, budget[side])));
  const hasLine = (side: Side): boolean =>
    slots[side].length > 1 &&
    Math.min(Number(budget[side]), lines[side].intercept) >= COARSE_UNITS_PER_BIN * slots[side].length;
  // Where no swap could join a fixed range's lines, the shorter side leans to the other, and then the longer.
  const shorter = slots.a.length < slots.b.length ? 'a' : 'b';
  for (const side of layout.isFixed && SIDES.every(hasLine) ? ([shorter, otherSide(shorter)] as const) : []) {
    if (stepOf(mapPair(lines, ({ intercept }) => intercept)) > VISIBLE_STEP)
      lines[side] = leaning(slots[side], usable(side, budget[side]), lines[otherSide(side)].intercept);
  }
  const { a, b } = pairOf((side) => fillSide(slots[side], lines[side], side, budget[side]));
  return { bins: [...b.bins.reverse(), ...a.bins], liquidity: truncate(a.value + b.value) };
}

/** The gap between two heights, as a share of the higher. */
export function stepOf({ a, b }: Pair<number>): number {
  return Math.abs(a - b) / Math.max(a, b) || 0;
}

/** Nearest first. */
function slotsOf(pool: Dlmm, layout: Layout, side: Side): Slot[] {
  const span = spansOf(layout)[side];
  return idsIn(span).map((distance) => {
    const id = layout.active + (side === 'a' ? distance : -distance);
    const price = side === 'a' ? toFloat(priceOfBin(pool.account.binStep, id)) : 1;
    return { id, distance, price, weight: weightAt(layout, span, distance) };
  });
}

/** DLMM rounds each bin's X down, so a total just short of one more unit still fits. */
function usable(side: Side, budget: bigint): number {
  return Number(budget) + Number(side === 'a' && budget > 0n) * 0.999;
}

/** Each bin gets a whole multiple of its weight, at most `steepest`, and an even share of the rest. */
function fitLine(slots: Slot[], budget: number, steepest = Infinity): Line {
  const weighted = total(slots, ({ weight, price }) => weight / price);
  const flat = total(slots, ({ price }) => 1 / price);
  const scale = Math.min(Math.floor(budget / weighted), steepest);
  const level = Math.floor((budget - scale * weighted) / flat);
  const [{ weight = 0, distance = 0 } = {}, next] = slots;
  const slope = scale * ((next?.weight ?? weight) - weight);
  return { intercept: scale * weight + level - slope * distance, slope };
}

/** The line that starts nearest to `target`, given that no bin takes less than nothing. */
function leaning(slots: Slot[], budget: number, target: number): Line {
  const flat = fitLine(slots, budget, 0).intercept;
  const ramp = slots.map((slot, index) => ({
    ...slot,
    weight: target > flat ? slots.length - 1 - index : slot.distance,
  }));
  const { intercept, slope } = fitLine(ramp, budget);
  return fitLine(ramp, budget, Math.round(Math.abs((slope * (target - flat)) / (intercept - flat))));
}

function fillSide(
  slots: Slot[],
  line: Line,
  side: Side,
  budget: bigint,
): { bins: BinAmounts[]; value: number } {
  let { intercept } = line;
  const valueOf = (slot: Slot, height = intercept): number => height + line.slope * slot.distance;
  const unitsAt = (slot: Slot, height = intercept): number => Math.floor(valueOf(slot, height) / slot.price);

  const [nearest, top] = [slots[0]?.price ?? 0, slots.at(-1)?.price ?? 0];
  if (top > 1 && budget > 0n && budget < COARSE_UNITS_PER_BIN * slots.length) {
    for (let [halvings, rise] = [0, nearest]; halvings < BISECTIONS; halvings++, rise /= 2) {
      if (total(slots, (slot) => unitsAt(slot, intercept + rise)) <= budget) intercept += rise;
    }
  }
  const meanPrice = total(slots, valueOf) / total(slots, (slot) => valueOf(slot) / slot.price);
  // Floats hold 53 bits, so the last bin gives up what they would add to a vast budget.
  let left = budget;
  const take = (units: bigint): bigint => {
    const taken = units < left ? units : left;
    left -= taken;
    return taken;
  };
  const bins = slots.map((slot) => ({
    id: slot.id,
    amounts: oriented(side, take(truncate(unitsAt(slot))), 0n),
  }));
  return { bins, value: Number(budget - left) * meanPrice || 0 };
}

function total(slots: Slot[], term: (slot: Slot) => number): number {
  return slots.reduce((sum, slot) => sum + term(slot), 0);
}

function weightAt({ bins, active, strategy }: Layout, span: Range, distance: number): number {
  if (strategy === StrategyType.Spot) return 1;
  if (strategy === StrategyType.Curve) return span.highest + 1 - distance;
  // Both sides rise from one at the active bin, so they mirror each other.
  return distance + 1 - (includes(bins, active) ? 0 : span.lowest);
}
