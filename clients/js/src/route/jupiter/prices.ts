// The questions that ask Jupiter what a token is worth.
import type { Address } from '@solana/kit';

import { truncate } from '../../model/integer.js';
import type { Pair } from '../../model/pair.js';
import { worthOf } from '../../model/price.js';
import { mintsOf, type Pool } from '../../amm/pool.js';
import { NEAR_PRICE } from '../../amm/worth.js';
import { type Endpoints, poolsOf } from '../endpoints.js';
import { type Market, Valuation } from '../market.js';
import type { Answers } from './answers.js';
import type { Jupiter } from './venue.js';

/** A round trip that loses more than this share shows no price. */
const WIDEST_SPREAD = 0.1;

/** For each route's tokens that `pools` do not price, and for each of the journey's pools that is its own market. */
export function askForPrices(jupiter: Jupiter, ends: Endpoints, pools: readonly Market[]): void {
  if (jupiter.hasFailed) return;
  const forRoutes = jupiter.callsLeft;
  jupiter.callsLeft = jupiter.priceCallsLeft;
  priceRoutesAndPools(
    jupiter,
    ends,
    pools.filter(({ depth }) => depth !== undefined),
  );
  jupiter.priceCallsLeft = jupiter.callsLeft;
  jupiter.callsLeft = jupiter.hasFailed ? 0 : forRoutes;
}

function priceRoutesAndPools(jupiter: Jupiter, ends: Endpoints, markets: Market[]): void {
  const valuedIn = ({ b }: Pair<Address>): Valuation => new Valuation(b, markets);
  let unchecked = poolsOf(ends).filter(
    (pool) => valuedIn(mintsOf(pool)).check(pool.address).check.source === pool.address,
  );
  const sounded: Answers[] = [];
  for (const route of jupiter.routes) {
    const { mints } = route.market();
    const isPriced = valuedIn(mints).prices.has(mints.a);
    if (!isPriced || jupiter.routes.length === 1) jupiter.ask(route, route.smallAmount());
    const others = unchecked.filter((pool) => !isSamePair(mintsOf(pool), mints));
    if (route.smallAmount() > 0n || (isPriced && others.length === unchecked.length)) continue;
    markets.push(route.market());
    sounded.push(route);
    unchecked = others;
  }
  const held = ends.balances.map(({ token, amount }) => ({ mint: token.mint, amount }));
  for (const pool of unchecked) {
    const mints = mintsOf(pool);
    if (jupiter.pairs.some((known) => isSamePair(known.mints, mints))) continue;
    const market = roundTrip(jupiter, pool, worthOf(valuedIn(mints).prices, held));
    jupiter.pairs = [...jupiter.pairs, { mints, market }];
  }
  for (const route of sounded.filter(({ rateBack }) => rateBack === undefined)) {
    const { amountOut } = route.covering(0n);
    const paid = jupiter.pays({ a: route.output.mint, b: route.input.mint }, amountOut);
    route.rateBack = paid === undefined ? undefined : Number(paid) / Number(amountOut);
  }
}

/**
 * From B to A and back, for the pool's depth or the journey's `worth` if that is more. A market that loses less on
 * that than the pool would is the deeper one.
 */
function roundTrip(jupiter: Jupiter, pool: Pool, worth: number): Market | undefined {
  const mints = mintsOf(pool);
  const size = truncate(Math.max(worth, pool.depth()));
  const bought = jupiter.pays({ a: mints.b, b: mints.a }, size);
  const sold = bought && jupiter.pays(mints, bought);
  const ask = Number(size) / Number(bought);
  const bid = Number(sold) / Number(bought);
  const spread = 1 - bid / ask;
  if (!(spread < WIDEST_SPREAD)) return undefined;
  // A gain means that one way went through a stale pool, most likely this one.
  const gap = (price: number): number => Math.abs(Math.log(price / pool.price));
  const price = spread < 0 ? (gap(ask) > gap(bid) ? ask : bid) : Math.sqrt(ask * bid);
  const depth = (Number(size) * (NEAR_PRICE - 1)) / Math.max(spread, Number.EPSILON);
  return { venue: 'jupiter', mints, price, depth };
}

function isSamePair({ a, b }: Pair<Address>, other: Pair<Address>): boolean {
  return [a, b].every((mint) => mint === other.a || mint === other.b);
}
