// Which questions get Jupiter's few calls.
import type { Address } from '@solana/kit';

import { caught, tooLarge, unlessRefused } from '../../model/error.js';
import { sum, truncate } from '../../model/integer.js';
import { mapPair } from '../../model/pair.js';
import { priceBetween } from '../../model/price.js';
import { skipped } from '../../model/warning.js';
import type { Token } from '../../chain/token.js';
import { type Balance, balanceOf, takes, tokensWanted } from '../endpoints.js';
import { Valuation } from '../market.js';
import type { Routed, Router } from '../router.js';
import { beats } from '../split.js';
import type { Jupiter } from './venue.js';

export class Survey<Plan> {
  constructor(
    private readonly router: Router<Plan>,
    private readonly jupiter: Jupiter,
  ) {}

  /** Learns which routes there are. */
  explore(): void {
    const { jupiter } = this;
    this.survey();
    // How many bytes a route takes is known only once it is there.
    if (jupiter.callsLeft > 0 && this.routeIsTooLong()) jupiter.withShorterRoutes(() => this.survey());
  }

  choose(): Routed<Plan> {
    const { router } = this;
    const refined = this.refine();
    if (!refined) return router.bestThatFits('quoted');
    const quoted = unlessRefused(() => router.bestThatFits('quoted'));
    return quoted && beats(quoted.outcome, refined.outcome) ? quoted : refined;
  }

  /** Between its answers Jupiter's price is only inferred, so it is asked again at the chosen amounts. */
  private refine(): Routed<Plan> | undefined {
    const { router, jupiter } = this;
    let refined: Routed<Plan> | undefined;
    for (let routed; (routed = unlessRefused(() => router.bestThatFits('inferred')));) {
      refined = routed;
      const hops = routed.outcome.hops.filter(({ route }) => route.venue === 'jupiter' && !route.isForced);
      const hasAsked = hops.map(({ route, amountIn }) => jupiter.ask(route, amountIn)).includes(true);
      if (!hasAsked || jupiter.callsLeft === 0) break;
    }
    const quoted = refined && unlessRefused(() => router.trySplit(refined.outcome.split));
    return quoted && { ...quoted, warnings: refined?.warnings ?? [] };
  }

  /** Spends the first of Jupiter's few calls on the routes that matter most, and keeps one for the answer. */
  private survey(): void {
    const { jupiter } = this;
    const { balances, destination } = this.router.ends;
    const wanted = tokensWanted(destination);
    const foreign = balances.filter((held) => !takes(destination, held));
    const principal = foreign.filter(({ amount, isReward }) => amount > 0n && !isReward);
    const hasRoute = ({ token }: Balance): boolean =>
      jupiter.routes.some(({ input }) => input.mint === token.mint);
    const ask = ({ token: input }: Balance, output: Token | undefined, amount: bigint): unknown =>
      output && jupiter.ask({ input, output }, amount);
    // Two tokens that leave can each go to one that is wanted. One alone may go to both.
    for (const [index, held] of principal.entries())
      for (const output of index % 2 ? wanted.toReversed() : wanted)
        if (principal.length === 1 || !hasRoute(held)) ask(held, output, this.mostOf(held, principal));
    // A token that Jupiter does not take can still leave as its pool's other token, of which there is none yet.
    const empty = foreign.find(({ amount, isReward }) => amount === 0n && !isReward);
    if (empty && !principal.some(hasRoute)) ask(empty, wanted[0], this.mostOf(empty, principal));
    const rewards = foreign.filter(({ amount, isReward }) => amount > 0n && isReward);
    for (const [index, held] of rewards.entries())
      if (jupiter.callsLeft > 1) ask(held, wanted[index % wanted.length], held.amount);
    // Routes to both of a pool's tokens leave nothing to balance.
    const reachesBoth = wanted.every(({ mint }) => jupiter.routes.some(({ output }) => output.mint === mint));
    if ((jupiter.callsLeft > 1 && !reachesBoth) || jupiter.routes.length === 0) this.askForBalancingSwap();
  }

  private routeIsTooLong(): boolean {
    const routed = caught(() => this.router.bestThatFits('inferred'));
    if (routed instanceof Error) return routed.code === 'TransactionTooLarge';
    return routed.warnings.some(({ message }) => message === skipped('jupiter', tooLarge()).message);
  }

  /** With the position's other token, which may be gathered into this one first. */
  private mostOf(held: Balance, leaving: readonly Balance[]): bigint {
    const { ends, venues, rules } = this.router;
    const pool = ends.source?.pool;
    const b = held.token.mint;
    const rate = (a: Address): number | undefined => {
      if (pool) return pool.tokens.a.mint === b ? 1 / pool.price : pool.price;
      // In a later part, the pool that the journey has left is among the first venues.
      return (rules.agreedPrices ? venues.markets : [])
        .map((market) => priceBetween(new Valuation(b, [market]).prices, { a, b }))
        .find((price) => price !== undefined);
    };
    const others = leaving.filter((other) => other !== held);
    return (
      held.amount + sum(others.map(({ token, amount }) => truncate(Number(amount) * (rate(token.mint) ?? 0))))
    );
  }

  /** Asks for what a venue without fees or depth would be given, after the other tokens are brought in. */
  private askForBalancingSwap(): void {
    const { router, jupiter } = this;
    const { target } = router.ends.destination;
    if (!target) return;
    const { tokens, price } = target.pool;
    const ratio = target.ratio();
    const hops = unlessRefused(() => router.bestThatFits('inferred'))?.outcome.hops ?? [];
    const incoming = hops.filter(({ route }) => ![tokens.a.mint, tokens.b.mint].includes(route.input.mint));
    const held = mapPair(tokens, ({ mint }) => {
      const bought = incoming.filter(({ route }) => route.output.mint === mint).map((hop) => hop.amountOut);
      return Number(sum(bought)) + Number(balanceOf(router.ends, mint)?.amount ?? 0);
    });
    const surplusA = (held.a * ratio.b - held.b * ratio.a) / (ratio.b + ratio.a * price);
    if (surplusA > 0) jupiter.ask({ input: tokens.a, output: tokens.b }, truncate(Math.round(surplusA)));
    else jupiter.ask({ input: tokens.b, output: tokens.a }, truncate(Math.round(-surplusA * price)));
  }
}
