// Finds other pools that trade a journey's tokens.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import { type Warning, warning } from '../model/warning.js';
import type { Reader } from '../chain/reader.js';
import { findPools, richest, type Wanted } from '../amm/search.js';

/** A popular pair has thousands of pools. Only this many are quoted. */
const VENUES_PER_PAIR = 6;

export function pairsOf(mints: readonly Address[]): Wanted[] {
  return mints.flatMap((token, index) =>
    mints.slice(index + 1).map((other) => ({ token, other, isOptional: true })),
  );
}

/** Leaves out the `known` pools. No failure of a search stops a plan: `warnings` say why some may be missing. */
export function poolsBetween(
  reader: Reader,
  mints: readonly Address[],
  known: readonly Address[],
): { pools: Address[]; warnings: Warning[] } {
  const errors: Refusal[] = [];
  const pools = reader.each(pairsOf(mints), (wanted) => {
    const found = findPools(reader, wanted);
    const others = found.pools.filter(({ address }) => !known.includes(address));
    const chosen = caught(() => richest(reader, wanted, others, VENUES_PER_PAIR));
    errors.push(...found.failures.values(), ...(chosen instanceof Error ? [chosen] : []));
    return chosen instanceof Error ? [] : chosen;
  });
  const warnings = errors
    .slice(0, 1)
    .map(({ message: reason }) => warning({ code: 'SearchRefused', what: 'other pools', reason }));
  return { pools: pools.flat(), warnings };
}
