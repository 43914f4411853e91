/** A is DLMM's X and B its Y. */
export type Pair<T> = { a: T; b: T };
export type Side = keyof Pair<unknown>;

export const SIDES: readonly Side[] = ['a', 'b'];

export function otherSide(side: Side): Side {
  return side === 'a' ? 'b' : 'a';
}

export function pairOf<T>(value: (side: Side) => T): Pair<T> {
  return { a: value('a'), b: value('b') };
}

export async function awaitPair<T>(value: (side: Side) => Promise<T>): Promise<Pair<T>> {
  const [a, b] = await Promise.all([value('a'), value('b')]);
  return { a, b };
}
