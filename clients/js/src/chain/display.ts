// Amounts, prices and names as a wallet shows them.
import { type Address, isAddress } from '@solana/kit';

import { PlanError } from '../model/error.js';
import { highestThat, MAX_U64 } from '../model/integer.js';
import type { Pair } from '../model/pair.js';
import { WRAPPED_SOL } from './addresses.js';
import type { TokenInfo } from './metadata.js';
import { printable } from './text.js';

/** All that an amount's text depends on. */
export type Scale = Pick<TokenInfo, 'decimals' | 'multiplier' | 'roundsToNearest'>;

/** For lamports. */
export const SOL: Scale = { decimals: 9, multiplier: 1 };

/** Exact, or cut towards zero after `maxDecimals`. A negative amount keeps its sign. */
export function formatAmount(token: Scale, amount: bigint, maxDecimals = token.decimals): string {
  const digits = String(shown(token, amount < 0n ? -amount : amount)).padStart(token.decimals + 1, '0');
  const point = digits.length - token.decimals;
  const fraction = digits.slice(point, point + maxDecimals).replace(/0+$/, '');
  const text = digits.slice(0, point) + (fraction && `.${fraction}`);
  return amount < 0n && text !== '0' ? `-${text}` : text;
}

/**
 * The fewest base units that a wallet shows as `text`, or else the most that it shows as less. So what
 * `formatAmount` prints reads back as itself, and never as more than was printed.
 */
export function parseAmount(token: Scale, text: string): bigint {
  const wanted = parseDecimal(text, token.decimals);
  if (shown(token, MAX_U64) < wanted) throw invalid(text, 'is too large');
  const less = highestThat(-1n, MAX_U64, (amount) => amount < 0n || shown(token, amount) < wanted);
  return shown(token, less + 1n) > wanted ? less : less + 1n;
}

/** An amount, `all` or a percentage, for a journey's funds. */
export function parseQuantity(token: Scale, text: string): bigint | { shareBps: number } {
  const percent = /^all$/i.test(text.trim()) ? '100' : /^(.*)%\s*$/.exec(text)?.[1];
  if (percent === undefined) return parseAmount(token, text);
  const shareBps = Number(parseDecimal(percent, 2));
  if (shareBps > 10_000) throw invalid(text, 'is more than everything');
  return { shareBps };
}

/** From base units of B for one of A, to B for one A as a wallet shows them. */
export function uiPrice(tokens: Pair<Scale>, inBaseUnits: number): number {
  const { a, b } = tokens;
  return inBaseUnits * (b.multiplier / a.multiplier) * 10 ** (a.decimals - b.decimals);
}

/** The reverse of `uiPrice`. */
export function basePrice(tokens: Pair<Scale>, asShown: number): number {
  return asShown / uiPrice(tokens, 1);
}

/** The mint of a, b, x, y, SOL, an address or one of the two tokens' symbols, in either case. */
export function findMint({ a, b }: Pair<TokenInfo>, name: string): Address {
  if (isAddress(name)) return name;
  const wanted = name.toLowerCase();
  const claimants = [a, b].filter(({ symbol }) => symbol?.toLowerCase() === wanted).map(({ mint }) => mint);
  const reserved = new Map(
    Object.entries({ sol: WRAPPED_SOL, a: a.mint, x: a.mint, b: b.mint, y: b.mint }),
  ).get(wanted);
  const [mint, rival] = reserved ? [reserved] : claimants;
  const [quoted, choices] = [`"${printable(name, 64)}"`, `Write a for ${a.mint}, or b for ${b.mint}`];
  if (rival)
    throw new PlanError(
      'AmbiguousSymbol',
      `Both of the pool's tokens claim the symbol ${quoted}. ${choices}`,
    );
  const shadow = [a, b].find(
    (token) => token.reservedSymbol?.toLowerCase() === wanted && token.mint !== mint,
  );
  if (shadow && mint && wanted !== 'sol') {
    const clash = `it is the symbol of ${shadow.mint}, and the pool's name for ${mint}`;
    throw new PlanError(
      'AmbiguousSymbol',
      `${quoted} is ambiguous: ${clash}. Write the address of the one that you mean`,
    );
  }
  if (!mint) throw new PlanError('MintNotInPool', `${quoted} is not in this pool. ${choices}`);
  return mint;
}

/** A symbol that both tokens claim tells neither from the other, so their labels become their mints. */
export function toldApart(tokens: Pair<TokenInfo>): Pair<TokenInfo> {
  const { a, b } = tokens;
  return a.label.toLowerCase() === b.label.toLowerCase()
    ? { a: { ...a, label: a.mint }, b: { ...b, label: b.mint } }
    : tokens;
}

/** Token-2022 scales in floating point. */
function shown({ multiplier, roundsToNearest }: Scale, amount: bigint): bigint {
  const scaled = Math.min(Number(amount) * multiplier, 2 ** 128);
  return multiplier === 1 ? amount : BigInt(roundsToNearest ? Math.round(scaled) : Math.trunc(scaled));
}

function parseDecimal(text: string, decimals: number): bigint {
  if (text.includes(','))
    throw invalid(text, 'is ambiguous. Write it without a comma, with a point before any decimals');
  const [, whole = '', written = ''] = /^(\d*)\.?(\d*)$/.exec(text.trim()) ?? [];
  if (whole + written === '')
    throw invalid(text, 'is not an amount. Use digits and at most one point, as in 1500.25');
  const fraction = written.replace(/0+$/, '');
  if (fraction.length > decimals)
    throw invalid(text, `has ${fraction.length} decimals, and at most ${decimals} exist`);
  return BigInt(whole + fraction.padEnd(decimals, '0'));
}

function invalid(text: string, fault: string): PlanError {
  return new PlanError('InvalidAmount', `"${printable(text, 64)}" ${fault}`);
}
