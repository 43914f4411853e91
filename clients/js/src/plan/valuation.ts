// The value that goes in less the value that comes out, once every pool is at the market price.
import { type Prices, worthOf, worthOfPair } from '../model/price.js';
import type { Cost, Fees, Swap } from '../model/quote.js';
import { mintsOf, type Pool } from '../amm/pool.js';
import type { AmountsAt } from '../amm/worth.js';
import { type Endpoints, isForeignReward } from '../route/endpoints.js';
import type { Valuation } from '../route/market.js';
import type { Assembled, Planning } from './assembly.js';

/** In the unit of the prices. */
export type Values = Record<'goingIn' | 'comingOut' | 'swapFees' | 'transferFees' | 'mispricing', number>;

/** `worth` is after arbitrage, and `arbitrage` what that takes from the pool's price before the journey. */
type Liquidity = { worth: number; arbitrage: number };

export function valuesOf({ inputs, ends }: Planning, plan: Assembled, valuation: Valuation): Values {
  const { source, destination } = ends;
  const prices = countedPrices(ends, plan.swaps, valuation);
  const withdrawn = liquidity(valuation, source?.pool, source?.planned.amountsAt);
  const deposited = liquidity(valuation, destination.target?.pool, plan.deposit?.amountsAt);
  const inSwaps = plan.swaps.reduce((total, swap) => total + lostToPrice(swap, valuation), 0);
  const charged = (kind: keyof Fees): number =>
    worthOf(
      prices,
      plan.fees.flatMap((fees) => fees[kind]),
    );
  return {
    goingIn: worthOf(prices, inputs.gross) - withdrawn.arbitrage,
    comingOut: worthOf(prices, plan.left) + deposited.worth,
    swapFees: charged('swapFees'),
    transferFees: charged('transferFees'),
    mispricing: deposited.arbitrage - withdrawn.arbitrage + inSwaps,
  };
}

/** A thin market could give a reward any price, so one that is not sold counts on neither side of the cost. */
export function countedPrices(
  { balances, destination }: Endpoints,
  swaps: readonly Swap[],
  valuation: Valuation,
): Prices {
  const prices = new Map(valuation.prices);
  for (const { token } of balances.filter((held) => isForeignReward(destination, held)))
    if (!swaps.some(({ input }) => input.mint === token.mint)) prices.delete(token.mint);
  return prices;
}

export function hundredthsOfBps(value: number, whole: number): number {
  return whole > 0 ? Math.floor((value / whole) * 1e6 + 0.5) : 0;
}

export function costOf({ goingIn, comingOut, ...parts }: Values): Cost {
  const hundredths = (value: number): number => hundredthsOfBps(value, goingIn);
  const total = hundredths(goingIn - comingOut);
  const swapFees = hundredths(parts.swapFees);
  const transferFees = hundredths(parts.transferFees);
  const mispricing = hundredths(parts.mispricing);
  return {
    bps: total / 100,
    swapFeeBps: swapFees / 100,
    priceImpactBps: (total - swapFees - transferFees - mispricing) / 100,
    transferFeeBps: transferFees / 100,
    mispricingBps: mispricing / 100,
  };
}

function liquidity(valuation: Valuation, pool?: Pool, amountsAt?: AmountsAt): Liquidity {
  if (!pool || !amountsAt) return { worth: 0, arbitrage: 0 };
  const worthAt = (price: number): number => worthOfPair(valuation.prices, mintsOf(pool), amountsAt(price));
  const marketPrice = valuation.marketPrice(pool);
  const worth = worthAt(marketPrice);
  return { worth, arbitrage: worthAt(valuation.market(pool.address)?.price ?? marketPrice) - worth };
}

/** What a swap would lose at its pool's price, with no fee and no impact. */
function lostToPrice({ venue, input }: Swap, valuation: Valuation): number {
  const market = valuation.market(venue);
  if (!market) return 0;
  const amount = Number(input.amount);
  const { mints, price } = market;
  const change =
    input.mint === mints.a ? { a: amount, b: -amount * price } : { a: -amount / price, b: amount };
  return worthOfPair(valuation.prices, mints, change);
}
