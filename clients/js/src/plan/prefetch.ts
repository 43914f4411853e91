// Reads ahead, so that a quote waits for few round trips.
import type { Address } from '@solana/kit';

import { type Context, RENT } from '../chain/context.js';
import { DEPLOYMENT_TABLE } from '../chain/lookup-table.js';
import { wantTokens } from '../chain/token.js';
import { positionOfNft } from '../amm/damm-v2/position.js';
import { loadPool, mintsIn, poolOf } from '../amm/index.js';
import { findPools } from '../amm/search.js';
import { pairsOf } from '../route/search.js';
import type { Journey } from './journey.js';

/** Asks for all that the journey names, and for what that leads to, so that the stages seldom wait. */
export function prefetch(context: Context, { source, sink, venues = [], agreement }: Journey): void {
  const { reader, owner } = context;
  const funds = source.kind === 'wallet' ? source.funds : [];
  const named = [...funds, ...(sink.kind === 'token' ? [sink] : [])].map(({ mint }) => mint);
  const mints = [...named, ...(agreement?.limits.prices.keys() ?? [])];
  wantTokens(
    reader,
    [
      ...mints,
      ...venues.flatMap((venue) => (venue.kind === 'route' ? [venue.inputMint, venue.outputMint] : [])),
    ],
    owner.address,
  );
  reader.want([owner.address, RENT, DEPLOYMENT_TABLE, ...funds.map(({ account }) => account)]);

  const pools = venues.map((venue): Address | undefined =>
    venue.kind === 'pool' ? venue.address : undefined,
  );
  for (const end of [source, sink]) {
    if (end.kind !== 'position') continue;
    const { position } = end;
    pools.push(end.pool);
    if (typeof position === 'string') reader.start(() => pools.push(poolOf(reader, position, owner.address)));
    else if (position)
      for (const key of [position.address, positionOfNft(position.address)])
        reader.start(() => poolOf(reader, key, owner.address));
  }
  for (const pool of pools)
    if (pool) reader.start(() => loadPool(reader, pool, owner.address).prefetch?.(context));
  // The searches need only the pools' mints, so they run beside the reads that the pools lead to.
  if (venues.some(({ kind }) => kind === 'search')) {
    const traded = new Set(mints);
    for (const pool of pools)
      if (pool) reader.start(() => mintsIn(reader, pool).forEach((mint) => traded.add(mint)));
    for (const wanted of pairsOf([...traded])) reader.start(() => findPools(reader, wanted));
  }
}
