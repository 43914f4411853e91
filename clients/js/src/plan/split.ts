// Divides each token among its lanes, so that the sink gets the most.
//
// Every venue pays less for more, so there is one peak, and moving ever smaller shares between lanes climbs to
// it. What a sink's token does not give to a lane is left to the program's own swap.
import type { Address } from '@solana/kit';

import { caught, type Refusal } from '../errors.js';
import { excess, truncate } from '../math/integer.js';
import { mapPair, oriented, otherSide } from '../pair.js';
import { valueOf } from '../pools/pool.js';
import type { Token } from '../tokens/token.js';
import type { Lane, Pricing } from '../venues/lane.js';
import { type Goal, takes } from './sink.js';
import { type Held, noneOf } from './source.js';

/** Lanes in the order they run, each with its share of its token. */
export type Split = readonly { lane: Lane; share: number }[];

/** A swap that a split makes. */
export type Leg = {
  lane: Lane;
  /** Zero for one that stands by, in case a moved price yields its token. */
  amountIn: bigint;
  amountOut: bigint;
  /** What a price that moves within the slippage can make of `amountIn`. */
  most: bigint;
  takesTheRest: boolean;
};

export type Outcome = {
  split: Split;
  start: readonly Held[];
  legs: Leg[];
  /** The first token that cannot reach the sink, and its lane's error if it has a lane. */
  failure?: { mint: Address; cause?: Refusal };
  value: number;
};

/** What the sink is offered, by mint. */
type Balances = Map<Address, bigint>;
/** A lane's place in a split. Undefined stands for what the token's lanes leave. */
type Slot = number | undefined;

const SHARE_BITS = 20;
const WHOLE = 1 << SHARE_BITS;
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-9;
/** A further lane costs accounts and compute, so it must gain a twentieth of a basis point. */
const LANE_WORTH = 5e-6;

export function beats(one: Outcome, other: Outcome): boolean {
  if (!one.failure !== !other.failure) return !one.failure;
  return one.value > other.value + Math.abs(other.value) * LEAST_GAIN;
}

export function isSame(lanes: readonly Lane[], others: readonly Lane[]): boolean {
  return lanes.length === others.length && lanes.every((lane, place) => lane === others[place]);
}

export class Problem {
  /** `held` has every token of the goal too. */
  constructor(
    readonly held: readonly Held[],
    private readonly goal: Goal,
  ) {}

  /** Gives the best split over some lanes, without those that add next to nothing. It serves until a lane changes. */
  solver(pricing: Pricing): (lanes: readonly Lane[]) => Outcome {
    const climbed: Outcome[] = [];
    const climb = (lanes: readonly Lane[]): Outcome => {
      const known = climbed.find(({ split }) =>
        isSame(
          split.map(({ lane }) => lane),
          lanes,
        ),
      );
      if (known) return known;
      const outcome = this.climb(lanes, pricing);
      climbed.push(outcome);
      return outcome;
    };
    const solve = (lanes: readonly Lane[]): Outcome => {
      const outcome = climb(lanes);
      for (const { lane: dropped } of outcome.legs.filter(({ amountIn }) => amountIn > 0n).reverse()) {
        const hasRival = lanes.some((lane) => lane !== dropped && lane.from.mint === dropped.from.mint);
        if (!hasRival && !this.mayKeep(dropped)) continue;
        const fewer = outcome.split
          .filter(({ lane, share }) => share > 0 && lane !== dropped)
          .map(({ lane }) => lane);
        const simpler = climb(fewer);
        if (!simpler.failure && simpler.value >= outcome.value * (1 - LANE_WORTH)) return solve(fewer);
      }
      return outcome;
    };
    return solve;
  }

