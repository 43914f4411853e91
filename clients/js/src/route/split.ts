// Divides each token among its routes, so that the sink gets the most.
//
// Every venue pays less for more, so there is one peak, and moving ever smaller shares between routes climbs to
// it. What a sink's token does not give to a route is left to the program's own swap.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../model/error.js';
import { excess, truncate } from '../model/integer.js';
import { mapPair, oriented, otherSide } from '../model/pair.js';
import type { Token } from '../chain/token.js';
import { valueOf } from '../amm/worth.js';
import { type Balance, type Destination, emptyBalance, takes } from './endpoints.js';
import type { Pricing, Route } from './index.js';

/** Routes in the order they run, each with its share of its token. */
export type Split = readonly { route: Route; share: number }[];

/** A swap that a split makes. */
export type Hop = {
  route: Route;
  /** Zero for one that stands by, in case a moved price yields its token. */
  amountIn: bigint;
  amountOut: bigint;
  /** What a price that moves within the slippage can make of `amountIn`. */
  most: bigint;
  takesTheRest: boolean;
};

export type Outcome = {
  split: Split;
  start: readonly Balance[];
  hops: Hop[];
  /** The first token that cannot reach the sink, and its route's error if it has a route. */
  failure?: { mint: Address; cause?: Refusal };
  value: number;
};

/** What the sink is offered, by mint. */
type Balances = Map<Address, bigint>;
/** A route's place in a split. Undefined stands for what the token's routes leave. */
type Slot = number | undefined;

const SHARE_BITS = 20;
const WHOLE = 1 << SHARE_BITS;
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-9;
/** A further route costs accounts and compute, so it must gain a twentieth of a basis point. */
const ROUTE_WORTH = 5e-6;

export function beats(one: Outcome, other: Outcome): boolean {
  if (!one.failure !== !other.failure) return !one.failure;
  return one.value > other.value + Math.abs(other.value) * LEAST_GAIN;
}

export function isSame(routes: readonly Route[], others: readonly Route[]): boolean {
  return routes.length === others.length && routes.every((route, place) => route === others[place]);
}

export class Splitter {
  /** `held` has every token of the destination too. */
  constructor(
    readonly held: readonly Balance[],
    private readonly destination: Destination,
    /** Of the destination's pool, if it has one. */
    private readonly marketPrice: number,
  ) {}

  /** Gives the best split over some routes, without those that add next to nothing. It serves until a route changes. */
  solver(pricing: Pricing): (routes: readonly Route[]) => Outcome {
    const climbed: Outcome[] = [];
    const climb = (routes: readonly Route[]): Outcome => {
      const known = climbed.find(({ split }) =>
        isSame(
          split.map(({ route }) => route),
          routes,
        ),
      );
      if (known) return known;
      const outcome = this.climb(routes, pricing);
      climbed.push(outcome);
      return outcome;
    };
    const solve = (routes: readonly Route[]): Outcome => {
      const outcome = climb(routes);
      for (const { route: dropped } of outcome.hops.filter(({ amountIn }) => amountIn > 0n).reverse()) {
        const hasRival = routes.some((route) => route !== dropped && route.input.mint === dropped.input.mint);
        if (!hasRival && !this.mayKeep(dropped)) continue;
        const fewer = outcome.split
          .filter(({ route, share }) => share > 0 && route !== dropped)
          .map(({ route }) => route);
        const simpler = climb(fewer);
        if (!simpler.failure && simpler.value >= outcome.value * (1 - ROUTE_WORTH)) return solve(fewer);
      }
      return outcome;
    };
    return solve;
  }

  run(split: Split, pricing: Pricing): Outcome {
    const outcome: Outcome = { split, start: this.held, hops: [], value: 0 };
    const end: Balances = new Map(this.held.map(({ token, amount }) => [token.mint, amount]));
    for (const mint of new Set(split.map(({ route }) => route.input.mint))) {
      const total = end.get(mint) ?? 0n;
      let [shares, divided] = [0, 0n];
      for (const { route, share } of split.filter(
        ({ route, share }) => route.input.mint === mint && share > 0,
      )) {
        const upTo = (total * BigInt((shares += share))) >> BigInt(SHARE_BITS);
        const cause = caught(() => this.take(outcome, end, route, upTo - divided, pricing));
        if (cause && !this.heldOf(route.input).isReward) outcome.failure ??= { mint, cause };
        divided = upTo;
      }
    }
    const isRouted = ({ token }: Balance): boolean =>
      split.some(({ route }) => route.input.mint === token.mint);
    const stranded = this.held.find(
      (held) =>
        end.get(held.token.mint) && !isRouted(held) && !held.isReward && !takes(this.destination, held),
    );
    outcome.failure ??= stranded && { mint: stranded.token.mint };
    return { ...outcome, value: this.valueOf(outcome.hops, end) };
  }

