// One market price for each token, from the deepest markets in view.
import type { Address } from '@solana/kit';

import { otherSide, type Pair, type Side, SIDES } from '../model/pair.js';
import { priceBetween, type PriceCheck, type Prices } from '../model/price.js';
import type { VenueId } from '../model/quote.js';
import { type Warning, warning, WARNING_BPS } from '../model/warning.js';
import { mintsOf, type Pool } from '../amm/pool.js';

export type Market = {
  venue: VenueId;
  mints: Pair<Address>;
  /** Base units of B for one of A. */
  price: number;
  /** As a pool's. Undefined if the price is only what one swap pays, and so hides that swap's impact. */
  depth: number | undefined;
};

/** What a market would say that a token is worth. `depth` is in the unit of the prices. */
type Quoted = { market: Market; mint: Address; price: number; depth: number };

/** A market with under this share of a pool's depth says nothing about that pool's price. */
const LEAST_DEPTH = 0.001;

export function marketOf(pool: Pool): Market {
  return { venue: pool.address, mints: mintsOf(pool), price: pool.price, depth: pool.depth() };
}

/** The prices, and where they come from. */
export class Valuation {
  prices: Prices;
  /** The market that priced each token but the first. */
  private readonly sources = new Map<Address, Market>();

  /** Starts from `unit`, and always adds the token that the deepest market leads to. The first of equals wins. */
  constructor(
    unit: Address,
    private readonly markets: readonly Market[],
  ) {
    const prices = (this.prices = new Map([[unit, 1]]));
    for (;;) {
      const quotes = markets.flatMap((market) => SIDES.flatMap((side) => this.quote(market, side)));
      if (quotes.length === 0) return;
      const { market, mint, price } = quotes.reduce((best, next) => (next.depth > best.depth ? next : best));
      prices.set(mint, price);
      this.sources.set(mint, market);
    }
  }

  /** Keeps the markets, but values at prices that no longer come from them. */
  fixAt(prices: Prices): void {
    this.prices = prices;
    this.sources.clear();
  }

  /** Base units of B for one of A. */
  marketPrice(pool: Pool): number {
    return priceBetween(this.prices, mintsOf(pool)) ?? pool.price;
  }

  /** A pool's own, as it was before the journey. */
  market(venue: VenueId): Market | undefined {
    return this.markets.find((market) => market.venue === venue && venue !== 'jupiter');
  }

  /** The tokens whose price hides the impact of their own swap. */
  pricedBySwaps(): Address[] {
    return [...this.sources].filter(([, { depth }]) => depth === undefined).map(([mint]) => mint);
  }

  /** With a warning, if the best of the other markets is far from the pool. */
  check(pool: Address): { check: PriceCheck; warnings: Warning[] } {
    const own = this.market(pool) as Market;
    const { mints, price: poolPrice } = own;
    const depthOf = (market: Market): number =>
      Number(market.depth) * Number(this.prices.get(market.mints.b));
    const least = (depthOf(own) || 0) * LEAST_DEPTH;
    const others = new Valuation(
      mints.b,
      this.markets.filter((market) => market.venue !== pool && depthOf(market) > least),
    );
    const second = priceBetween(others.prices, mints);
    const marketPrice = priceBetween(this.prices, mints) ?? poolPrice;
    const source = this.source(mints) ?? pool;
    const venue = others.source(mints) ?? pool;
    const gapBps = second ? Math.round(Math.abs(poolPrice / second - 1) * 1e4) : 0;
    return {
      check: { pool, mints, poolPrice, marketPrice, source, isChecked: second !== undefined },
      warnings: gapBps > WARNING_BPS ? [warning({ code: 'PriceGap', venue, gapBps })] : [],
    };
  }

  /** Nothing, unless only the market's other token has a price. */
  private quote(market: Market, side: Side): Quoted[] {
    const mint = market.mints[side];
    const known = Number(this.prices.get(market.mints[otherSide(side)]));
    const price = side === 'a' ? known * market.price : known / market.price;
    const depth = market.depth === undefined ? -1 : market.depth * (side === 'a' ? known : price);
    return !this.prices.has(mint) && price > 0 && price < Infinity ? [{ market, mint, price, depth }] : [];
  }

  /** The market that priced the later of two tokens. */
  private source({ a, b }: Pair<Address>): VenueId | undefined {
    return [...this.sources].findLast(([mint]) => mint === a || mint === b)?.[1].venue;
  }
}
