import type { Address } from '@solana/kit';
import { type Amount, binPrice, formatAmount, type Pair, type Range, SOL, uiPrice } from 'zap-client';

import { poolAt, tokenOf } from './cluster.js';

const KINDS = { dammV2: 'DAMM v2', dlmm: 'DLMM', dammV1: 'DAMM v1' };
const DIGITS = 7;

export const short = (text: string): string => `${text.slice(0, 4)}…${text.slice(-4)}`;
export const symbol = (mint: Address): string => tokenOf(mint).label.replace(mint, short(mint));
export const percent = (bps: number): string => `${(bps / 100).toFixed(2)}%`;
export const price = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 5 });
export const sol = (lamports: bigint): string => (lamports ? `${formatAmount(SOL, lamports)}\u00a0SOL` : '');

/** As in "1.5 SOL + 2,000 USDC", a line each. It leaves zeros out. */
export function tokens(amounts: readonly Amount[]): string {
  const held = amounts.filter(({ amount }) => amount !== 0n);
  return held.map((each) => `${figure(each)}\u00a0${symbol(each.mint)}`).join('\n+\u00a0');
}

/** Cut to a few significant digits, so never to zero. */
function figure({ mint, amount }: Amount): string {
  const exact = formatAmount(tokenOf(mint), amount) as `${number}`;
  const options = { maximumSignificantDigits: DIGITS, maximumFractionDigits: 2 };
  return new Intl.NumberFormat('en', {
    ...options,
    roundingPriority: 'morePrecision',
    roundingMode: 'trunc',
  }).format(exact);
}

export function poolTokens(pool: Address, amounts: Pair<bigint>): string {
  const { a, b } = poolAt(pool).tokens;
  return tokens([
    { mint: a.mint, amount: amounts.a },
    { mint: b.mint, amount: amounts.b },
  ]);
}

export function pairName(pool: Address): string {
  const { a, b } = poolAt(pool).tokens;
  return `${symbol(a.mint)}/${symbol(b.mint)}`;
}

export function poolTerms(pool: Address): string {
  const { kind, feeBps } = poolAt(pool);
  return `${KINDS[kind]} · ${percent(feeBps)} fee`;
}

export const poolName = (pool: Address): string => `${pairName(pool)} · ${poolTerms(pool)}`;

/** From base units of B for one of A. */
export function poolPrice(pool: Address, inBaseUnits: number): string {
  const { tokens } = poolAt(pool);
  return `${price(uiPrice(tokens, inBaseUnits))}\u00a0${symbol(tokens.b.mint)}`;
}

export function priceRange(pool: Address, { lowest, highest }: Range): string {
  const [low, high] = [lowest, highest].map((bin) => price(binPrice(poolAt(pool), bin)));
  return `${low} to ${high} ${symbol(poolAt(pool).tokens.b.mint)}`;
}
