/** Both ends are included. */
export type Range = { lowest: number; highest: number };

export const EVERY_BIN: Range = { lowest: -Infinity, highest: Infinity };

export function widthOf({ lowest, highest }: Range): number {
  return highest - lowest + 1;
}

export function includes({ lowest, highest }: Range, id: number): boolean {
  return lowest <= id && id <= highest;
}

export function idsIn(range: Range): number[] {
  return Array.from({ length: widthOf(range) }, (_, offset) => range.lowest + offset);
}

export function shifted({ lowest, highest }: Range, by: number): Range {
  return { lowest: lowest + by, highest: highest + by };
}

export function widened({ lowest, highest }: Range, margin: number): Range {
  return { lowest: lowest - margin, highest: highest + margin };
}

export function union(one: Range, other: Range): Range {
  return { lowest: Math.min(one.lowest, other.lowest), highest: Math.max(one.highest, other.highest) };
}

/** From the first to the last. Undefined if there are none. */
export function extentOf(bins: readonly { id: number }[]): Range | undefined {
  const [first, last] = [bins[0], bins.at(-1)];
  return first && last && { lowest: first.id, highest: last.id };
}
