// The things that a user does, each as one call of `planJourney`.
import type { Address } from '@solana/kit';

import type { Deposit, Funds, Sink, Source, Withdrawal } from '../model/request.js';
import { WHOLE_BPS } from '../model/slippage.js';
import type { JourneyOptions } from './journey.js';
import type { JourneyPlan } from './plan.js';
import { planJourney } from './whole.js';

/** For DAMM v1, `position` is the pool. Naming the pool saves a round trip. */
export type OfPosition = JourneyOptions & Pick<Withdrawal, 'position' | 'pool'>;

/** A mint, or both of the pool's tokens with no swap. */
export type Into = { into: Address | 'both' };

type Forfeiting = Pick<Withdrawal, 'forfeitsRewards'>;

/** Puts one pool token, both, or any other that a venue takes, into a position. */
export function planDeposit(
  request: JourneyOptions & Deposit & { pool: Address; funds: readonly Funds[] },
): Promise<JourneyPlan> {
  const { funds, pool, position, bins, strategy, favorX, followsAtAnyRent, swaps, ...options } = request;
  return planJourney({
    ...options,
    source: { kind: 'wallet', funds },
    sink: { kind: 'position', pool, position, bins, strategy, favorX, followsAtAnyRent, swaps },
  });
}

/** Takes a share of a position and all its fees. The position stays open. */
export function planWithdrawal(
  request: JourneyOptions & Omit<Withdrawal, 'closes' | 'forfeitsRewards'> & Into,
): Promise<JourneyPlan> {
  const { position, pool, shareBps, bins, claimsRewards, into, ...options } = request;
  return planJourney({
    ...options,
    source: { kind: 'position', position, pool, shareBps, bins, claimsRewards },
    sink: wallet(into),
  });
}

/** Takes everything, rewards too, and closes the position. */
export function planClose(request: OfPosition & Into & Forfeiting): Promise<JourneyPlan> {
  const { position, pool, forfeitsRewards, into, ...options } = request;
  return planJourney({
    ...options,
    source: everything({ position, pool, forfeitsRewards }),
    sink: wallet(into),
  });
}

/** Takes a position's fees and rewards, and leaves its liquidity. A reward that no venue buys arrives as it is. */
export function planClaim(request: OfPosition & Into & Pick<Withdrawal, 'bins'>): Promise<JourneyPlan> {
  return planWithdrawal({ ...request, shareBps: 0, claimsRewards: true });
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
export function planMove(request: OfPosition & Forfeiting & { to?: Deposit }): Promise<JourneyPlan> {
  const { position, pool, forfeitsRewards, to, ...options } = request;
  const source = everything({ position, pool, forfeitsRewards });
  return planJourney({ ...options, source, sink: { ...to, kind: 'position' } });
}

function everything(of: Pick<Withdrawal, 'position' | 'pool'> & Forfeiting): Source {
  return { kind: 'position', ...of, shareBps: WHOLE_BPS, claimsRewards: true, closes: true };
}

function wallet(into: Into['into']): Sink {
  return into === 'both' ? { kind: 'bothTokens' } : { kind: 'token', mint: into };
}
