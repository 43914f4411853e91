// Plans a journey as one transaction if it can. If not, it quotes the whole before it plans the first part.
import { generateKeyPairSigner } from '@solana/kit';

import { asRefusal, RangeBeyondPosition, type Refusal } from '../model/error.js';
import { union } from '../model/range.js';
import { associatedAccount, TOKEN_PROGRAM, WRAPPED_SOL } from '../chain/addresses.js';
import { Reader } from '../chain/reader.js';
import { JupiterState } from '../route/jupiter/venue.js';
import { type Agreement, termsOf } from './agreement.js';
import { checkCost, checkRequest } from './checks.js';
import type { Scope } from './ends.js';
import type { Journey } from './journey.js';
import { Parts, withWhole } from './parts.js';
import type { JourneyPlan } from './plan.js';
import { contextOf, type Planned, Planner, type Session } from './planner.js';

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
  if (agreement) return new Parts(session, { ...journey, followsAgreement: true }, agreement).next();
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
function canDivide({ source }: Journey, { slices, withdrawals }: Planned): boolean {
  if (source.kind === 'wallet') return slices.length > 0 && source.funds.every(({ account }) => !account);
  return source.closes || withdrawals > 1 || slices.length > 0;
}

function agree(session: Session, journey: Journey, whole: Planned): Promise<Agreement> {
  const { reader, owner, slippage } = contextOf(session, journey);
  const { slices, prices, values, sourceWidth, rewards, laterParts } = whole;
  const { withdrawn, deposited, spent } = whole.plan.quote;
  const wrappedSol = associatedAccount(owner.address, WRAPPED_SOL, TOKEN_PROGRAM);
  return reader.settle(() => ({
    terms: termsOf(whole, values.goingIn, slippage),
    stage: withdrawn ? { kind: 'withdraw', fromBin: -Infinity } : { kind: 'swap' },
    carried: spent,
    outline: {
      ...{ sourcePool: withdrawn?.pool, sourceWidth, targetPool: deposited?.pool, rewards, laterParts },
      slicedRange: slices[0] && slices.map(({ bins }) => bins).reduce(union),
      unwrapsSol: !(prices.has(WRAPPED_SOL) && reader.find(wrappedSol)),
    },
  }));
}
