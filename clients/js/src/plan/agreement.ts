// What the first quote of a journey in parts promised, and how far the journey has come.
import type { Address } from '@solana/kit';

import { PlanError } from '../model/error.js';
import { excess, max, truncate } from '../model/integer.js';
import { type Prices, worthOf } from '../model/price.js';
import { type Amount, amountOf } from '../model/quote.js';
import type { Range } from '../model/range.js';
import type { Slippage } from '../model/slippage.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import { type Context, walletOf } from '../chain/context.js';
import { formatAmount, SOL } from '../chain/display.js';
import { findTokenAccount, loadToken } from '../chain/token.js';
import type { DepositPart } from '../amm/deposit.js';
import { fingerprint } from '../amm/index.js';
import type { Planned } from './planner.js';
import { hundredthsOfBps } from './valuation.js';

/**
 * Holds the later parts of a journey to its first quote. Each part's plan has a new one. The planner reads from the
 * chain whether that part landed, so none is ever made twice. Its fields are the planner's own, and are plain data,
 * which `structuredClone` and IndexedDB can hold.
 */
export type Agreement = {
  readonly limits: Limits;
  readonly nextPart: NextPart;
  /** The journey's tokens that are in the wallet. */
  readonly carried: readonly Amount[];
  /** The last part that was planned. */
  readonly pending?: PendingPart;
  /** Whether the user has asked for a new quote of the rest. */
  readonly isReopened?: boolean;
  readonly itinerary: Itinerary;
};

/** Values are in the unit of the prices. */
export type Limits = {
  prices: Prices;
  goingIn: number;
  /** By the parts that have landed. */
  lost: number;
  /** What the other parts may still lose: their quoted cost, and the slippage. */
  allowance: number;
  /** In lamports. */
  rentLeft: bigint;
};

/** What the first quote fixed about the way, which the chain forgets as the parts land. */
export type Itinerary = {
  sourcePool: Address | undefined;
  /** Of the DLMM position that moves. */
  sourceWidth: number | undefined;
  targetPool: Address | undefined;
  /** Of a deposit that no one transaction holds. */
  dividedRange: Range | undefined;
  rewards: readonly Address[];
  /** About how many parts follow the withdrawal. */
  laterParts: number;
  /** Whether the journey opens an account for wrapped SOL, so that its last part closes it. */
  unwrapsSol: boolean;
};

/** In the order that they run. A journey skips those that it does not need. */
export type NextPart =
  /** Into the wallet, with no swap. */
  | { kind: 'withdraw'; fromBin: number }
  /** Into the output token, or into the ratio of a divided deposit. */
  | { kind: 'swap' }
  /** In one transaction, with its swaps. */
  | { kind: 'deposit' }
  | { kind: 'fill'; parts: readonly DepositPart[] }
  | { kind: 'finished' };

export type PendingPart = {
  next: NextPart;
  /** What shows that the part has landed: a position that changes, or a gain. */
  proof: { position: Address; fingerprint: bigint } | Amount;
  spent: readonly Amount[];
  /** The wallet before the part, for each token that has a price. */
  balances: readonly Amount[];
  lamports: bigint;
  goingIn: number;
  comingOut: number;
  /** The value that its minimum lets it fall short by. */
  slack: number;
  /** Whether its result stays in the wallet for a later part, and so can be measured. */
  isCarried: boolean;
  rent: bigint;
};

/**
 * Has the next plan quote the rest of the journey at today's prices, under the journey's cost limit. Use it after the
 * error `QuoteBroken`, and show the user that quote.
 */
export function reopened<Request extends { agreement?: Agreement }>(journey: Request): Request {
  return { ...journey, agreement: journey.agreement && { ...journey.agreement, isReopened: true } };
}

/** Books the pending part if it has landed, and otherwise forgets it. */
export function withPendingBooked(context: Context, { pending, ...agreement }: Agreement): Agreement {
  const { limits } = agreement;
  const now = walletBalances(context, limits.prices);
  if (!pending || !hasLanded(context, pending, now)) return agreement;
  const gains = gainsOf(context, pending, now, limits.prices);
  const carried = gains.map(({ mint, amount }) => ({
    mint,
    amount: excess(amountOf(agreement.carried, mint), amountOf(pending.spent, mint)) + amount,
  }));
  // What cannot be measured is booked at its quote, and uses up its slack.
  const loss = pending.goingIn - (pending.isCarried ? worthOf(limits.prices, gains) : pending.comingOut);
  const allowance = limits.allowance - (loss + (pending.isCarried ? 0 : pending.slack));
  const rentLeft = excess(limits.rentLeft, pending.rent);
  return {
    ...agreement,
    carried,
    nextPart: pending.next,
    limits: { ...limits, lost: limits.lost + loss, allowance, rentLeft },
  };
}

