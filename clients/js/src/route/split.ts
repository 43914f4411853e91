// A division of each token among its routes, and what the sink then gets.
//
// What a sink's token does not give to a route is left to the program's own swap.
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
export const WHOLE = 2 ** 20;
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-9;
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

  run(split: Split, pricing: Pricing): Outcome {
    const outcome: Outcome = { split, start: this.held, hops: [], value: 0 };
    const end: Balances = new Map(this.held.map(({ token, amount }) => [token.mint, amount]));
    for (const mint of new Set(split.map(({ route }) => route.input.mint))) {
      const total = end.get(mint) ?? 0n;
      let [shares, divided] = [0, 0n];
      for (const { route, share } of split.filter(
        ({ route, share }) => route.input.mint === mint && share > 0,
      )) {
        const amountIn = (shares += share) === WHOLE ? total - divided : shareOf(total, share);
        const cause = caught(() => this.take(outcome, end, route, amountIn, pricing));
        if (cause && !this.heldOf(route.input).isReward) outcome.failure ??= { mint, cause };
        divided += amountIn;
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

  mayKeep(route: Route): boolean {
    return !route.isForced && takes(this.destination, this.heldOf(route.input));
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

export function shareOf(total: bigint, share: number): bigint {
  return (total * BigInt(share)) / BigInt(WHOLE);
}

/** The route with the smallest share, of those that share their token. The first of equals wins. */
export function leastUsed(split: Split): Route | undefined {
  const sharing = split.filter(({ share }) => share > 0 && share < WHOLE);
  return sharing.sort((one, other) => one.share - other.share)[0]?.route;
}
