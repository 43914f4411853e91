// Draws up the quote of an assembled plan.
import { sum } from '../model/integer.js';
import type { Side } from '../model/pair.js';
import type { Amount, Quote, Sol } from '../model/quote.js';
import { isRefundable } from '../model/step.js';
import { type Warning, warning, WARNING_BPS } from '../model/warning.js';
import type { Pool } from '../amm/pool.js';
import { balanceOf, poolsOf, takes, takesAnything } from '../route/endpoints.js';
import type { Route } from '../route/index.js';
import type { Assembled, Stages } from './assembly.js';
import { type JourneyTransaction, networkFee } from './transaction.js';
import { costOf, Prices } from './valuation.js';

/** More than this share of the journey, left in the wallet, is no longer dust. */
const NOTABLE_SHARE = 1e-3;

/** `routes` are all that routing had, and `ofVenues` its warnings about them. */
export function quoteOf(
  { inputs, ends }: Stages,
  assembled: Assembled,
  routes: readonly Route[],
  ofVenues: readonly Warning[],
): Quote {
  const { source, destination } = ends;
  const { swaps, left, minimum, deposit, transactions } = assembled;
  const entered = destination.target?.pool;
  const pools = poolsOf(ends);
  const prices = new Prices(pools, swaps);
  const priceOf = (side: Side): number => (entered && prices.known.get(entered.tokens[side].mint)) ?? 0;
  const inPosition = deposit ? deposit.worth.a * priceOf('a') + deposit.worth.b * priceOf('b') : 0;
  const goingIn = prices.valueOf(inputs.gross);
  const cost = costOf(prices, goingIn, prices.valueOf(left) + inPosition, assembled.fees);

  const isOutput = ({ mint }: Amount): boolean => mint === destination.output?.mint;
  const beside = left.filter((each) => each.amount > 0n && !isOutput(each));
  const aboutLeftover = ({ mint, amount }: Amount): Warning[] => {
    const held = balanceOf(ends, mint);
    if (held?.isReward && !takes(destination, held)) return [warning({ code: 'RewardDelivered', mint })];
    const isDust = Number(amount) * (prices.known.get(mint) ?? Infinity) <= goingIn * NOTABLE_SHARE;
    return isDust ? [] : [warning({ code: 'LeftInWallet', mint, amount })];
  };
  const warnings = [
    ...(cost.bps > WARNING_BPS ? [warning({ code: 'HighCost', costBps: cost.bps })] : []),
    ...prices.fromRoutes.map((mint) => warning({ code: 'CostStartsFromRoute', mint })),
    ...(takesAnything(destination) ? [] : beside.flatMap(aboutLeftover)),
    ...routes.flatMap((route) => priceGap(pools, route)),
    ...inputs.warnings,
    ...(deposit?.warnings ?? []),
    ...ofVenues,
  ];
  const keyOf = (each: Warning): string => (each.code === 'PriceGap' ? each.venue : each.message);

  return {
    cost,
    sol: solOf(transactions, source?.planned.returnedRent ?? 0n),
    spent: inputs.funding.map(({ token, amount }) => ({ mint: token.mint, amount })),
    withdrawn: inputs.withdrawn,
    swaps,
    deposited: deposit?.deposited,
    received: [...left.filter(isOutput), ...beside],
    minimum,
    warnings: warnings.filter(
      (each, place) => warnings.findIndex((first) => keyOf(first) === keyOf(each)) === place,
    ),
    partsLeft: source?.planned.partsLeft ?? 0,
    isEstimate: transactions.length > 1,
  };
}

function solOf(transactions: readonly JourneyTransaction[], returnedRent: bigint): Sol {
  const opened = transactions.flatMap(({ opens }) => opens);
  const rent = (comesBack: boolean): bigint =>
    sum(opened.filter((each) => isRefundable(each) === comesBack).map((each) => each.rent));
  return {
    refundableRent: rent(true),
    unrefundableRent: rent(false),
    networkFees: sum(transactions.map(networkFee)),
    returnedRent,
  };
}

/** Against the last of `pools` that trades the route's two tokens, other than the route's own. */
function priceGap(pools: readonly Pool[], { venue, input, output, price }: Route): Warning[] {
  const pool = pools.findLast(
    ({ address, tokens: { a, b } }) =>
      address !== venue && [input, output].every(({ mint }) => mint === a.mint || mint === b.mint),
  );
  if (!pool || price === undefined) return [];
  const gapBps = Math.round(
    Math.abs(pool.price / (pool.tokens.a.mint === input.mint ? price : 1 / price) - 1) * 1e4,
  );
  return gapBps > WARNING_BPS ? [warning({ code: 'PriceGap', venue, gapBps })] : [];
}