  private heldOf(token: Token): Balance {
    return this.held.find((held) => held.token.mint === token.mint) ?? emptyBalance(token);
  }

  private mayKeep(route: Route): boolean {
    return !route.isForced && takes(this.destination, this.heldOf(route.input));
  }

  private climb(routes: readonly Route[], pricing: Pricing): Outcome {
    const moves: [from: Slot, to: Slot][] = [];
    // A token starts in the wallet if it may stay there, and otherwise in its first route.
    const start = routes.map((route, place) => {
      const group = routes.flatMap((other, index) => (other.input.mint === route.input.mint ? index : []));
      if (place !== group[0]) return { route, share: 0 };
      const slots: Slot[] = this.mayKeep(route) ? [undefined, ...group] : group;
      for (const from of slots) for (const to of slots) if (from !== to) moves.push([from, to]);
      return { route, share: this.mayKeep(route) ? 0 : WHOLE };
    });

    let best = this.run(start, pricing);
    for (let step = WHOLE; step > 0; step >>= 1) {
      for (let before; before !== best;) {
        before = best;
        for (const [from, to] of moves) {
          const tried = moved(best.split, from, to, step);
          const outcome = tried && this.run(tried, pricing);
          if (outcome && beats(outcome, best)) best = outcome;
        }
      }
    }
    return best;
  }

  private take({ hops }: Outcome, end: Balances, route: Route, amountIn: bigint, pricing: Pricing): void {
    const [held, left] = [this.heldOf(route.input), end.get(route.input.mint) ?? 0n];
    const takesTheRest = !this.mayKeep(route) && amountIn === left;
    const amountOut = amountIn && route.pays(amountIn, pricing);
    // A swap that buys nothing is refused on chain, so that dust stays in the wallet.
    if (amountOut > 0n) {
      end
        .set(route.input.mint, left - amountIn)
        .set(route.output.mint, (end.get(route.output.mint) ?? 0n) + amountOut);
      const more = (Number(excess(held.bounds.max, held.amount)) * Number(amountIn)) / Number(left);
      hops.push({ route, amountIn, amountOut, most: amountIn + truncate(more), takesTheRest });
    } else if (takesTheRest && held.amount === 0n && held.bounds.max > 0n) {
      const paid = caught(() => route.pays(held.bounds.max, pricing));
      if (typeof paid === 'bigint' && paid > 0n)
        hops.push({ route, amountIn: 0n, amountOut: 0n, most: held.bounds.max, takesTheRest });
    }
  }

  private valueOf(hops: readonly Hop[], end: Balances): number {
    const { output, target } = this.destination;
    if (!target) return Number((output && end.get(output.mint)) ?? 0);
    const { tokens } = target.pool;
    const price = this.marketPrice;
    const { input, amountIn, value } = target.estimate(
      mapPair(tokens, ({ mint }) => end.get(mint) ?? 0n),
      price,
    );
    // Selling back what a venue sold would be arbitrage, on the user's money.
    const sellsBack = hops.some(
      ({ route }) =>
        !route.isForced &&
        route.input.mint === tokens[otherSide(input)].mint &&
        route.output.mint === tokens[input].mint,
    );
    return sellsBack ? value - valueOf(oriented(input, amountIn, 0n), price) : value;
  }
}

function moved(split: Split, from: Slot, to: Slot, most: number): Split | undefined {
  const mint = split[from ?? to ?? 0]?.route.input.mint;
  const kept = split.reduce(
    (left, { route, share }) => (route.input.mint === mint ? left - share : left),
    WHOLE,
  );
  const step = Math.min(most, from === undefined ? kept : (split[from]?.share ?? 0));
  if (step === 0) return undefined;
  return split.map(({ route, share }, place) => ({
    route,
    share: share + (place === to ? step : place === from ? -step : 0),
  }));
}
