// Plans a journey as one transaction if it can. If not, it quotes the whole before it plans the first part.
import { generateKeyPairSigner } from '@solana/kit';

import { asRefusal, RangeBeyondPosition, type Refusal } from '../model/error.js';
import { Reader } from '../chain/reader.js';
import { JupiterState } from '../route/jupiter/state.js';
import { checkCost, checkRequest } from './checks.js';
import type { Scope } from './ends.js';
import type { Journey } from './journey.js';
import type { JourneyPlan } from './plan.js';
import { type Planned, Planner, type Session } from './planner.js';

/** Few journeys need this code. One that does loads it before its first part is sent. */
const loadParts = (): Promise<typeof import('./parts.js')> => import('./parts.js');

/**
 * It only reads and simulates. If the quote has `partsLeft`, the plan is the first part, and its cost is that of the
 * whole. Send it, and then plan the plan's `journey`.
 */
export async function planJourney(request: Journey): Promise<JourneyPlan> {
  checkRequest(request);
  const { sink, rpc, abortSignal, agreement, followsAgreement } = request;
  const needsKey = sink.kind === 'position' && !sink.position;
  const journey = {
    ...request,
    sink: needsKey ? { ...sink, position: await generateKeyPairSigner() } : sink,
  };
  const findings = { failed: new Map(), rates: new Map() };
  const session = { reader: new Reader(rpc, abortSignal), jupiter: new JupiterState(), findings };
  if (agreement) {
    const { Parts } = await loadParts();
    return new Parts(session, { ...journey, followsAgreement: true }, agreement).next();
  }
  try {
    return await (followsAgreement
      ? withinLimit(session, journey, 'single')
      : firstOfSeparate(session, journey));
  } catch (error) {
    const isTooLarge = ['TransactionTooLarge', 'RangeTooWide'].includes(asRefusal(error).code);
    if (!isTooLarge || followsAgreement === false || error instanceof RangeBeyondPosition) throw error;
    const following = { ...journey, followsAgreement: true };
    const whole = await quoteWhole(session, following);
    if (!canDivide(journey, whole)) throw error;
    const { agree, Parts, withWhole } = await loadParts();
    const first = await new Parts(session, following, await agree(session, following, whole)).next();
    return withWhole(first, whole.plan.quote);
  }
}

async function withinLimit(session: Session, journey: Journey, scope: Scope): Promise<JourneyPlan> {
  const { plan } = await new Planner(session, journey, scope).run();
  checkCost(journey, plan.quote.cost);
  return plan;
}

async function firstOfSeparate(session: Session, journey: Journey): Promise<JourneyPlan> {
  const tryWhole = (): Promise<Planned | Refusal> => quoteWhole(session, journey).catch(asRefusal);
  // The whole has the larger amounts, so it must be the first to ask Jupiter.
  const known =
    (await new Planner(session, journey, 'separate').isKnownToLeaveInParts()) && (await tryWhole());
  const first = await withinLimit(session, journey, 'separate');
  if (first.quote.partsLeft === 0) return first;
  const whole = known || (await tryWhole());
  const { agree, withWhole } = await loadParts();
  if (!(whole instanceof Error))
    return withWhole({ ...first, agreement: await agree(session, journey, whole) }, whole.plan.quote);
  if (whole.code === 'CostTooHigh' || (whole.code === 'SwapImpossible' && journey.maxCostBps !== Infinity))
    throw whole;
  // Each part may still find a route that the whole has not.
  return first;
}

/** It leaves Jupiter a call for the first part. */
async function quoteWhole(session: Session, journey: Journey): Promise<Planned> {
  const kept = Math.min(session.jupiter.callsLeft, 1);
  session.jupiter.callsLeft -= kept;
  try {
    const whole = await new Planner(session, journey, 'whole').run();
    checkCost(journey, whole.plan.quote.cost);
    return whole;
  } finally {
    if (!session.jupiter.hasFailed) session.jupiter.callsLeft += kept;
  }
}

/**
 * Parts pass tokens through the associated accounts. A withdrawal that one transaction holds is divided from its swap
 * only if it closes, since no smaller share would do then.
 */
function canDivide({ source }: Journey, { depositParts, withdrawals }: Planned): boolean {
  if (source.kind === 'wallet')
    return depositParts.length > 0 && source.funds.every(({ account }) => !account);
  return source.closes || withdrawals > 1 || depositParts.length > 0;
}
