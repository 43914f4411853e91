// Sends a plan's transactions, and measures what they did.
import type { Address, Signature } from '@solana/kit';

import { associatedAccounts } from '../addresses.js';
import { PlanError, SimulationError } from '../errors.js';
import { explainFailure } from '../failure/index.js';
import { type JourneyPlan, rehearseLater, simulatorOf } from '../plan/plan.js';
import { planJourney } from '../plan/planner.js';
import type { Amount, Quote } from '../plan/quote.js';
import { type JourneyTransaction, type Opened, withBudget } from '../plan/transaction.js';
import { positionOfNft } from '../pools/damm-v2/position.js';
import type { SenderRpc, ZapRpc } from '../rpc.js';
import { reasonOf } from '../text.js';
import { aftermath, NotLanded, SendError } from './errors.js';
import { type Balances, balancesOf, confirm, type Sender, submit } from './land.js';

export type Progress = {
  /** `replanning` comes between the parts of a journey. */
  step: 'signing' | 'confirming' | 'confirmed' | 'replanning';
  purpose: 'setup' | 'journey';
  /** From zero, over all parts. The count includes about one for each part to come. */
  index: number;
  count: number;
  signature?: Signature;
};

export type SendOptions = {
  rpc: SenderRpc & ZapRpc;
  onProgress?: (progress: Progress) => void;
  /**
   * Sees each part after the first, which has a quote of its own. Without it, a part is sent unless it takes rent.
   * If one is not sent, the result has `partsLeft`.
   */
  approvePart?: (plan: JourneyPlan) => boolean | Promise<boolean>;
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
  /** Of the last part that was sent. */
  quote: Quote;
  partsLeft: number;
};

/**
 * Signs with the journey's owner and sends the very transactions that were quoted, so the minimum and the SOL that
 * were shown hold, after a set-up too. It throws only `SendError`.
 */
export async function sendPlan(plan: JourneyPlan, options: SendOptions): Promise<SendResult> {
  const sending = new Sending(options);
  try {
    return await sending.send({
      ...plan,
      journey: { ...plan.journey, rpc: options.rpc, abortSignal: options.abortSignal },
    });
  } catch (cause) {
    const isNamed =
      cause instanceof NotLanded || cause instanceof PlanError || cause instanceof SimulationError;
    const isAborted = options.abortSignal?.aborted && !(isNamed && cause.code === 'OutcomeUnknown');
    const [code, message] = isAborted
      ? ['Aborted', 'The journey was stopped']
      : isNamed
        ? [cause.code, cause.message]
        : ['RpcRefused', `The RPC failed: ${reasonOf(cause)}`];
    const advice =
      code === 'ResultUnavailable' ? [] : aftermath(sending.opened, sending.partsDone, 'plan.journey');
    throw new SendError(code, message, sending.signatures, sending.opened, {
      cause: (cause instanceof NotLanded && cause.cause) || cause,
      advice,
    });
  }
}

class Sending {
  readonly signatures: Signature[] = [];
  readonly opened: Opened[] = [];
  partsDone = 0;

  constructor(private readonly options: SendOptions) {}

  async send(first: JourneyPlan): Promise<SendResult> {
    const { approvePart = ({ quote: { sol } }) => sol.refundableRent + sol.unrefundableRent === 0n, rpc } =
      this.options;
    let { quote } = await this.sendPart(first);
    while (quote.partsLeft > 0) {
      this.report('replanning', 'journey', quote.partsLeft);
      const next = await planJourney(first.journey);
      if (!(await approvePart(next))) break;
      ({ quote } = await this.sendPart(next));
    }
    const balances = await Promise.all(this.signatures.map((signature) => balancesOf(rpc, signature)));
    const { payer } = first.transactions[0] as JourneyTransaction;
    return {
      ...measure(payer.address, balances, [quote.withdrawn?.position, quote.deposited?.position]),
      signatures: this.signatures,
      position: quote.deposited?.[quote.deposited.receipt.price.__kind === 'DammV1' ? 'pool' : 'position'],
      quote,
      partsLeft: quote.partsLeft,
    };
  }

  private async sendPart(planned: JourneyPlan): Promise<JourneyPlan> {
    let plan = planned;
    for (const index of planned.transactions.keys()) {
      // A wallet is not asked to sign what would fail.
      const rehearsed = await rehearseLater(plan, index);
      if ('error' in rehearsed) throw rehearsed.error;
      plan = rehearsed;
      const [transaction, left] = [
        plan.transactions[index] as JourneyTransaction,
        plan.transactions.length - index,
      ];
      const [purpose, toCome] = [left > 1 ? 'setup' : 'journey', left + plan.quote.partsLeft] as const;
      const sender = this.senderOf(plan, transaction);

      this.report('signing', purpose, toCome);
      const sent = await submit(sender, transaction);
      this.report('confirming', purpose, toCome, sent.signature);
      await confirm(sender, sent);
      this.report('confirmed', purpose, toCome, sent.signature);
      this.signatures.push(sent.signature);
      this.opened.push(...transaction.opens);
    }
    this.partsDone++;
    return plan;
  }

  private senderOf({ journey }: JourneyPlan, transaction: JourneyTransaction): Sender {
    const { rpc, abortSignal } = this.options;
    const explain: Sender['explain'] = async (error, logs) => {
      const failed = { error, logs, payer: transaction.payer.address, instructions: withBudget(transaction) };
      const { code, message } = await explainFailure(rpc, failed, simulatorOf(journey).programAddress);
      return new NotLanded(code, message);
    };
    return { rpc, abortSignal, explain };
  }

  private report(
    step: Progress['step'],
    purpose: Progress['purpose'],
    toCome: number,
    signature?: Signature,
  ): void {
    const index = this.signatures.length;
    this.options.onProgress?.({ step, purpose, index, count: index + toCome, signature });
  }
}

function measure(
  owner: Address,
  all: readonly Balances[],
  positions: readonly (Address | undefined)[],
): Pick<SendResult, 'changes' | 'lamports'> {
  const changes = new Map<Address, bigint>();
  let lamports = 0n;
  for (const { preBalances, postBalances, preTokenBalances, postTokenBalances } of all) {
    // The owner pays, and so comes first.
    lamports += (postBalances[0] ?? 0n) - (preBalances[0] ?? 0n);
    for (const [sign, balances] of [
      [-1n, preTokenBalances],
      [1n, postTokenBalances],
    ] as const) {
      for (const { mint, uiTokenAmount } of balances?.filter((balance) => balance.owner === owner) ?? []) {
        changes.set(mint, (changes.get(mint) ?? 0n) + sign * BigInt(uiTokenAmount.amount));
      }
    }
  }
  const standsForPosition = (mint: Address): boolean =>
    [positionOfNft(mint), ...associatedAccounts(owner, mint)].some((address) => positions.includes(address));
  const listed = [...changes].map(([mint, amount]) => ({ mint, amount }));
  return {
    lamports,
    changes: listed.filter(({ mint, amount }) => amount !== 0n && !standsForPosition(mint)),
  };
}
