// The middle stage: tokens held, tokens wanted and venues in, the cheapest swaps that fit out.
import type { Address } from '@solana/kit';

import { caught, PlanError, type Refusal, SimulationError, tooLarge } from '../errors.js';
import { sum, truncate } from '../math/integer.js';
import { mapPair } from '../pair.js';
import { mintNotInPool } from '../pools/pool.js';
import type { Venues } from '../venues/index.js';
import type { Jupiter } from '../venues/jupiter.js';
import type { Lane, Pricing } from '../venues/lane.js';
import { assemble, type Assembled, type Stages } from './assembly.js';
import type { VenueId } from './quote.js';
import { takes, takesAnything, wantedBy } from './sink.js';
import { type Held, noneOf } from './source.js';
import { beats, isSame, type Outcome, Problem, type Split } from './split.js';
import { skipped, type Warning } from './warning.js';

/** `skips` name the venues of a better plan that did not fit. */
export type Choice = { outcome: Outcome; assembled: Assembled; skips: Warning[] };

/** After this many plans that do not fit, the search no longer goes back to the ones that it passed over. */
const THOROUGH_TRIES = 12;

export class Routing {
  private readonly problem: Problem;

  /** `canShrink` says that the journey could instead go in smaller parts. */
  constructor(
    private readonly stages: Stages,
    private readonly venues: Venues,
    private readonly jupiter: Jupiter | undefined,
    private readonly canShrink: boolean,
  ) {
    const { yielded, goal } = stages;
    this.problem = new Problem(
      [
        ...yielded.held,
        ...wantedBy(goal)
          .filter(({ mint }) => !yielded.find(mint))
          .map(noneOf),
      ],
      goal,
    );
  }

  choose(): Choice {
    const { jupiter } = this;
    if (!jupiter || takesAnything(this.stages.goal)) return this.bestThatFits('quoted');
    this.survey(jupiter);
    // How many bytes a route takes is known only once it is there.
    if (jupiter.callsLeft > 0 && this.routeIsTooLong()) jupiter.withShorterRoutes(() => this.survey(jupiter));
    jupiter.sound();
    // Between its answers Jupiter's price is only inferred, so it is asked again at the chosen amounts.
    let inferred: Choice | undefined;
    for (let hasAsked = true; hasAsked && (!inferred || jupiter.callsLeft > 0);) {
      const choice = caught(() => this.bestThatFits('inferred'));
      if (choice instanceof Error) break;
      const legs = choice.outcome.legs.filter(({ lane }) => lane.venue === 'jupiter' && !lane.isForced);
      [inferred, hasAsked] = [
        choice,
        legs.map(({ lane, amountIn }) => jupiter.ask(lane.from, lane.to, amountIn)).includes(true),
      ];
    }
    const refined =
      inferred && caught(() => ({ ...this.trySplit(inferred.outcome.split), skips: inferred.skips }));
    if (!refined || refined instanceof Error) return this.bestThatFits('quoted');
    const quoted = caught(() => this.bestThatFits('quoted'));
    return !(quoted instanceof Error) && beats(quoted.outcome, refined.outcome) ? quoted : refined;
  }

  /** Spends the first of Jupiter's few calls on the lanes that matter most, and keeps one for the answer. */
  private survey(jupiter: Jupiter): void {
    const { goal } = this.stages;
    const foreign = this.problem.held.filter((held) => held.amount > 0n && !takes(goal, held));
    const principal = foreign.filter(({ isReward }) => !isReward);
    const inTurn = (index: number): Held['token'][] =>
      index % 2 ? wantedBy(goal).reverse() : wantedBy(goal);
    const hasLane = ({ token }: Held): boolean => jupiter.lanes.some(({ from }) => from.mint === token.mint);
    principal.forEach((held, index) => {
      // Two tokens that leave can each go to one that is wanted. One alone may go to both.
      for (const to of inTurn(index)) {
        if (principal.length === 1 || !hasLane(held))
          jupiter.ask(held.token, to, this.mostOf(held, principal));
      }
    });
    // A token that Jupiter does not take can still leave as its pool's other token, of which there is none yet.
    const empty = this.problem.held.find(
      (held) => held.amount === 0n && !held.isReward && !takes(goal, held),
    );
    const [to] = wantedBy(goal);
    if (empty && to && !principal.some(hasLane)) jupiter.ask(empty.token, to, this.mostOf(empty, principal));
    foreign
      .filter(({ isReward }) => isReward)
      .forEach(({ token, amount }, index) => jupiter.ask(token, inTurn(index)[0] ?? token, amount));
    if (jupiter.callsLeft > 1 || jupiter.lanes.length === 0) this.askForBalancingSwap(jupiter);
  }

