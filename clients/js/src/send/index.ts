// Sends a plan's transactions, and measures what they did.
import type { Address, Base64EncodedWireTransaction, Signature } from '@solana/kit';

import { asRefusal, PlanError, SimulationError } from '../model/error.js';
import type { Amount, Quote, Sol } from '../model/quote.js';
import type { Opened } from '../model/step.js';
import { noteLanding, RpcClient } from '../chain/client.js';
import { PREFLIGHT_FAILED, RpcError } from '../chain/rpc-error.js';
import type { SenderRpc, ZapRpc } from '../chain/rpc.js';
import { reasonOf } from '../chain/text.js';
import { explainFailure } from '../failure/index.js';
import { type Agreement, reopened } from '../plan/agreement.js';
import type { Journey } from '../plan/journey.js';
import { aftermath, type JourneyPlan, rehearseLater, simulatorOf } from '../plan/plan.js';
import { type JourneyTransaction, withBudget } from '../plan/transaction.js';
import { planJourney } from '../plan/whole.js';
import { Delivery } from './delivery.js';
import { NotLanded, SendError } from './errors.js';
import type { Client } from './expiry.js';
import { journeyTotal, measure, metaOf } from './result.js';
import { sign } from './sign.js';

export type Progress = {
  /** `replanning` comes between the parts of a journey. */
  step: 'signing' | 'confirming' | 'confirmed' | 'replanning';
  purpose: 'setup' | 'journey';
  /** From zero, over all parts. The count includes about one for each part to come. */
  index: number;
  count: number;
  signature?: Signature;
  /** For a journey in parts. Save it at `signing`, if another page load may have to finish the journey. */
  agreement?: Agreement;
};

type Approval = (plan: JourneyPlan) => boolean | Promise<boolean>;

export type SendOptions = {
  rpc: SenderRpc & ZapRpc;
  onProgress?: (progress: Progress) => void;
  /**
   * Sees each part after the first. If one is not sent, the result has `partsLeft`. Without it, a part is sent if it is
   * held to the first quote, or else if it takes no rent.
   */
  approvePart?: Approval;
  /** Sees a new quote of the rest, when a part would break the first. Without it, that is the error `QuoteBroken`. */
  approveNewQuote?: Approval;
  abortSignal?: AbortSignal;
};

/** Measured from the balances before and after each transaction. */
export type SendResult = {
  signatures: Signature[];
  /** That the journey deposited into. For DAMM v1 it is the pool, as the planners take it. */
  position: Address | undefined;
  /** Of the owner's tokens, but not a position's NFT or LP tokens. What left the wallet is negative. */
  changes: Amount[];
  /** Of the owner's SOL: the journey's own, rent and fees together. */
  lamports: bigint;
  /** The cost of all the journey's parts so far, and the SOL of those that this call sent. */
  total: { costBps: number; sol: Sol; parts: number };
  /** Of the last part that was sent. */
  quote: Quote;
  partsLeft: number;
};

/**
 * Signs with the journey's owner and sends the very transactions that were quoted, so the minimum and the SOL that
 * were shown hold, after a set-up too. It throws only `SendError`.
 */
export async function sendPlan(plan: JourneyPlan, options: SendOptions): Promise<SendResult> {
  const sender = new Sender(plan, options);
  try {
    return await sender.send();
  } catch (cause) {
    throw sender.stoppedBy(cause);
  }
}

/** A plan in parts that was sent before may have moved on, so its first part is planned again. */
const begun = new WeakSet<Journey>();

/** A failure's logs only refine its name, so they are not waited for long. */
const POLLS_FOR_LOGS = 5;

class Sender {
  private readonly client: Client;
  private readonly signatures: Signature[] = [];
  private readonly opened: Opened[] = [];
  /** Of the parts that have landed. */
  private readonly quotes: Quote[] = [];

  constructor(
    private readonly first: JourneyPlan,
    private readonly options: SendOptions,
  ) {
    this.client = new RpcClient(options.rpc, options.abortSignal);
  }

  async send(): Promise<SendResult> {
    const { approvePart = mayGoUnseen, approveNewQuote } = this.options;
    let quote = await this.sendPart(await this.firstPart());
    while (quote.partsLeft > 0) {
      this.reporter('journey', quote.partsLeft)('replanning');
      const { plan, approve } = await this.replan(this.first.journey).then(
        (next) => ({ plan: next, approve: approvePart }),
        async (error: unknown) => {
          if (!approveNewQuote || asRefusal(error).code !== 'QuoteBroken') throw error;
          return { plan: await this.replan(reopened(this.first.journey)), approve: approveNewQuote };
        },
      );
      if (!(await approve(plan))) break;
      quote = await this.sendPart(plan);
    }
    return this.resultOf(quote);
  }

  /** A plan that quotes the whole, but whose part is not held to that, starts afresh from its agreement. */
  private async firstPart(): Promise<JourneyPlan> {
    const { first, options } = this;
    const { journey, agreement = journey.agreement, quote } = first;
    const isUnheld = agreement && quote.costSoFarBps === undefined && journey.followsAgreement !== false;
    if (isUnheld) journey.agreement ??= agreement;
    const isStale = journey.agreement && (isUnheld || begun.has(journey));
    begun.add(journey);
    return isStale
      ? this.replan(journey)
      : { ...first, journey: { ...journey, rpc: options.rpc, abortSignal: options.abortSignal } };
  }

  private replan(journey: Journey): Promise<JourneyPlan> {
    const { rpc, abortSignal } = this.options;
    return planJourney({ ...journey, rpc, abortSignal });
  }

