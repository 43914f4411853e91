// A plan, and checking its later transactions once the earlier ones have landed.
import { getZapInReceiptDecoder, ZAP_PROGRAM_ADDRESS } from '../generated/zap/index.js';
import { sum } from '../model/integer.js';
import type { Quote } from '../model/quote.js';
import type { Opened } from '../model/step.js';
import type { Agreement } from './agreement.js';
import { maySwap } from './checks.js';
import type { Journey } from './journey.js';
import { fitRouteRent } from './route-rent.js';
import { type Failed, rehearse, type Simulator } from './simulation.js';
import { type JourneyTransaction, networkFee } from './transaction.js';

export type JourneyPlan = {
  /** Send them in order. All but the last only create accounts; the last moves every token. */
  transactions: JourneyTransaction[];
  quote: Quote;
  /** With the key of any new position. Planning it again carries on, after a part or a failure: `sendPlan` keeps it up to date. */
  journey: Journey;
  /** For a journey in parts. If the quote has no `costSoFarBps`, this part is not held to it, and it starts the journey afresh. */
  agreement?: Agreement;
};

export function simulatorOf({ rpc, programAddress = ZAP_PROGRAM_ADDRESS, abortSignal }: Journey): Simulator {
  return { rpc, programAddress, abortSignal };
}

/** The same plan, with these compute limits and their fees. */
export function withTransactions(plan: JourneyPlan, transactions: JourneyTransaction[]): JourneyPlan {
  const sol = { ...plan.quote.sol, networkFees: sum(transactions.map(networkFee)) };
  return { ...plan, transactions, quote: { ...plan.quote, sol } };
}

/**
 * Simulates transaction `index` as it was planned, so its minimum stays the one that was shown and its fee can
 * only fall. A deposit's estimated receipt gives way to the simulation's.
 */
export async function rehearseLater(plan: JourneyPlan, index: number): Promise<JourneyPlan | Failed> {
  const { journey, transactions, quote } = plan;
  const [transaction, simulator] = [transactions[index] as JourneyTransaction, simulatorOf(journey)];
  const isLast = index === transactions.length - 1;
  // The deposit is the last instruction that lists its position.
  const instruction = transaction.instructions.findLast(({ accounts }) =>
    accounts?.some(({ address }) => address === quote.deposited?.position),
  );
  const rehearsed = await rehearse(
    simulator,
    transaction,
    isLast && instruction && maySwap(journey.sink)
      ? { instruction, decoder: getZapInReceiptDecoder() }
      : undefined,
  );
  if ('error' in rehearsed) return rehearsed;
  const deposited = quote.deposited && {
    ...quote.deposited,
    receipt: rehearsed.receipt ?? quote.deposited.receipt,
  };
  const fitted = withTransactions(
    { ...plan, quote: { ...quote, deposited } },
    transactions.with(index, rehearsed.fitted),
  );
  return isLast ? fitRouteRent(fitted, rehearsed.logs) : fitted;
}

const NAMES = {
  position: 'position',
  tokenAccount: 'token account',
  binArray: 'bin array',
  bitmapExtension: 'bitmap extension',
  routeAccount: "route's account",
  feeOwnerAccount: "fee owner's token account",
};

/** What a journey that stopped has left behind, and how to go on. */
export function aftermath(opened: readonly Opened[], partsDone: number, journey: string): string[] {
  const listed = opened.map(({ kind, address, rent }) => `${NAMES[kind]} ${address} (${rent} lamports)`);
  const position = opened.find(({ kind }) => kind === 'position')?.address;
  return [
    partsDone > 0 && `${partsDone} of the journey's parts landed before this`,
    listed.length > 0 && `Already paid for: ${listed.join(', ')}`,
    (partsDone > 0 || listed.length > 0) &&
      `To go on, call planJourney(${journey}), which pays no rent twice`,
    position && `To get the position's rent back instead, call planClose for ${position}`,
  ].filter((sentence) => typeof sentence === 'string');
}
