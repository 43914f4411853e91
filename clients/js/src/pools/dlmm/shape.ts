// How a deposit spreads over its bins. It follows the program in floating point, to within rounding.
import { StrategyType } from '../../generated/zap/index.js';
import { priceOfBin } from '../../math/dlmm/price.js';
import { truncate } from '../../math/integer.js';
import { mapPair, oriented, type Pair, pairOf, type Side } from '../../pair.js';
import type { Range } from '../../plan/journey.js';
import { idsIn, includes } from '../../range.js';
import { toFloat } from '../pool.js';
import type { Dlmm } from './index.js';
import type { BinAmounts } from './position.js';

/** A range of bins around `active`, which gets X if `favorX`. */
export type Layout = { bins: Range; active: number; strategy: StrategyType; favorX: boolean };

/** With fewer base units than this in a bin, the program undoes what rounding them down would leave. */
export const COARSE_UNITS_PER_BIN = 128;
const BISECTIONS = 40;

/** For each token, the distances from the active bin of its nearest and its farthest bin. */
function spansOf({ bins, active, favorX }: Layout): Pair<Range> {
  return {
    a: { lowest: Math.max(bins.lowest - active, Number(!favorX)), highest: bins.highest - active },
    b: { lowest: Math.max(active - bins.highest, Number(favorX)), highest: active - bins.lowest },
  };
}

export function sidesOf(layout: Layout): Pair<boolean> {
  return mapPair(spansOf(layout), ({ lowest, highest }) => lowest <= highest);
}

/** What lines that meet at the active bin cost. */
export function ratioOf(layout: Layout, binStep: number, price: number): Pair<number> {
  const sides = sidesOf(layout);
  if (!sides.a || !sides.b) return mapPair(sides, Number);
  return mapPair(spansOf(layout), (span, side) => {
    const [fall, height] = [
      side === 'a' ? 1 + binStep / 10_000 : 1,
      layout.strategy === StrategyType.Curve ? span.highest + 1 : 1,
    ];
    let [total, unitCost] = [0, side === 'a' ? 1 / price : 1];
    for (let distance = 0; distance <= span.highest; distance++) {
      if (distance >= span.lowest) total += (weightAt(layout, span, distance) / height) * unitCost;
      unitCost /= fall;
    }
    return total;
  });
}

/** What each bin gets of `budget`, lowest first, and the deposit's value in Y at its bins' prices. */
export function spread(
  pool: Dlmm,
  layout: Layout,
  budget: Pair<bigint>,
): { bins: BinAmounts[]; liquidity: bigint } {
  const { a, b } = pairOf((side) => fillSide(pool, layout, side, budget[side]));
  return { bins: [...b.bins.reverse(), ...a.bins], liquidity: truncate(a.value + b.value) };
}

function fillSide(
  pool: Dlmm,
  layout: Layout,
  side: Side,
  budget: bigint,
): { bins: BinAmounts[]; value: number } {
  const span = spansOf(layout)[side];
  const bins = idsIn(span).map((distance) => {
    const id = layout.active + (side === 'a' ? distance : -distance);
    return {
      id,
      weight: weightAt(layout, span, distance),
      price: side === 'a' ? toFloat(priceOfBin(pool.account.binStep, id)) : 1,
    };
  });
  const total = (term: (bin: (typeof bins)[number]) => number): number =>
    bins.reduce((sum, bin) => sum + term(bin), 0);
  // Each bin gets a whole multiple of its weight, and an even share of the rest, in units of Y.
  const [usable, weighted, flat] = [
    Number(budget) + Number(side === 'a' && budget > 0n) * 0.999,
    total((bin) => bin.weight / bin.price),
    total((bin) => 1 / bin.price),
  ];
  const scale = Math.floor(usable / weighted);
  let level = Math.floor((usable - scale * weighted) / flat);
  const unitsAt = (bin: (typeof bins)[number], height = level): number =>
    Math.floor((scale * bin.weight + height) / bin.price);

  const [nearest, top] = [bins[0]?.price ?? 0, bins.at(-1)?.price ?? 0];
  if (top > 1 && budget > 0n && budget < COARSE_UNITS_PER_BIN * bins.length) {
    for (let [halvings, rise] = [0, nearest]; halvings < BISECTIONS; halvings++, rise /= 2) {
      if (total((bin) => unitsAt(bin, level + rise)) <= budget) level += rise;
    }
  }
  const meanPrice = total((bin) => scale * bin.weight + level) / (scale * weighted + level * flat);
  // Floats hold 53 bits, so the last bin gives up what they would add to a vast budget.
  let left = budget;
  const take = (units: bigint): bigint => {
    const taken = units < left ? units : left;
    left -= taken;
    return taken;
  };
  const filled = bins.map((bin) => ({
    id: bin.id,
    amounts: oriented(side, take(truncate(unitsAt(bin))), 0n),
  }));
  return { bins: filled, value: Number(budget - left) * meanPrice || 0 };
}

function weightAt({ bins, active, strategy }: Layout, span: Range, distance: number): number {
  if (strategy === StrategyType.Spot) return 1;
  if (strategy === StrategyType.Curve) return span.highest + 1 - distance;
  // Both sides rise from one at the active bin, so they mirror each other.
  return distance + 1 - (includes(bins, active) ? 0 : span.lowest);
}