/** Takes `quoted` as the cost of all that is left of the journey, which is worth `left`. */
export function limitsOf(quoted: Planned, left: number, slippage: Slippage, earlier?: Limits): Limits {
  const lostShare = earlier?.goingIn ? Math.min(earlier.lost / earlier.goingIn, 0.999) : 0;
  const goingIn = left / (1 - lostShare);
  const allowance = lossOf(quoted) + (left - lossOf(quoted)) * slippage.fraction;
  const rentLeft = max(earlier?.rentLeft ?? 0n, quoted.rent);
  return { prices: quoted.prices, goingIn, lost: goingIn - left, allowance, rentLeft };
}

/** The slippage that `part` may have, if what is allowed must last for `atRisk` of value. */
export function slippageFor(limits: Limits, part: Planned, atRisk: number, asked: Slippage): number {
  const spare = limits.allowance - lossOf(part);
  const overBps = hundredthsOfBps(-spare, limits.goingIn) / 100;
  const lamports = excess(part.rent, limits.rentLeft);
  if (overBps > 0 || lamports > 0n) {
    const more =
      overBps > 0
        ? `lose ${Math.ceil(overBps) / 100}% more`
        : `take ${formatAmount(SOL, lamports)} SOL more rent`;
    const advice =
      'What has not been deposited or swapped is in the wallet. Go on once the price is back, or approve a new quote';
    throw new PlanError('QuoteBroken', `The next part would ${more} than the first quote allowed. ${advice}`);
  }
  const bps = hundredthsOfBps(spare, Math.max(atRisk, Number.MIN_VALUE)) / 100;
  return Math.min(Math.max(Math.floor(bps), 0), asked.bps);
}

/** Of the parts that have landed, and `part`. */
export function costBpsWith({ lost, goingIn }: Limits, part: Planned): number {
  return hundredthsOfBps(lost + lossOf(part), goingIn) / 100;
}

/** Of the owner's associated accounts. */
export function walletBalances(context: Context, prices: Prices): Amount[] {
  const { reader } = context;
  return reader.each([...prices.keys()], (mint) => ({
    mint,
    amount: findTokenAccount(reader, walletOf(context, loadToken(reader, mint)))?.amount ?? 0n,
  }));
}

function lossOf({ values }: Planned): number {
  return values.goingIn - values.comingOut;
}

function hasLanded({ reader, owner }: Context, pending: PendingPart, now: readonly Amount[]): boolean {
  const { proof, balances, lamports } = pending;
  if ('position' in proof) return fingerprint(reader, proof.position) !== proof.fingerprint;
  const least = max(proof.amount, 1n);
  if (amountOf(now, proof.mint) >= amountOf(balances, proof.mint) + least) return true;
  // The output may have been moved since. Only an input that is still there proves that nothing landed.
  const changeOf = (mint: Address): bigint => {
    const unwrapped = mint === WRAPPED_SOL ? reader.lamports(owner.address) - lamports : 0n;
    return amountOf(now, mint) - amountOf(balances, mint) + unwrapped;
  };
  if (pending.spent.every(({ mint, amount }) => -changeOf(mint) <= amount / 2n)) return false;
  // The last part unwraps the SOL that it buys.
  if (!pending.isCarried && changeOf(proof.mint) >= least) return true;
  const doubt = 'The wallet no longer holds what the last part was to swap, so that part may have landed';
  throw new PlanError(
    'WalletChanged',
    `${doubt}. The journey's tokens are in the wallet; start a new one with them`,
  );
}

/** For each token. Others may have sent the wallet some too, so no more counts than the part could yield. */
function gainsOf(
  { slippage }: Context,
  pending: PendingPart,
  now: readonly Amount[],
  prices: Prices,
): Amount[] {
  const gains = now.map(({ mint, amount }) => {
    const isGained = pending.isCarried && amountOf(pending.spent, mint) === 0n;
    return { mint, amount: isGained ? excess(amount, amountOf(pending.balances, mint)) : 0n };
  });
  return sharesOf(gains, (pending.comingOut * (1 + slippage.fraction)) / worthOf(prices, gains));
}

/** Never more than all. */
export function sharesOf(amounts: readonly Amount[], share: number): Amount[] {
  return amounts.map(({ mint, amount }) => ({
    mint,
    amount: share < 1 ? truncate(Number(amount) * share) : amount,
  }));
}
