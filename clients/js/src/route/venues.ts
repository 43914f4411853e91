// Where a journey can swap, apart from Jupiter's API, whose routes appear as it is asked.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import type { VenueId } from '../model/quote.js';
import { skipped, type Warning } from '../model/warning.js';
import type { Context } from '../chain/context.js';
import { loadPool } from '../amm/index.js';
import { allBalances, distinctPools, type Endpoints, hasSwaps, poolsOf } from './endpoints.js';
import type { Route } from './index.js';
import { givenRoute, type JupiterSwap, type Rate } from './jupiter/given.js';
import type { JupiterApi } from './jupiter/index.js';
import { type Market, marketOf } from './market.js';
import { bothRoutes, usableRoutes } from './pool.js';
import { poolsBetween } from './search.js';

export type Venue =
  /** A DAMM v2, DLMM or DAMM v1 pool. */
  | { kind: 'pool'; address: Address }
  /** Every pool of the journey's tokens that the RPC can find. */
  | { kind: 'search' }
  /** See `createJupiterApi`. */
  | { kind: 'jupiter'; api: JupiterApi }
  /** A route that you already have, quoted for any amount. It takes all of its input token. */
  | ({ kind: 'route' } & JupiterSwap);

/** The journey's own pools are the first `markets`. */
export type Venues = { routes: Route[]; markets: Market[]; warnings: Warning[]; wereNamed: boolean };

/** What simulations of earlier attempts have shown. `rates` are of the caller's own routes, by input mint. */
export type Findings = { failed: Map<VenueId, Refusal>; rates: Map<Address, Rate> };

export function loadVenues(
  context: Context,
  named: readonly Venue[],
  ends: Endpoints,
  findings: Findings,
): Venues {
  const { reader, owner } = context;
  const { source, destination } = ends;
  const { failed, rates } = findings;
  const venues: Venues = {
    routes: [],
    markets: distinctPools(ends).map(marketOf),
    warnings: [],
    wereNamed: named.length > 0,
  };

  const mints = allBalances(ends).map(({ token }) => token.mint);

  // The entered pool is the sink's own to swap in. The one that is left is a venue, as it is left.
  if (source && source.pool.address !== destination.target?.pool.address)
    venues.routes.push(...bothRoutes(source.planned.after, source.pool.price));
  const used = new Set(poolsOf(ends).map(({ address }) => address));
  const own = used.size;
  const searched = new Set<Address>();
  for (const venue of named) {
    if (venue.kind === 'pool') used.add(venue.address);
    if (venue.kind !== 'search') continue;
    const { pools, warnings } = poolsBetween(reader, mints, [...used]);
    for (const set of [searched, used]) pools.forEach((address) => set.add(address));
    venues.warnings.push(...warnings);
  }
  const others = [...used].slice(own);
  // Every pool is read before any is weighed, since a rerun repeats the work.
  const pools = reader.each(
    others,
    (address) => failed.get(address) ?? caught(() => loadPool(reader, address, owner.address)),
  );
  pools.forEach((pool, index) => {
    const error =
      pool instanceof Error
        ? pool
        : caught(() => {
            venues.routes.push(...usableRoutes(pool, mints));
            venues.markets.push(marketOf(pool));
          });
    const address = others[index] as Address;
    // A search finds many dead pools, which the user never asked about.
    if (error && (failed.has(address) || !searched.has(address)))
      venues.warnings.push(skipped(address, error));
  });
  for (const venue of named.filter((each) => each.kind === 'route')) {
    const route = givenRoute(context, venue, rates.get(venue.inputMint));
    venues.routes.push(route);
    venues.markets.push(route.market);
  }
  // With nothing to swap, they only show the market price.
  return hasSwaps(destination) ? venues : { ...venues, routes: [] };
}