  run(split: Split, pricing: Pricing): Outcome {
    const outcome: Outcome = { split, start: this.held, legs: [], value: 0 };
    const end: Balances = new Map(this.held.map(({ token, amount }) => [token.mint, amount]));
    for (const mint of new Set(split.map(({ lane }) => lane.from.mint))) {
      const total = end.get(mint) ?? 0n;
      let [shares, divided] = [0, 0n];
      for (const { lane, share } of split.filter(({ lane, share }) => lane.from.mint === mint && share > 0)) {
        const upTo = (total * BigInt((shares += share))) >> BigInt(SHARE_BITS);
        const cause = caught(() => this.take(outcome, end, lane, upTo - divided, pricing));
        if (cause && !this.heldOf(lane.from).isReward) outcome.failure ??= { mint, cause };
        divided = upTo;
      }
    }
    const isRouted = ({ token }: Held): boolean => split.some(({ lane }) => lane.from.mint === token.mint);
    const stranded = this.held.find(
      (held) => end.get(held.token.mint) && !isRouted(held) && !held.isReward && !takes(this.goal, held),
    );
    outcome.failure ??= stranded && { mint: stranded.token.mint };
    return { ...outcome, value: this.valueOf(outcome.legs, end) };
  }

  private heldOf(token: Token): Held {
    return this.held.find((held) => held.token.mint === token.mint) ?? noneOf(token);
  }

  private mayKeep(lane: Lane): boolean {
    return !lane.isForced && takes(this.goal, this.heldOf(lane.from));
  }

  private climb(lanes: readonly Lane[], pricing: Pricing): Outcome {
    const moves: [from: Slot, to: Slot][] = [];
    // A token starts in the wallet if it may stay there, and otherwise in its first lane.
    const start = lanes.map((lane, place) => {
      const group = lanes.flatMap((other, index) => (other.from.mint === lane.from.mint ? index : []));
      if (place !== group[0]) return { lane, share: 0 };
      const slots: Slot[] = this.mayKeep(lane) ? [undefined, ...group] : group;
      for (const from of slots) for (const to of slots) if (from !== to) moves.push([from, to]);
      return { lane, share: this.mayKeep(lane) ? 0 : WHOLE };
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

  private take({ legs }: Outcome, end: Balances, lane: Lane, amountIn: bigint, pricing: Pricing): void {
    const [held, left] = [this.heldOf(lane.from), end.get(lane.from.mint) ?? 0n];
    const takesTheRest = !this.mayKeep(lane) && amountIn === left;
    const amountOut = amountIn && lane.pays(amountIn, pricing);
    // A swap that buys nothing is refused on chain, so that dust stays in the wallet.
    if (amountOut > 0n) {
      end.set(lane.from.mint, left - amountIn).set(lane.to.mint, (end.get(lane.to.mint) ?? 0n) + amountOut);
      const more = (Number(excess(held.most, held.amount)) * Number(amountIn)) / Number(left);
      legs.push({ lane, amountIn, amountOut, most: amountIn + truncate(more), takesTheRest });
    } else if (takesTheRest && held.amount === 0n && held.most > 0n) {
      const paid = caught(() => lane.pays(held.most, pricing));
      if (typeof paid === 'bigint' && paid > 0n)
        legs.push({ lane, amountIn: 0n, amountOut: 0n, most: held.most, takesTheRest });
    }
  }

  private valueOf(legs: readonly Leg[], end: Balances): number {
    const { output, entrance } = this.goal;
    if (!entrance) return Number((output && end.get(output.mint)) ?? 0);
    const { tokens, price } = entrance.pool;
    const { input, amountIn, value } = entrance.estimate(mapPair(tokens, ({ mint }) => end.get(mint) ?? 0n));
    // Selling back what a venue sold would be arbitrage, on the user's money.
    const sellsBack = legs.some(
      ({ lane }) =>
        !lane.isForced &&
        lane.from.mint === tokens[otherSide(input)].mint &&
        lane.to.mint === tokens[input].mint,
    );
    return sellsBack ? value - valueOf(oriented(input, amountIn, 0n), price) : value;
  }
}

function moved(split: Split, from: Slot, to: Slot, most: number): Split | undefined {
  const mint = split[from ?? to ?? 0]?.lane.from.mint;
  const kept = split.reduce(
    (left, { lane, share }) => (lane.from.mint === mint ? left - share : left),
    WHOLE,
  );
  const step = Math.min(most, from === undefined ? kept : (split[from]?.share ?? 0));
  if (step === 0) return undefined;
  return split.map(({ lane, share }, place) => ({
    lane,
    share: share + (place === to ? step : place === from ? -step : 0),
  }));
}
