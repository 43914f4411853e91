// A form's quote and its button. The button only ever sends the plan that is on the screen.
import {
  type Journey,
  type JourneyOptions,
  type JourneyPlan,
  type Progress,
  planJourney,
  reopened,
  SendError,
  sendPlan,
} from 'zap-client';

import { rpc } from './cluster.js';
import { element, notice, sentence } from './dom.js';
import { Latest } from './latest.js';
import type { Page } from './main.js';
import { describeAftermath, describeProgress, describeResult } from './outcome.js';
import { renderQuote } from './quote.js';
import { isVersion1, planInBestVersion, type Version } from './version.js';

type Chosen = Pick<JourneyOptions, 'owner' | 'version' | 'abortSignal'>;

/** Plans what the form holds, or says in words what is still missing. */
export type Planner = ((options: Chosen) => Promise<JourneyPlan>) | string;

export type TicketEvents = {
  onQuote?(plan?: JourneyPlan): void;
  /** After every attempt, since one that fails may still have landed its set-up. */
  onSettled(isDone: boolean): void;
};

const TYPING_PAUSE_MS = 150;
/** After these the journey, or a part of it, may have landed unseen. */
const NOT_OFFERED_AGAIN = ['OutcomeUnknown', 'ResultUnavailable', 'WalletChanged', 'JourneyFinished'];

export class Ticket {
  readonly button = element('button', { className: 'primary', disabled: true });
  readonly #quote = element('div', { className: 'quote stack', ariaLive: 'polite' });
  readonly #status = element('div', { role: 'status', tabIndex: -1 });
  readonly #quoting = new Latest((error) => this.#show([notice('error', sentence(error))]));
  #plan?: JourneyPlan;
  /** A journey that has partly landed. Planning it again quotes what is left anew, and pays for nothing twice. */
  #unfinished?: Journey;
  isSending = false;

  constructor(
    private readonly form: HTMLFormElement,
    private readonly page: Page,
    private readonly events: TicketEvents,
  ) {
    form.append(element('div', { className: 'ticket stack' }, this.#quote, this.#status, this.button));
    form.addEventListener('input', () => this.reset());
    addEventListener('beforeunload', (event) => this.isSending && event.preventDefault());
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      if (this.#plan) void this.#send(this.#plan);
    });
  }

  quote(planner: Planner): void {
    if (this.isSending) return;
    this.#quoting.cancel();
    const { connection } = this.page;
    if (!connection) return this.#ask('Connect a wallet to see a quote.');
    if (typeof planner === 'string') return this.#ask(planner);
    this.#withdrawPlan();
    this.#quoting.run(
      async (abortSignal) => {
        await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
        abortSignal.throwIfAborted();
        const inVersion = (version: Version): Promise<JourneyPlan> => {
          const options = { owner: connection.owner, version, abortSignal };
          return this.#unfinished ? planJourney({ ...this.#unfinished, ...options }) : planner(options);
        };
        const plan = await planInBestVersion(inVersion, connection.newestVersion);
        return { plan, view: await renderQuote(plan) };
      },
      ({ plan, view }) => this.#show(view, plan),
    );
  }

  reset(): void {
    this.#unfinished = undefined;
    this.#status.replaceChildren();
  }

  #ask(missing: string): void {
    this.#show([element('p', { className: 'empty' }, missing)]);
  }

  #withdrawPlan(): void {
    [this.#plan, this.button.disabled, this.#quote.ariaBusy] = [undefined, true, 'true'];
  }

  #show(view: HTMLElement[], plan?: JourneyPlan): void {
    [this.#plan, this.button.disabled, this.#quote.ariaBusy] = [plan, !plan, 'false'];
    this.#quote.replaceChildren(...view);
    this.events.onQuote?.(plan);
  }

  async #send(plan: JourneyPlan): Promise<void> {
    [this.#plan, this.button.disabled] = [undefined, true];
    this.#setSending(true);
    const say = (view: HTMLElement): void => this.#status.replaceChildren(view);
    let isDone: boolean;
    let hasLandedPart = false;
    let step: Progress['step'] | undefined;
    try {
      say(notice('info', 'Preparing…'));
      this.#status.focus();
      const result = await sendPlan(plan, {
        rpc,
        onProgress(progress) {
          step = progress.step;
          hasLandedPart ||= step === 'replanning';
          say(notice('info', describeProgress(progress)));
        },
        // A journey that was stopped may go on with a quote of only its next part.
        approvePart: () => Boolean(plan.quote.whole),
      });
      isDone = result.partsLeft === 0;
      this.#unfinished = isDone ? undefined : reopened(plan.journey);
      say(notice('success', describeResult(result, plan.quote.whole ?? plan.quote)));
    } catch (error) {
      const stopped = error instanceof SendError ? error : undefined;
      isDone = NOT_OFFERED_AGAIN.includes(stopped?.code ?? '');
      if (isDone) this.#unfinished = undefined;
      else if (stopped?.signatures.length) this.#unfinished = reopened(plan.journey);
      say(
        notice(
          'error',
          sentence(stopped?.reason ?? error),
          stopped && !isDone && describeAftermath(stopped, hasLandedPart),
        ),
      );
      if (step === 'signing' && isVersion1(plan)) this.#offerVersion0();
    }
    this.#setSending(false);
    this.#withdrawPlan();
    this.events.onSettled(isDone);
  }

  #offerVersion0(): void {
    const onclick = (): void => {
      if (this.page.connection) this.page.connection.newestVersion = 0;
      offer.remove();
      this.#withdrawPlan();
      this.events.onSettled(false);
    };
    const offer = notice(
      'info',
      'That was a version 1 transaction, which hardware wallets refuse. Version 0 may cost more. ',
      element('button', { type: 'button', className: 'link', onclick }, 'Quote it as version 0'),
    );
    this.#status.append(offer);
  }

  #setSending(isSending: boolean): void {
    this.isSending = isSending;
    for (const fields of this.form.querySelectorAll('fieldset')) fields.disabled = isSending;
  }
}
