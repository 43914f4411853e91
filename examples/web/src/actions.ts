// Claiming from, compounding, moving and closing a position, each quoted in a dialog.
import { address } from '@solana/kit';
import {
  type Holding,
  type Into,
  type JourneyPlan,
  type OfPosition,
  planClaim,
  planClose,
  planCompound,
  planMove,
} from 'zap-client';

import { offered, sharedTokens } from './cluster.js';
import { element, find } from './dom.js';
import { poolName, short, symbol } from './format.js';
import type { Page } from './main.js';
import { journeyOptions } from './options.js';
import { Ticket } from './ticket.js';

type Action = {
  name: string;
  summary: string;
  choice?: { label: string; options(holding: Holding): HTMLOptionElement[] };
  plan(request: OfPosition, chosen: string): Promise<JourneyPlan>;
};

export type OpenAction = (action: Action, holding: Holding) => void;

const RECEIVE: Action['choice'] = {
  label: 'Receive',
  options: ({ tokens }) => [
    ...[tokens.b, tokens.a].map(({ mint }) => new Option(`Only ${symbol(mint)}`, mint)),
    new Option('Both tokens, with no swap', 'both'),
  ],
};

const intoOf = (chosen: string): Into['into'] => (chosen === 'both' ? chosen : address(chosen));

export const ACTIONS: Action[] = [
  {
    name: 'Claim',
    summary: 'Takes its fees and rewards, and leaves the liquidity.',
    choice: RECEIVE,
    plan: (request, into) => planClaim({ ...request, into: intoOf(into) }),
  },
  {
    name: 'Compound',
    summary: 'Claims its fees and rewards, and puts them back in.',
    plan: planCompound,
  },
  {
    name: 'Move',
    summary: 'Closes it, and opens a new position with all that it held.',
    choice: {
      label: 'Move to',
      options: ({ pool, kind }) => [
        ...(kind === 'dlmm' ? [new Option('The same pool, around the current price', pool)] : []),
        ...offered
          .filter((other) => other !== pool && sharedTokens(pool, other) > 0)
          .map((other) => new Option(poolName(other), other)),
      ],
    },
    plan: (request, pool) => planMove({ ...request, to: { pool: address(pool) } }),
  },
  {
    name: 'Close',
    summary: 'Withdraws everything, claims its fees and rewards, and returns its rent.',
    choice: RECEIVE,
    plan: (request, into) => planClose({ ...request, into: intoOf(into) }),
  },
];

export function startActionDialog(page: Page): OpenAction {
  const [dialog, form] = [find<HTMLDialogElement>('dialog'), find<HTMLFormElement>('#action')];
  const fields = find<HTMLFieldSetElement>('#action-options');
  let quote = (): void => {};

  const ticket = new Ticket(form, page, {
    onSettled(isDone) {
      fields.hidden = ticket.button.hidden = isDone;
      if (isDone) ticket.quote('');
      else quote();
      page.refresh();
    },
  });
  form.addEventListener('input', () => quote());
  find('#dismiss').addEventListener('click', () => ticket.isSending || dialog.close());
  dialog.addEventListener('cancel', (event) => ticket.isSending && event.preventDefault());
  // The button that opened the dialog is gone once the list has been drawn again.
  dialog.addEventListener('close', () => fields.hidden && find('#positions-title').focus());

  return ({ name, summary, choice, plan }, holding) => {
    if (ticket.isSending) return dialog.showModal();
    const { pool, position } = holding;
    const select = element('select', {}, ...(choice?.options(holding) ?? []));
    find('#action-title').textContent = `${name}: position ${short(position)}`;
    fields.replaceChildren(
      element('p', { className: 'hint' }, `${position}, in ${poolName(pool)}. ${summary}`),
    );
    if (choice) fields.append(element('label', {}, choice.label, select));
    fields.hidden = ticket.button.hidden = false;
    ticket.button.textContent = name;

    quote = () => {
      if (choice && !select.value) return ticket.quote('No other pool here shares a token with this one.');
      const pools = [pool, ...offered.filter((other) => other === select.value)];
      ticket.quote((options) => plan({ ...journeyOptions(pools), ...options, pool, position }, select.value));
    };
    ticket.reset();
    ticket.quote('Quoting…');
    quote();
    dialog.showModal();
  };
}
