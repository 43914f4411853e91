// Finds the best split.
//
// Every venue pays less for more. So among the routes between two tokens, the best split is the one at which the last
// unit pays the same in each, and their quotes alone find it. Only how much goes towards each token needs the sink's
// estimate, which is dear. Both are found together, by moving ever smaller shares.
import type { Address } from '@solana/kit';

import { unlessRefused } from '../model/error.js';
import { sum } from '../model/integer.js';
import { balanceOf } from './endpoints.js';
import type { Direction, Pricing, Route } from './index.js';
import { beats, type Outcome, shareOf, type Split, type Splitter, WHOLE } from './split.js';

/** A token that has routes, and where its shares can go. */
type Choice = { mint: Address; outlets: Outlet[] };
/** Its routes to one other token. With none, it goes to the sink as it is. */
type Outlet = readonly Route[];
/** What a route pays for one step. */
type Margin = { route: Route; paid: bigint };
/** Undefined stands for what the token's routes leave. */
type Move = { from: Route | undefined; to: Route | undefined; share: number };

/** Marginal prices are made equal at least down to this share. */
const EQUAL_DOWN_TO = WHOLE >> 12;
/** If no step of at most this share loses more than `FLAT`, no smaller one can gain more. */
const FLAT_FROM = WHOLE >> 6;
/** A fiftieth of a basis point. */
const FLAT = 2e-6;
/** A further route costs accounts and compute, so it must gain a twentieth of a basis point. */
const ROUTE_WORTH = 5e-6;

/** The best split over `routes`, without those that add next to nothing. */
export function solve(splitter: Splitter, routes: readonly Route[], pricing: Pricing): Outcome {
  const choices = groupsOf(routes, 'input').map((group): Choice => {
    const first = group[0] as Route;
    return {
      mint: first.input.mint,
      outlets: [...(splitter.mayKeep(first) ? [[]] : []), ...groupsOf(group, 'output')],
    };
  });
  // A token starts in the wallet if it may stay there, and otherwise in its first route.
  const split = routes.map((route) => ({
    route,
    share: choices.some(({ outlets }) => outlets[0]?.[0] === route) ? WHOLE : 0,
  }));
  const solver = new Solver(splitter, pricing, split);
  solver.climb(choices);
  for (const choice of choices) solver.simplify(choice);
  return solver.outcome;
}

function groupsOf(routes: readonly Route[], end: keyof Direction): Route[][] {
  const mints = new Set(routes.map((route) => route[end].mint));
  return [...mints].map((mint) => routes.filter((route) => route[end].mint === mint));
}

class Solver {
  /** It lags behind `split` while marginal prices are made equal. */
  outcome: Outcome;

  constructor(
    private readonly splitter: Splitter,
    private readonly pricing: Pricing,
    private split: Split,
  ) {
    this.outcome = splitter.run(split, pricing);
  }

  climb(choices: readonly Choice[]): void {
    for (let step = WHOLE, isFlat = false; step > 0; step >>= 1) {
      for (const { mint, outlets } of choices)
        for (const outlet of outlets) this.equalise(mint, outlet, step);
      const isLast = isFlat && step <= EQUAL_DOWN_TO;
      if ((isLast || !isFlat) && this.split !== this.outcome.split)
        this.outcome = this.splitter.run(this.split, this.pricing);
      if (isLast) return;
      isFlat ||= this.redirect(choices, step) && step <= FLAT_FROM;
    }
  }

  /** Drops each route, smallest first, whose share does nearly as well in the wallet or in another that is used. */
  simplify({ mint, outlets }: Choice): void {
    const total = this.totalOf(mint);
    const used = outlets.flat().filter((route) => total > 0n && this.share(route) > 0);
    for (const from of used.sort((one, other) => this.share(one) - this.share(other))) {
      const share = this.share(from);
      outlets.some((outlet) => {
        const rivals = outlet.filter((route) => route !== from && this.share(route) > 0);
        if (outlet[0] && !rivals[0]) return false;
        const outcome = this.after({ from, to: this.bestToRaise(rivals, total, share)?.route, share });
        return (
          !outcome.failure && outcome.value >= this.outcome.value * (1 - ROUTE_WORTH) && this.adopt(outcome)
        );
      });
    }
  }

