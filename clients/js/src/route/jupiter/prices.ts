// The questions that ask Jupiter what a token is worth.
import type { Address } from '@solana/kit';

import { MAX_U64, min, truncate } from '../../model/integer.js';
import { isSamePair, type Pair } from '../../model/pair.js';
import { worthOf } from '../../model/price.js';
import { mintsOf, type Pool } from '../../amm/pool.js';
import { NEAR_PRICE } from '../../amm/worth.js';
import { type Endpoints, poolsOf } from '../endpoints.js';
import { type Market, Valuation } from '../market.js';
import type { Answers } from './answers.js';
import type { Jupiter } from './venue.js';

/** A round trip that loses more than this share shows no price. */
const WIDEST_SPREAD = 0.1;
/** An amount this many times the journey's uses up a thin, stale pool, and so reaches the market behind it. */
const PAST_STALE_POOLS = 100n;

/** From `size` of B to A, and back. Prices are base units of B for one of A. */
type RoundTrip = { mints: Pair<Address>; size: bigint; ask: number; bid: number; spread: number };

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
  let unchecked = poolsOf(ends).filter((pool) => isOwnMarket(pool, markets));
  const sounded: Answers[] = [];
  for (const route of jupiter.routes) {
    const { mints } = route.market();
    const isPriced = valuedIn(mints).prices.has(mints.a);
    if (!isPriced || jupiter.routes.length === 1) jupiter.ask(route, route.smallAmount());
    // A route that looks thinner than the pool may have been asked for too little to tell.
    const outranks = (pool: Pool): boolean =>
      isSamePair(mintsOf(pool), mints) && !isOwnMarket(pool, [...markets, route.market()]);
    if (route.smallAmount() > 0n || (isPriced && !unchecked.some(outranks))) continue;
    markets.push(route.market());
    sounded.push(route);
    unchecked = unchecked.filter((pool) => !isSamePair(mintsOf(pool), mints));
  }
  const held = ends.balances.map(({ token, amount }) => ({ mint: token.mint, amount }));
  for (const pool of unchecked) {
    const mints = mintsOf(pool);
    if (jupiter.pairs.some((known) => isSamePair(known.mints, mints))) continue;
    const market = marketBeside(jupiter, pool, worthOf(valuedIn(mints).prices, held));
    jupiter.pairs = [...jupiter.pairs, { mints, market }];
  }
  for (const route of sounded.filter(({ rateBack }) => rateBack === undefined)) {
    const { amountOut } = route.covering(0n);
    const paid = jupiter.pays({ a: route.output.mint, b: route.input.mint }, amountOut);
    route.rateBack = paid === undefined ? undefined : Number(paid) / Number(amountOut);
    if (!route.isCrossed()) continue;
    const size = route.answers.at(-1)?.amountOut ?? 0n;
    const middleAt = (amount: bigint): Market | undefined =>
      middleOf(roundTrip(jupiter, route.market().mints, amount));
    route.uncrossed = middleAt(pastStalePools(size)) ?? middleAt(size);
  }
}

/**
 * Asks for the pool's depth, or the journey's `worth` if that is more. A market that loses less on that than the pool
 * would is the deeper one.
 */
function marketBeside(jupiter: Jupiter, pool: Pool, worth: number): Market | undefined {
  const trip = roundTrip(jupiter, mintsOf(pool), truncate(Math.max(worth, pool.depth())));
  if (!trip || trip.spread >= 0) return middleOf(trip);
  // A gain means that one way went through a stale pool. Unless more shows otherwise, it is this one.
  const gap = (price: number): number => Math.abs(Math.log(price / pool.price));
  const further = gap(trip.ask) > gap(trip.bid) ? trip.ask : trip.bid;
  return middleOf(roundTrip(jupiter, trip.mints, pastStalePools(trip.size))) ?? marketAt(trip, further);
}

function pastStalePools(size: bigint): bigint {
  return min(size * PAST_STALE_POOLS, MAX_U64);
}

function roundTrip(jupiter: Jupiter, mints: Pair<Address>, size: bigint): RoundTrip | undefined {
  const bought = jupiter.pays({ a: mints.b, b: mints.a }, size);
  const sold = jupiter.pays(mints, bought ?? 0n);
  if (sold === undefined) return undefined;
  const [ask, bid] = [Number(size) / Number(bought), Number(sold) / Number(bought)];
  return { mints, size, ask, bid, spread: 1 - bid / ask };
}

function middleOf(trip: RoundTrip | undefined): Market | undefined {
  const showsPrice = trip && trip.spread >= 0 && trip.spread < WIDEST_SPREAD;
  return showsPrice ? marketAt(trip, Math.sqrt(trip.ask * trip.bid)) : undefined;
}

function marketAt({ mints, size, spread }: RoundTrip, price: number): Market {
  const depth = (Number(size) * (NEAR_PRICE - 1)) / Math.max(spread, Number.EPSILON);
  return { venue: 'jupiter', mints, price, depth };
}

function isOwnMarket(pool: Pool, markets: readonly Market[]): boolean {
  return new Valuation(pool.tokens.b.mint, markets).check(pool.address).check.source === pool.address;
}
