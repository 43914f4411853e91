// Where a journey can swap, apart from Jupiter's API, whose lanes appear as it is asked.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../errors.js';
import type { Stages } from '../plan/assembly.js';
import type { Venue } from '../plan/journey.js';
import type { VenueId } from '../plan/quote.js';
import { takesAnything, wantedBy } from '../plan/sink.js';
import { skipped, type Warning, warning } from '../plan/warning.js';
import { loadPool } from '../pools/index.js';
import type { Lane } from './lane.js';
import { lanesOf, usableLanesOf } from './pool.js';
import { givenLane, type Rate } from './route.js';
import { poolsBetween } from './search.js';

export type Venues = { lanes: Lane[]; warnings: Warning[]; wereNamed: boolean };

/** What simulations of earlier attempts have shown. `rates` are of the caller's own routes, by input mint. */
export type Findings = { failed: Map<VenueId, Refusal>; rates: Map<Address, Rate> };

export function loadVenues(
  { context, yielded, goal }: Stages,
  named: readonly Venue[],
  { failed, rates }: Findings,
): Venues {
  const { reader, owner } = context;
  const venues: Venues = { lanes: [], warnings: [], wereNamed: named.length > 0 };
  if (takesAnything(goal)) return venues;
  const mints = [
    ...new Set([...yielded.held.map(({ token }) => token), ...wantedBy(goal)].map(({ mint }) => mint)),
  ];

  // The entered pool is the sink's own to swap in. The one that is left is a venue, as it is left.
  const [left, entered] = [yielded.leaving?.exit.after, goal.entrance?.pool];
  if (left && left.address !== entered?.address)
    venues.lanes.push(...lanesOf(left, yielded.leaving?.pool.price));
  const search = (): Address[] => {
    const found = caught(() => poolsBetween(reader, mints));
    if (!(found instanceof Error)) return found;
    venues.warnings.push(warning({ code: 'SearchRefused', what: 'other pools', reason: found.message }));
    return [];
  };
  const addresses = new Set(
    named.flatMap((venue) =>
      venue.kind === 'pool' ? venue.address : venue.kind === 'search' ? search() : [],
    ),
  );
  const others = [...addresses].filter(
    (address) => address !== left?.address && address !== entered?.address,
  );
  reader.each(others, (address) => {
    const lanes =
      failed.get(address) ?? caught(() => usableLanesOf(loadPool(reader, address, owner.address), mints));
    if (lanes instanceof Error) venues.warnings.push(skipped(address, lanes));
    else venues.lanes.push(...lanes);
  });
  for (const venue of named)
    if (venue.kind === 'route') venues.lanes.push(givenLane(context, venue, rates.get(venue.inputMint)));
  return venues;
}
