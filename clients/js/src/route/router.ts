// The middle stage: tokens held, tokens wanted and venues in, the cheapest swaps that fit out.
import type { Address } from '@solana/kit';

import {
  caught,
  mintNotInPool,
  PlanError,
  type Refusal,
  SimulationError,
  swapImpossible,
  tooLarge,
} from '../model/error.js';
import { type Prices, worthOf } from '../model/price.js';
import type { VenueId } from '../model/quote.js';
import { skipped, type Warning } from '../model/warning.js';
import { SYSTEM_PROGRAM } from '../chain/addresses.js';
import {
  allBalances,
  type Balance,
  type Endpoints,
  hasSwaps,
  isForeignReward,
  takes,
  tokensWanted,
} from './endpoints.js';
import type { Pricing, Route } from './index.js';
import type { Jupiter } from './jupiter/venue.js';
import { Valuation } from './market.js';
import { solve } from './solver.js';
import { beats, isSame, leastUsed, type Outcome, type Split, Splitter } from './split.js';
import type { Venues } from './venues.js';

/** Its `warnings` name the venues of a better plan that did not fit. */
export type Routed<Plan> = { outcome: Outcome; assembled: Plan; warnings: Warning[] };

export type Rules<Plan> = {
  /** Those of the journey's first quote, if this is a later part. */
  agreedPrices?: Prices;
  /** A reward that would lose more in its swap is delivered. */
  maxCostBps: number;
  /** Builds the transactions, or throws why it cannot. It is told if no plan has fewer swaps. */
  assemble(outcome: Outcome, hasFewestSwaps: boolean): Plan;
};

/** After this many plans that do not fit, the search no longer goes back to the ones that it passed over. */
const THOROUGH_TRIES = 12;
/** A plan with more swaps than this that is too large gives up only its least. */
const FEW_HOPS = 3;

/** It does not look into a `Plan`. */
export class Router<Plan> {
  private splitter: Splitter;
  /** The rewards that are not to be sold. */
  private readonly delivered: Address[] = [];

  constructor(
    readonly ends: Endpoints,
    readonly venues: Venues,
    private readonly jupiter: Jupiter | undefined,
    readonly rules: Rules<Plan>,
  ) {
    this.splitter = this.splitterAt(this.valuation());
  }

  choose(): Routed<Plan> & { valuation: Valuation } {
    const { jupiter, ends, rules } = this;
    const survey = hasSwaps(ends.destination) ? jupiter?.surveyFor(this) : undefined;
    survey?.explore();
    if (!rules.agreedPrices) jupiter?.askForPrices(this.venues.markets);
    const valuation = this.valuation();
    this.splitter = this.splitterAt(valuation);
    for (;;) {
      const routed = survey?.choose() ?? this.bestThatFits('quoted');
      const reward = ends.balances.find((held) =>
        this.sellsTooCheaply(held, routed.outcome, valuation.prices),
      );
      if (!reward) return { ...routed, valuation };
      this.delivered.push(reward.token.mint);
    }
  }

  /** From all that is in view so far. */
  private valuation(): Valuation {
    const markets = [...this.venues.markets, ...(this.jupiter?.markets() ?? [])];
    const valuation = new Valuation(markets[0]?.mints.b ?? SYSTEM_PROGRAM, markets);
    if (this.rules.agreedPrices) valuation.fixAt(this.rules.agreedPrices);
    return valuation;
  }

  private splitterAt(valuation: Valuation): Splitter {
    const { destination } = this.ends;
    const marketPrice = destination.target ? valuation.marketPrice(destination.target.pool) : 1;
    return new Splitter(allBalances(this.ends), destination, marketPrice);
  }

  /** Whether this is a reward that its swaps sell above the cost limit. */
  private sellsTooCheaply(held: Balance, { hops }: Outcome, prices: Prices): boolean {
    const { mint } = held.token;
    const sales = hops.filter(({ route }) => route.input.mint === mint && !route.isForced);
    const sold = worthOf(
      prices,
      sales.map(({ amountIn }) => ({ mint, amount: amountIn })),
    );
    const bought = worthOf(
      prices,
      sales.map((hop) => ({ mint: hop.route.output.mint, amount: hop.amountOut })),
    );
    return (
      isForeignReward(this.ends.destination, held) && (sold - bought) * 1e4 > sold * this.rules.maxCostBps
    );
  }