  /** Moves shares from the route whose last one pays least to the one whose next pays most. */
  private equalise(mint: Address, routes: Outlet, share: number): void {
    const total = this.totalOf(mint);
    while (routes.length > 1) {
      const cut = this.cheapestToCut(routes, total, share);
      const raised =
        cut &&
        this.bestToRaise(
          routes.filter((route) => route !== cut.route),
          total,
          share,
        );
      if (!raised || raised.paid <= cut.paid) return;
      this.split = this.moved({ from: cut.route, to: raised.route, share });
    }
  }

  /** Moves shares between each token's outlets while the sink gains. Says if the value is then flat. */
  private redirect(choices: readonly Choice[], step: number): boolean {
    const moves = choices.flatMap(({ mint, outlets }) =>
      outlets.flatMap((from) => outlets.filter((to) => to !== from).map((to) => ({ mint, from, to }))),
    );
    // What each move would lose. Undoing the last one loses what it gained.
    let losses = moves.map((): number | undefined => undefined);
    for (let index = 0; losses.includes(undefined); index = index % moves.length) {
      const move = moves[index];
      if (!move || losses[index] !== undefined) {
        index++;
        continue;
      }
      const outcome = this.redirected(move.mint, move.from, move.to, step);
      const gap = outcome ? gapBetween(outcome, this.outcome) : 0;
      losses[index] = gap;
      if (outcome && beats(outcome, this.outcome) && this.adopt(outcome))
        losses = moves.map(({ from, to }) => (from === move.to && to === move.from ? gap : undefined));
    }
    return !this.outcome.failure && losses.every((loss = 0) => loss <= FLAT);
  }

  private redirected(mint: Address, from: Outlet, to: Outlet, share: number): Outcome | undefined {
    const total = this.totalOf(mint);
    const given = this.split.reduce(
      (sum, each) => sum + (each.route.input.mint === mint ? each.share : 0),
      0,
    );
    const cut = this.cheapestToCut(from, total, share);
    if (total === 0n || (from[0] ? !cut : given + share > WHOLE)) return undefined;
    return this.after({ from: cut?.route, to: this.bestToRaise(to, total, share)?.route, share });
  }

  /** The route that loses least without `step`. The first of equals wins. */
  private cheapestToCut(routes: Outlet, total: bigint, step: number): Margin | undefined {
    const able = routes.filter((route) => this.share(route) >= step);
    const margins = able.map((route) => this.margin(route, total, this.share(route) - step, step));
    return margins[0] && margins.reduce((best, next) => (next.paid < best.paid ? next : best));
  }

  /** The route that pays most for `step` more. The first of equals wins. */
  private bestToRaise(routes: Outlet, total: bigint, step: number): Margin | undefined {
    const margins = routes.map((route) => this.margin(route, total, this.share(route), step));
    return margins[0] && margins.reduce((best, next) => (next.paid > best.paid ? next : best));
  }

  /** For `step` on top of `share`. A refusal is worse than paying nothing. */
  private margin(route: Route, total: bigint, share: number, step: number): Margin {
    const pays = (amount: bigint): bigint =>
      amount && (unlessRefused(() => route.pays(amount, this.pricing)) ?? -1n);
    return { route, paid: pays(shareOf(total, share + step)) - pays(shareOf(total, share)) };
  }

  /** What there is of a token when its own routes run. */
  private totalOf(mint: Address): bigint {
    const { start, hops } = this.outcome;
    const bought = hops.filter(({ route }) => route.output.mint === mint).map(({ amountOut }) => amountOut);
    return (balanceOf({ balances: start }, mint)?.amount ?? 0n) + sum(bought);
  }

  private share(route: Route): number {
    return this.split.find((each) => each.route === route)?.share ?? 0;
  }

  private moved({ from, to, share: moving }: Move): Split {
    return this.split.map(({ route, share }) => ({
      route,
      share: share + (route === to ? moving : route === from ? -moving : 0),
    }));
  }

  private after(move: Move): Outcome {
    return this.splitter.run(this.moved(move), this.pricing);
  }

  private adopt(outcome: Outcome): true {
    this.outcome = outcome;
    this.split = outcome.split;
    return true;
  }
}

/** As a share of the other's value. It is whole if either fails. */
function gapBetween(one: Outcome, other: Outcome): number {
  return one.failure || other.failure
    ? 1
    : Math.abs(one.value - other.value) / Math.max(Math.abs(other.value), 1);
}
