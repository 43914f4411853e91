// A quote, with all that it takes from the wallet and gives to it.
import type { Address } from '@solana/kit';
import { type JourneyPlan, type PriceCheck, type Swap, type VenueId, WARNING_BPS } from 'zap-client';

import { loadNewPools, loadTokens } from './cluster.js';
import { element, notice, sentence } from './dom.js';
import { percent, poolName, poolPrice, poolTokens, priceRange, sol, tokens } from './format.js';
import { isVersion1 } from './version.js';

/** A row with nothing to say is left out. */
type Row = [label: string, value: string | false | undefined, className?: string];

const MOVE_ENDS = [', old', ', new'];

export async function renderQuote(plan: JourneyPlan): Promise<HTMLElement[]> {
  // Of a journey in parts, the plan is the first part. The others are held to the quote of the whole.
  const { whole, partsLeft } = plan.quote;
  const quote = whole ?? plan.quote;
  const toSign = plan.transactions.length;
  const { cost, withdrawn, deposited, swaps, prices } = quote;
  const amounts = [...quote.received, ...(withdrawn?.rewards ?? []), ...swaps.map(({ input }) => input)];
  const venues = [...swaps.map(({ venue }) => venue), ...prices.map(({ source }) => source)];
  await Promise.all([loadTokens(amounts.map(({ mint }) => mint)), loadNewPools(venues.filter(isPool))]);

  return [
    rows(
      ['Cost', percent(cost.bps), cost.bps > WARNING_BPS ? 'total high' : 'total'],
      ['Swap fees', percent(cost.swapFeeBps)],
      ['Price impact', percent(cost.priceImpactBps)],
      ['Transfer fees', cost.transferFeeBps !== 0 && percent(cost.transferFeeBps)],
      ['Pool off the market', cost.mispricingBps !== 0 && percent(cost.mispricingBps)],
    ),
    rows(
      ...prices.flatMap((check, index) => describePrices(check, prices.length > 1 ? MOVE_ENDS[index] : '')),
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
      ['Rent, refunded on closing', sol(quote.sol.refundableRent - quote.sol.tokenAccountRent)],
      ['Rent of token accounts', sol(quote.sol.tokenAccountRent)],
      ['Rent, never refunded', sol(quote.sol.unrefundableRent), 'strong'],
      ['Rent returned now', sol(quote.sol.returnedRent)],
      ['Network fees', sol(quote.sol.networkFees)],
      ['Transactions to sign', whole ? 'One a part, and any set-up' : String(toSign)],
      ['Transaction version', isVersion1(plan) && '1, which has room for this route'],
      ['Parts', whole && `About ${partsLeft + 1}`],
      ['Parts to follow', !whole && partsLeft > 0 && `About ${partsLeft}`],
    ),
    ...quote.warnings.map((warning) => notice('warning', sentence(warning))),
    element(
      'p',
      { className: 'hint' },
      ...(whole
        ? [
            'This is an estimate of all the parts, so keep the page open. One that would exceed its cost and your slippage is not sent.',
          ]
        : [
            quote.isEstimate && 'The cost is an estimate until the set-up lands. ',
            'Below the minimum, the transaction fails and no token moves.',
          ]),
    ),
  ];
}

const isPool = (venue: VenueId): venue is Address => venue !== 'jupiter';
const venueName = (venue: VenueId): string => (isPool(venue) ? poolName(venue) : 'Jupiter');

function describePrices(check: PriceCheck, end = ''): Row[] {
  const { pool, source, isChecked } = check;
  const market = `${poolPrice(pool, check.marketPrice)}\nfrom ${source === pool ? 'this pool, the deepest' : venueName(source)}`;
  return [
    [`Pool price${end}`, poolPrice(pool, check.poolPrice)],
    [
      `Market price${end}`,
      isChecked ? market : 'Unchecked: no other market is in view',
      isChecked ? '' : 'unchecked',
    ],
  ];
}

function describeSwap({ venue, input, output }: Swap): Row {
  return [`Route: ${venueName(venue)}`, `${tokens([input])} → ${tokens([output])}`, 'swap'];
}

export function rows(...list: Row[]): HTMLElement {
  const shown = list.map(
    ([label, value, className = '']) =>
      value && element('div', { className }, element('dt', {}, label), element('dd', {}, value)),
  );
  return element('dl', {}, ...shown);
}
