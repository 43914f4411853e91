// Draws up the quote of an assembled plan.
import { sum } from '../math/integer.js';
import type { Side } from '../pair.js';
import type { Pool } from '../pools/pool.js';
import type { Lane } from '../venues/lane.js';
import type { Assembled, Stages } from './assembly.js';
import { costOf, Prices } from './cost.js';
import type { Amount, Quote, Sol } from './quote.js';
import { takes, takesAnything } from './sink.js';
import { isRefundable, type JourneyTransaction, networkFee } from './transaction.js';
import { type Warning, warning, WARNING_BPS } from './warning.js';

/** More than this share of the journey, left in the wallet, is no longer dust. */
const NOTABLE_SHARE = 1e-3;

/** `lanes` are all that routing had, and `ofVenues` its warnings about them. */
export function quoteOf(
  { yielded, goal }: Stages,
  assembled: Assembled,
  lanes: readonly Lane[],
  ofVenues: readonly Warning[],
): Quote {
  const [{ leaving }, { swaps, left, minimum, entry, transactions }, entered] = [
    yielded,
    assembled,
    goal.entrance?.pool,
  ];
  const pools = [leaving?.pool, entered].filter((pool) => pool !== undefined);
  const prices = new Prices(pools, swaps);
  const priceOf = (side: Side): number => (entered && prices.known.get(entered.tokens[side].mint)) ?? 0;
  const inPosition = entry ? entry.worth.a * priceOf('a') + entry.worth.b * priceOf('b') : 0;
  const goingIn = prices.valueOf(yielded.gross);
  const cost = costOf(prices, goingIn, prices.valueOf(left) + inPosition, assembled.charges);

  const isOutput = ({ mint }: Amount): boolean => mint === goal.output?.mint;
  const beside = left.filter((each) => each.amount > 0n && !isOutput(each));
  const aboutLeftover = ({ mint, amount }: Amount): Warning[] => {
    const held = yielded.find(mint);
    if (held?.isReward && !takes(goal, held)) return [warning({ code: 'RewardDelivered', mint })];
    const isDust = Number(amount) * (prices.known.get(mint) ?? Infinity) <= goingIn * NOTABLE_SHARE;
    return isDust ? [] : [warning({ code: 'LeftInWallet', mint, amount })];
  };
  const warnings = [
    ...(cost.bps > WARNING_BPS ? [warning({ code: 'HighCost', costBps: cost.bps })] : []),
    ...prices.fromRoutes.map((mint) => warning({ code: 'CostStartsFromRoute', mint })),
    ...(takesAnything(goal) ? [] : beside.flatMap(aboutLeftover)),
    ...lanes.flatMap((lane) => priceGap(pools, lane)),
    ...yielded.warnings,
    ...(entry?.warnings ?? []),
    ...ofVenues,
  ];
  const keyOf = (each: Warning): string => (each.code === 'PriceGap' ? each.venue : each.message);

  return {
    cost,
    sol: solOf(transactions, leaving?.exit.returnedRent ?? 0n),
    spent: yielded.provided.map(({ token, amount }) => ({ mint: token.mint, amount })),
    withdrawn: leaving?.withdrawn,
    swaps,
    deposited: entry?.deposited,
    received: [...left.filter(isOutput), ...beside],
    minimum,
    warnings: warnings.filter(
      (each, place) => warnings.findIndex((first) => keyOf(first) === keyOf(each)) === place,
    ),
    partsLeft: leaving?.exit.partsLeft ?? 0,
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

/** Against the last of `pools` that trades the lane's two tokens, other than the lane's own. */
function priceGap(pools: readonly Pool[], { venue, from, to, price }: Lane): Warning[] {
  const pool = pools.findLast(
    ({ address, tokens: { a, b } }) =>
      address !== venue && [from, to].every(({ mint }) => mint === a.mint || mint === b.mint),
  );
  if (!pool || price === undefined) return [];
  const gapBps = Math.round(
    Math.abs(pool.price / (pool.tokens.a.mint === from.mint ? price : 1 / price) - 1) * 1e4,
  );
  return gapBps > WARNING_BPS ? [warning({ code: 'PriceGap', venue, gapBps })] : [];
}