  stoppedBy(cause: unknown): SendError {
    const { code, message } = this.describe(cause);
    const notLanded = cause instanceof NotLanded ? cause : undefined;
    return new SendError(code, message, this.signatures, this.opened, {
      cause: notLanded?.cause ?? cause,
      signature: notLanded?.signature,
      advice:
        code === 'ResultUnavailable'
          ? []
          : aftermath(
              this.opened,
              this.quotes.length,
              code === 'QuoteBroken' ? 'reopened(plan.journey)' : 'plan.journey',
            ),
    });
  }

  private describe(cause: unknown): { code: string; message: string } {
    // An abort must not hide that something was sent.
    if (cause instanceof NotLanded && cause.code !== 'SignatureRejected') return cause;
    if (this.options.abortSignal?.aborted) return { code: 'Aborted', message: 'The journey was stopped' };
    const isNamed =
      cause instanceof NotLanded ||
      cause instanceof RpcError ||
      cause instanceof PlanError ||
      cause instanceof SimulationError;
    return isNamed ? cause : { code: 'Aborted', message: `The journey was stopped: ${reasonOf(cause)}` };
  }

  private async sendPart(planned: JourneyPlan): Promise<Quote> {
    let plan = planned;
    // Before anything is signed, so that the caller's `plan.journey` goes on from here whatever happens.
    if (plan.journey.agreement) this.first.journey.agreement = plan.journey.agreement;
    for (const index of planned.transactions.keys()) {
      // A wallet is not asked to sign what would fail.
      const rehearsed = await rehearseLater(plan, index);
      if ('error' in rehearsed) throw rehearsed.error;
      plan = rehearsed;
      const left = plan.transactions.length - index;
      const report = this.reporter(left > 1 ? 'setup' : 'journey', left + plan.quote.partsLeft);
      await this.land(plan.transactions[index] as JourneyTransaction, report);
    }
    this.quotes.push(plan.quote);
    return plan.quote;
  }

  private async land(transaction: JourneyTransaction, report: Reporter): Promise<void> {
    report('signing');
    const signed = await sign(this.client, transaction);
    const { signature, wire } = signed;
    const fate = await new Delivery(this.client, signed).awaitFate(() => report('confirming', signature));
    // After an expiry too, so that the next blockhash is a live one.
    const slot = fate.kind === 'confirmed' ? fate.status.slot : fate.end;
    if (slot) for (const rpc of [this.options.rpc, this.first.journey.rpc]) noteLanding(rpc, slot);
    if (fate.kind === 'expired')
      throw new NotLanded('Expired', 'The transaction expired before it landed. Send the plan again');
    if (fate.kind === 'refused') {
      const failedPreflight = wire && fate.refusal.answer.number === PREFLIGHT_FAILED;
      throw (failedPreflight && (await this.explainPreflight(transaction, wire))) || fate.refusal;
    }
    const { err } = fate.status;
    if (err) {
      const meta = await metaOf(this.client, signature, POLLS_FOR_LOGS).catch(() => undefined);
      throw await this.explain(transaction, err, meta?.logMessages);
    }
    this.signatures.push(signature);
    this.opened.push(...transaction.opens);
    report('confirmed', signature);
  }

  /** Kit keeps a failed preflight's error only in its own form, so a simulation fetches it again. */
  private async explainPreflight(
    transaction: JourneyTransaction,
    wire: Base64EncodedWireTransaction,
  ): Promise<NotLanded | undefined> {
    const { value } = await this.client
      .call((fresh) =>
        this.client.rpc.simulateTransaction(wire, {
          ...fresh,
          encoding: 'base64',
          replaceRecentBlockhash: true,
        }),
      )
      .catch(() => ({ value: undefined }));
    return value?.err ? this.explain(transaction, value.err, value.logs) : undefined;
  }

  private async explain(
    transaction: JourneyTransaction,
    error: unknown,
    logs: readonly string[] | null | undefined,
  ): Promise<NotLanded> {
    const failed = {
      error,
      logs: logs ?? [],
      payer: transaction.payer.address,
      instructions: withBudget(transaction),
    };
    const { programAddress } = simulatorOf(this.first.journey);
    const { code, message } = await explainFailure(this.options.rpc, failed, programAddress);
    return new NotLanded(code, message);
  }

  private async resultOf(quote: Quote): Promise<SendResult> {
    const { signatures } = this;
    const { deposited, partsLeft } = quote;
    const positions = this.quotes.flatMap((part) => [
      part.withdrawn?.position,
      part.withdrawn?.lpMint,
      part.deposited?.position,
    ]);
    const metas = await Promise.all(signatures.map((signature) => metaOf(this.client, signature)));
    const { payer } = this.first.transactions[0] as JourneyTransaction;
    const position = deposited?.receipt.price.__kind === 'DammV1' ? deposited.pool : deposited?.position;
    return {
      ...measure(payer.address, metas, positions),
      signatures,
      position,
      total: journeyTotal(this.quotes),
      quote,
      partsLeft,
    };
  }

  /** For the next transaction, of about `toCome`. */
  private reporter(purpose: Progress['purpose'], toCome: number): Reporter {
    const index = this.signatures.length;
    return (step, signature) =>
      this.options.onProgress?.({
        step,
        purpose,
        index,
        count: index + toCome,
        signature,
        agreement: this.first.journey.agreement,
      });
  }
}

type Reporter = (step: Progress['step'], signature?: Signature) => void;

function mayGoUnseen({ quote: { sol, costSoFarBps } }: JourneyPlan): boolean {
  return costSoFarBps !== undefined || sol.refundableRent + sol.unrefundableRent === 0n;
}
