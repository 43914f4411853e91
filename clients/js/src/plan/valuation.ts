// The value that goes in less the value that comes out, at the pool's price before the journey.
import type { Address } from '@solana/kit';

import type { Amount, Cost, Fees, Swap } from '../model/quote.js';
import type { Pool } from '../amm/pool.js';

/** Tokens whose prices relative to each other are known. */
type Group = Map<Address, number>;

/** What a base unit of each token is worth, in the first pool's token B. */
export class Prices {
  readonly known: Group = new Map();
  /** The tokens that no pool prices, and so are worth what their swaps paid. */
  readonly fromRoutes: Address[] = [];

  /** `pools` are the one that the journey leaves, then the one that it enters. */
  constructor(pools: readonly Pool[], swaps: readonly Swap[]) {
    const forward = swaps.map(({ input, output }): [Amount, Amount] => [input, output]);
    const backward = swaps.map(({ input, output }): [Amount, Amount] => [output, input]);
    for (const { tokens, price } of pools) {
      const group: Group = new Map().set(tokens.a.mint, price).set(tokens.b.mint, 1);
      const shared = [...group].find(([mint]) => this.known.has(mint));
      if (shared) this.learn(group, (this.known.get(shared[0]) ?? 0) / shared[1]);
      else if (this.known.size === 0) this.learn(group, 1);
      else this.adopt(group, forward);
    }
    for (const { output } of swaps) this.adopt(new Map([[output.mint, 1]]), forward);
    for (const { input } of swaps.toReversed()) this.adopt(new Map([[input.mint, 1]]), backward);
  }

  /** A reward that is delivered as it is has no price, and counts on neither side. */
  valueOf(amounts: readonly Amount[]): number {
    return amounts.reduce(
      (total, { mint, amount }) => total + Number(amount) * (this.known.get(mint) ?? 0),
      0,
    );
  }

  /** Prices `group` so that its exchanges for priced tokens cost nothing. */
  private adopt(group: Group, exchanges: [priced: Amount, unpriced: Amount][]): void {
    const telling = exchanges.filter(
      ([priced, { mint }]) => this.known.has(priced.mint) && !this.known.has(mint) && group.has(mint),
    );
    const size = telling.reduce(
      (total, [, { mint, amount }]) => total + Number(amount) * (group.get(mint) ?? 0),
      0,
    );
    if (!telling[0]) return;
    this.learn(group, this.valueOf(telling.map(([priced]) => priced)) / size);
    this.fromRoutes.push(telling[0][1].mint);
  }

  private learn(group: Group, scale: number): void {
    for (const [mint, relative] of group) if (!this.known.has(mint)) this.known.set(mint, relative * scale);
  }
}

export function costOf(prices: Prices, goingIn: number, comingOut: number, fees: readonly Fees[]): Cost {
  const hundredths = (value: number): number => (goingIn > 0 ? Math.floor((value / goingIn) * 1e6 + 0.5) : 0);
  const charged = (kind: keyof Fees): number =>
    hundredths(prices.valueOf(fees.flatMap((each) => each[kind])));
  const total = hundredths(goingIn - comingOut);
  const swapFees = charged('swapFees');
  const transferFees = charged('transferFees');
  return {
    bps: total / 100,
    swapFeeBps: swapFees / 100,
    priceImpactBps: (total - swapFees - transferFees) / 100,
    transferFeeBps: transferFees / 100,
  };
}
