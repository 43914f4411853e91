// A quote, with all that it takes from the wallet and gives to it.
import type { Address } from '@solana/kit';
import { type JourneyPlan, type Swap, WARNING_BPS } from 'zap-client';

import { loadNewPools, loadTokens } from './cluster.js';
import { element, notice, sentence } from './dom.js';
import { percent, poolName, poolTokens, priceRange, sol, tokens } from './format.js';
import { isVersion1 } from './version.js';

/** A row with nothing to say is left out. */
type Row = [label: string, value: string | false | undefined, className?: string];

export async function renderQuote(plan: JourneyPlan): Promise<HTMLElement[]> {
  const { quote, transactions } = plan;
  const { cost, withdrawn, deposited, swaps } = quote;
  const amounts = [...quote.received, ...(withdrawn?.rewards ?? []), ...swaps.map(({ input }) => input)];
  const venues = swaps.map(({ venue }) => venue).filter((venue): venue is Address => venue !== 'jupiter');
  await Promise.all([loadTokens(amounts.map(({ mint }) => mint)), loadNewPools(venues)]);

  return [
    rows(
      ['Cost', percent(cost.bps), cost.bps > WARNING_BPS ? 'total high' : 'total'],
      ['Swap fees', percent(cost.swapFeeBps)],
      ['Price impact', percent(cost.priceImpactBps)],
      ['Transfer fees', cost.transferFeeBps !== 0 && percent(cost.transferFeeBps)],
    ),
    rows(
      ['You pay', tokens(quote.spent)],
      ['Withdrawn', withdrawn && poolTokens(withdrawn.pool, withdrawn.liquidity)],
      ['Fees claimed', withdrawn && poolTokens(withdrawn.pool, withdrawn.fees)],
      ['Rewards claimed', withdrawn && tokens(withdrawn.rewards)],
      ['Position gains', deposited && poolTokens(deposited.pool, deposited.amounts)],
      ['Minimum, in value', deposited && poolTokens(deposited.pool, deposited.minAmounts), 'strong'],
      ['Price range', deposited?.range && priceRange(deposited.pool, deposited.range)],
      [deposited ? 'Left in your wallet' : 'You receive', tokens(quote.received)],
      ['Minimum', !deposited && tokens(quote.minimum), 'strong'],
    ),
    rows(...swaps.map(describeSwap)),
    rows(
      ['Rent, refunded on closing', sol(quote.sol.refundableRent)],
      ['Rent, never refunded', sol(quote.sol.unrefundableRent), 'strong'],
      ['Rent returned now', sol(quote.sol.returnedRent)],
      ['Network fees', sol(quote.sol.networkFees)],
      ['Transactions to sign', String(transactions.length)],
      ['Transaction version', isVersion1(plan) && '1, which has room for this route'],
      ['Parts to follow', quote.partsLeft > 0 && `About ${quote.partsLeft}`],
    ),
    ...quote.warnings.map((warning) => notice('warning', sentence(warning))),
    element(
      'p',
      { className: 'hint' },
      quote.isEstimate && 'The cost is an estimate until the set-up lands. ',
      'Below the minimum, the transaction fails and no token moves.',
    ),
  ];
}

function describeSwap({ venue, input, output }: Swap): Row {
  const name = venue === 'jupiter' ? 'Jupiter' : poolName(venue);
  return [`Route: ${name}`, `${tokens([input])} → ${tokens([output])}`, 'swap'];
}

export function rows(...list: Row[]): HTMLElement {
  const shown = list.map(
    ([label, value, className = '']) =>
      value && element('div', { className }, element('dt', {}, label), element('dd', {}, value)),
  );
  return element('dl', {}, ...shown);
}