  /** Tries the best split, then the best without each of its routes, and so on. */
  bestThatFits(pricing: Pricing): Routed<Plan> {
    const solved = (routes: Route[]): { routes: Route[]; outcome: Outcome } => ({
      routes,
      outcome: solve(this.splitter, routes, pricing),
    });
    const tried = this.orders(() => true);
    const lastResort = this.orders((route) => this.isOwn(route));
    const queue = tried.map(solved);
    let first: { error: Refusal; venues: VenueId[] } | undefined;
    for (let tries = 1; ; tries++) {
      if (queue.length === 0)
        queue.push(...lastResort.filter((routes) => addIfNew(tried, routes)).map(solved));
      if (queue.length === 0) throw first?.error ?? tooLarge();
      const best = queue.reduce((best, next) => (beats(next.outcome, best.outcome) ? next : best));
      queue.splice(queue.indexOf(best), 1);
      const choice = caught(() => this.trySplit(best.outcome.split));
      if (!(choice instanceof Error)) {
        const { error, venues = [] } = first ?? {};
        const dropped = venues.filter((venue) => !venuesOf(choice.outcome).includes(venue));
        return { ...choice, warnings: error ? dropped.map((venue) => skipped(venue, error)) : [] };
      }
      first ??= { error: choice, venues: venuesOf(best.outcome) };
      if (tries >= THOROUGH_TRIES) queue.length = 0;
      const { hops, split } = best.outcome;
      const least = choice.code === 'TransactionTooLarge' && hops.length > FEW_HOPS && leastUsed(split);
      for (const dropped of (least ? [least] : hops.map(({ route }) => route)).filter(
        ({ isForced }) => !isForced,
      )) {
        const fewer = this.onward(best.routes.filter((route) => route !== dropped));
        if (addIfNew(tried, fewer)) queue.push(solved(fewer));
      }
    }
  }

  /** Whether the journey has this route with no venue to choose. */
  private isOwn({ isForced, venue }: Route): boolean {
    return isForced || venue === this.ends.source?.pool.address;
  }

  trySplit(split: Split): Routed<Plan> {
    const outcome = this.splitter.run(split, 'quoted');
    if (outcome.failure)
      throw this.explain(outcome.failure.mint, outcome.failure.cause ?? this.jupiter?.error);
    const hasNoVenue = outcome.hops.every(({ route }) => this.isOwn(route));
    return { outcome, assembled: this.rules.assemble(outcome, hasNoVenue), warnings: [] };
  }

  /** Why `mint` cannot reach the sink. */
  private explain(mint: Address, cause: Refusal | undefined): Refusal {
    const { source, destination } = this.ends;
    const isPoolsRefusal = cause instanceof SimulationError || cause?.code === 'PoolDisabled';
    if (cause) return source && isPoolsRefusal ? swapImpossible(cause) : cause;
    if (source && destination.output && !this.venues.wereNamed) return mintNotInPool(destination.output.mint);
    return new PlanError('NoRoute', `No venue turns ${mint} into a token that the journey needs`);
  }

  /** The routes for each order in which the tokens can be sold. A route leads only to a later token. */
  private orders(isAllowed: (route: Route) => boolean): Route[][] {
    const all: Route[] = [...this.venues.routes, ...(this.jupiter?.routes ?? [])].filter(
      ({ input }) => !this.delivered.includes(input.mint),
    );
    const forced = all.filter(({ isForced }) => isForced);
    const routes = all
      .filter(isAllowed)
      .filter((route) => route.isForced || !forced.some(({ input }) => input.mint === route.input.mint));
    const mints = (isTaken: boolean, isReward?: boolean): Address[] =>
      this.splitter.held
        .filter(
          (held) =>
            takes(this.ends.destination, held) === isTaken && (isTaken || !held.isReward === !isReward),
        )
        .map(({ token }) => token.mint);

    const orders: Route[][] = [];
    for (const principal of [mints(false), mints(false).reverse()]) {
      for (const wanted of [mints(true), mints(true).reverse()]) {
        const order = [...mints(false, true), ...principal, ...wanted];
        const place = ({ input }: Route): number => order.indexOf(input.mint);
        const isForward = (route: Route): boolean =>
          place(route) >= 0 && place(route) < order.indexOf(route.output.mint);
        const forward = this.onward(routes.filter(isForward).sort((one, other) => place(one) - place(other)));
        if (forced.every((route) => forward.includes(route))) addIfNew(orders, forward);
      }
    }
    return orders.length > 0 ? orders : [[]];
  }

  /** Without the routes that lead to a dead end. */
  private onward(routes: Route[]): Route[] {
    const arriving = new Set(tokensWanted(this.ends.destination).map(({ mint }) => mint));
    return routes
      .toReversed()
      .filter(({ input, output }) => arriving.has(output.mint) && arriving.add(input.mint))
      .reverse();
  }
}

function addIfNew(known: Route[][], routes: Route[]): boolean {
  const isNew = !known.some((others) => isSame(routes, others));
  if (isNew) known.push(routes);
  return isNew;
}

function venuesOf({ hops }: Outcome): VenueId[] {
  return hops.filter(({ amountIn }) => amountIn > 0n).map(({ route }) => route.venue);
}
