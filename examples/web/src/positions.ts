// The wallet's positions.
import type { Holding, Listing } from 'zap-client';

import { ACTIONS, type OpenAction } from './actions.js';
import { element, notice, sentence } from './dom.js';
import { pairName, poolTerms, poolTokens, priceRange, short, sol, tokens } from './format.js';
import { rows } from './quote.js';

export function renderPositions(listing: Listing | undefined, open: OpenAction): HTMLElement[] {
  if (!listing) return [element('p', { className: 'empty' }, 'Connect a wallet to see its positions.')];
  const cards = listing.positions.map((holding) => renderPosition(holding, open));
  return [
    ...listing.warnings.map((warning) => notice('warning', sentence(warning))),
    ...listing.unreadable.map(({ position, error }) =>
      notice('warning', `Position ${position} could not be read. ${sentence(error)}`),
    ),
    cards.length > 0 ? element('ul', {}, ...cards) : element('p', { className: 'empty' }, 'None were found.'),
  ];
}

function renderPosition(holding: Holding, open: OpenAction): HTMLElement {
  const { pool, position, inRange, range } = holding;
  const state = inRange ? { className: 'tag success' } : { className: 'tag warning' };
  const buttons = ACTIONS.map((action) =>
    element(
      'button',
      { ariaLabel: `${action.name} ${short(position)}`, onclick: () => open(action, holding) },
      action.name,
    ),
  );
  return element(
    'li',
    { className: 'stack' },
    element(
      'div',
      { className: 'bar' },
      element('h3', {}, pairName(pool), element('div', { className: 'hint' }, poolTerms(pool))),
      element('span', state, inRange ? 'In range' : 'Out of range'),
    ),
    rows(
      ['Worth', tokens([{ mint: holding.tokens.b.mint, amount: holding.worth }]), 'strong'],
      ['Holds', poolTokens(pool, holding.amounts) || 'Nothing'],
      ['Unclaimed fees', poolTokens(pool, holding.fees)],
      ['Unclaimed rewards', tokens(holding.rewards)],
      ['Price range', range && priceRange(pool, range)],
      ['Rent to get back', sol(holding.rent)],
      ['Position', short(position)],
    ),
    ...holding.locks.map((lock) => notice('warning', sentence(lock))),
    element('div', { className: 'buttons' }, ...buttons),
  );
}