  private routeIsTooLong(): boolean {
    const choice = caught(() => this.bestThatFits('inferred'));
    if (choice instanceof Error) return choice.code === 'TransactionTooLarge';
    return choice.skips.some(({ message }) => message === skipped('jupiter', tooLarge()).message);
  }

  /** With the source pool's other token, which may be gathered into this one first. */
  private mostOf(held: Held, leaving: readonly Held[]): bigint {
    const pool = this.stages.yielded.leaving?.pool;
    if (!pool) return held.amount;
    const rate = pool.tokens.a.mint === held.token.mint ? 1 / pool.price : pool.price;
    return (
      held.amount +
      sum(leaving.filter((other) => other !== held).map(({ amount }) => truncate(Number(amount) * rate)))
    );
  }

  /** Asks for what a venue without fees or depth would be given, after the other tokens are brought in. */
  private askForBalancingSwap(jupiter: Jupiter): void {
    const { goal, yielded } = this.stages;
    if (!goal.entrance) return;
    const [{ tokens, price }, ratio] = [goal.entrance.pool, goal.entrance.ratio()];
    const choice = caught(() => this.bestThatFits('inferred'));
    const legs = choice instanceof Error ? [] : choice.outcome.legs;
    const incoming = legs.filter(({ lane }) => ![tokens.a.mint, tokens.b.mint].includes(lane.from.mint));
    const held = mapPair(tokens, ({ mint }) => {
      const bought = incoming.filter(({ lane }) => lane.to.mint === mint).map(({ amountOut }) => amountOut);
      return Number(sum(bought)) + Number(yielded.find(mint)?.amount ?? 0);
    });
    const surplusA = (held.a * ratio.b - held.b * ratio.a) / (ratio.b + ratio.a * price);
    if (surplusA > 0) jupiter.ask(tokens.a, tokens.b, truncate(Math.round(surplusA)));
    else jupiter.ask(tokens.b, tokens.a, truncate(Math.round(-surplusA * price)));
  }

  /** Tries the best split, then the best without each of its lanes, and so on. */
  private bestThatFits(pricing: Pricing): Choice {
    const solve = this.problem.solver(pricing);
    const solved = (lanes: Lane[]): { lanes: Lane[]; outcome: Outcome } => ({
      lanes,
      outcome: solve(lanes),
    });
    const tried = this.orders(() => true);
    const lastResort = this.orders((lane) => this.isOwn(lane));
    const queue = tried.map(solved);
    let first: { error: Refusal; venues: VenueId[] } | undefined;
    for (let tries = 1; ; tries++) {
      if (queue.length === 0) queue.push(...lastResort.filter((lanes) => addIfNew(tried, lanes)).map(solved));
      if (queue.length === 0) throw first?.error ?? tooLarge();
      const best = queue.reduce((best, next) => (beats(next.outcome, best.outcome) ? next : best));
      queue.splice(queue.indexOf(best), 1);
      const choice = caught(() => this.trySplit(best.outcome.split));
      if (!(choice instanceof Error)) {
        const [kept, failed] = [venuesOf(choice.outcome), first];
        return {
          ...choice,
          skips:
            failed?.venues
              .filter((venue) => !kept.includes(venue))
              .map((venue) => skipped(venue, failed.error)) ?? [],
        };
      }
      first ??= { error: choice, venues: venuesOf(best.outcome) };
      if (tries >= THOROUGH_TRIES) queue.length = 0;
      for (const { lane: dropped } of best.outcome.legs.filter(({ lane }) => !lane.isForced)) {
        const fewer = this.onward(best.lanes.filter((lane) => lane !== dropped));
        if (addIfNew(tried, fewer)) queue.push(solved(fewer));
      }
    }
  }

