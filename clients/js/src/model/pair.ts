import { excess } from './integer.js';

/** A is DLMM's X and B its Y. */
export type Pair<T> = { a: T; b: T };
export type Side = keyof Pair<unknown>;

export const SIDES: readonly Side[] = ['a', 'b'];
export const ZERO: Readonly<Pair<bigint>> = { a: 0n, b: 0n };

export function otherSide(side: Side): Side {
  return side === 'a' ? 'b' : 'a';
}

export function pairOf<T>(value: (side: Side) => T): Pair<T> {
  return { a: value('a'), b: value('b') };
}

export function mapPair<T, U>(pair: Pair<T>, convert: (value: T, side: Side) => U): Pair<U> {
  return pairOf((side) => convert(pair[side], side));
}

/** `first` on `side` and `second` on the other. */
export function oriented<T>(side: Side, first: T, second: T): Pair<T> {
  return side === 'a' ? { a: first, b: second } : { a: second, b: first };
}

export function addPairs(one: Pair<bigint>, other: Pair<bigint>): Pair<bigint> {
  return pairOf((side) => one[side] + other[side]);
}

export function isZero({ a, b }: Pair<bigint>): boolean {
  return a === 0n && b === 0n;
}

/** No side falls below zero. */
export function lessPair(one: Pair<bigint>, other: Pair<bigint>): Pair<bigint> {
  return pairOf((side) => excess(one[side], other[side]));
}

/** `held` after a swap. */
export function traded(held: Pair<bigint>, input: Side, amountIn: bigint, amountOut: bigint): Pair<bigint> {
  return oriented(input, held[input] - amountIn, held[otherSide(input)] + amountOut);
}

/** In either order. */
export function isSamePair<T>({ a, b }: Pair<T>, other: Pair<T>): boolean {
  return [a, b].every((each) => each === other.a || each === other.b);
}
