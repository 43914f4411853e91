// The five things that a user does, each as one call of `planJourney`.
import type { Address } from '@solana/kit';

import type { Deposit, Funds, Sink, Source, Withdrawal } from '../model/request.js';
import { WHOLE_BPS } from '../model/slippage.js';
import type { JourneyOptions } from './journey.js';
import type { JourneyPlan } from './plan.js';
import { planJourney } from './planner.js';

/** For DAMM v1, `position` is the pool. Naming the pool saves a round trip. */
export type OfPosition = JourneyOptions & Pick<Withdrawal, 'position' | 'pool'>;

/** A mint, or both of the pool's tokens with no swap. */
export type Into = { into: Address | 'both' };

/** Puts one pool token, both, or any other that a venue takes, into a position. */
export function planDeposit(
  request: JourneyOptions & Deposit & { pool: Address; funds: readonly Funds[] },
): Promise<JourneyPlan> {
  const { funds, pool, position, bins, strategy, favorX, followsAtAnyRent, ...options } = request;
  return planJourney({
    ...options,
    source: { kind: 'wallet', funds },
    sink: { kind: 'position', pool, position, bins, strategy, favorX, followsAtAnyRent },
  });
}

/** Takes a share of a position and all its fees. The position stays open. */
export function planWithdrawal(
  request: JourneyOptions & Omit<Withdrawal, 'closes'> & Into,
): Promise<JourneyPlan> {
  const { position, pool, shareBps, bins, claimsRewards, into, ...options } = request;
  return planJourney({
    ...options,
    source: { kind: 'position', position, pool, shareBps, bins, claimsRewards },
    sink: wallet(into),
  });
}

/** Takes everything, rewards too, and closes the position. */
export function planClose({ position, pool, into, ...options }: OfPosition & Into): Promise<JourneyPlan> {
  return planJourney({ ...options, source: everything(position, pool), sink: wallet(into) });
}

/** Puts a position's fees and rewards back into it. */
export function planCompound(
  request: OfPosition & Pick<Deposit, 'strategy' | 'favorX'> & Pick<Withdrawal, 'bins'>,
): Promise<JourneyPlan> {
  const { position, pool, bins, strategy, favorX, ...options } = request;
  const source: Source = { kind: 'position', position, pool, bins, shareBps: 0, claimsRewards: true };
  return planJourney({ ...options, source, sink: { kind: 'position', position, strategy, favorX } });
}

/** Closes a position into another. By default that is a new one in the same pool, as wide, around the price. */
export function planMove({
  position,
  pool,
  to,
  ...options
}: OfPosition & { to?: Deposit }): Promise<JourneyPlan> {
  return planJourney({ ...options, source: everything(position, pool), sink: { ...to, kind: 'position' } });
}

function everything(position: Address, pool: Address | undefined): Source {
  return { kind: 'position', position, pool, shareBps: WHOLE_BPS, claimsRewards: true, closes: true };
}

function wallet(into: Into['into']): Sink {
  return into === 'both' ? { kind: 'bothTokens' } : { kind: 'token', mint: into };
}