  /** Whether the journey has this lane with no venue to choose. */
  private isOwn({ isForced, venue }: Lane): boolean {
    return isForced || venue === this.stages.yielded.leaving?.pool.address;
  }

  private trySplit(split: Split): Choice {
    const outcome = this.problem.run(split, 'quoted');
    if (outcome.failure)
      throw this.explain(outcome.failure.mint, outcome.failure.cause ?? this.jupiter?.error);
    const hasNoVenue = outcome.legs.every(({ lane }) => this.isOwn(lane));
    return { outcome, assembled: assemble(this.stages, outcome, hasNoVenue && !this.canShrink), skips: [] };
  }

  /** Why `mint` cannot reach the sink. */
  private explain(mint: Address, cause: Refusal | undefined): Refusal {
    const [{ leaving }, { output }] = [this.stages.yielded, this.stages.goal];
    if (cause)
      return leaving && (cause instanceof SimulationError || cause.code === 'PoolDisabled')
        ? swapImpossible(cause)
        : cause;
    if (leaving && output && !this.venues.wereNamed) return mintNotInPool(output.mint);
    return new PlanError('NoRoute', `No venue turns ${mint} into a token that the journey needs`);
  }

  /** The lanes for each order in which the tokens can be sold. A lane leads only to a later token. */
  private orders(isAllowed: (lane: Lane) => boolean): Lane[][] {
    const all: Lane[] = [...this.venues.lanes, ...(this.jupiter?.lanes ?? [])];
    const forced = all.filter(({ isForced }) => isForced);
    const lanes = all
      .filter(isAllowed)
      .filter((lane) => lane.isForced || !forced.some(({ from }) => from.mint === lane.from.mint));
    const mints = (isTaken: boolean, isReward?: boolean): Address[] =>
      this.problem.held
        .filter(
          (held) => takes(this.stages.goal, held) === isTaken && (isTaken || !held.isReward === !isReward),
        )
        .map(({ token }) => token.mint);

    const orders: Lane[][] = [];
    for (const principal of [mints(false), mints(false).reverse()]) {
      for (const wanted of [mints(true), mints(true).reverse()]) {
        const order = [...mints(false, true), ...principal, ...wanted];
        const place = ({ from }: Lane): number => order.indexOf(from.mint);
        const isForward = (lane: Lane): boolean =>
          place(lane) >= 0 && place(lane) < order.indexOf(lane.to.mint);
        const forward = this.onward(lanes.filter(isForward).sort((one, other) => place(one) - place(other)));
        if (forced.every((lane) => forward.includes(lane))) addIfNew(orders, forward);
      }
    }
    return orders.length > 0 ? orders : [[]];
  }

  /** Without the lanes that lead to a dead end. */
  private onward(lanes: Lane[]): Lane[] {
    const arriving = new Set(wantedBy(this.stages.goal).map(({ mint }) => mint));
    return lanes
      .toReversed()
      .filter(({ from, to }) => arriving.has(to.mint) && arriving.add(from.mint))
      .reverse();
  }
}

export function swapImpossible({ message }: Refusal): PlanError {
  return new PlanError(
    'SwapImpossible',
    `Only the swap is impossible, so both tokens can still be withdrawn. The swap's error is: ${message}`,
  );
}

function addIfNew(known: Lane[][], lanes: Lane[]): boolean {
  const isNew = !known.some((others) => isSame(lanes, others));
  if (isNew) known.push(lanes);
  return isNew;
}

function venuesOf({ legs }: Outcome): VenueId[] {
  return legs.filter(({ amountIn }) => amountIn > 0n).map(({ lane }) => lane.venue);
}
