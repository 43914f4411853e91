// What a user should know before signing.
import type { Address } from '@solana/kit';

import type { Refusal } from './error.js';
import type { Lock } from './lock.js';
import type { VenueId } from './quote.js';

/** A cost, or a gap between two prices, above this is always a warning. */
export const WARNING_BPS = 300;

type Cause =
  | { code: 'HighCost'; costBps: number }
  | { code: 'CostStartsFromRoute'; mint: Address }
  | { code: 'PriceGap'; venue: VenueId; gapBps: number }
  | { code: 'VenueSkipped'; venue: VenueId; cause: string; reason: string }
  | { code: 'RouteOpensAccounts'; lamports: bigint }
  | { code: 'SearchRefused'; what: string; reason: string }
  | { code: 'PositionGrows'; fromBins: number; toBins: number }
  | { code: 'LeavesInParts'; bins: number }
  | { code: 'SideStaysEmpty'; mint: Address }
  | { code: 'LeftInWallet'; mint: Address; amount: bigint }
  | { code: 'RewardDelivered'; mint: Address }
  | { code: 'RewardUnclaimed'; mint: Address; reason: string }
  | { code: 'RewardForfeited'; mint: Address; amount: bigint }
  | { code: 'NotWorthItsFee' }
  | { code: 'StaysWrapped'; amount: bigint }
  | { code: 'LowSol'; left: bigint; needed: bigint }
  | { code: 'Locked'; lock: Lock }
  | { code: 'FeesGoElsewhere'; feeOwner: Address }
  /** `shareBps` is of the deposit, and is undefined if no market in view prices SOL. */
  | { code: 'UnrefundableRent'; lamports: bigint; shareBps: number | undefined }
  /** `bins` are those between the active one and the range. */
  | { code: 'RangeFarFromPrice'; bins: number; looksInverted: boolean };

/** `message` says it in a sentence. */
export type Warning = Cause & { message: string };

export function warning(cause: Cause): Warning {
  return { ...cause, message: describe(cause) };
}

export function skipped(venue: VenueId, { code, message }: Refusal): Warning {
  return warning({ code: 'VenueSkipped', venue, cause: code, reason: message });
}

function describe(cause: Cause): string {
  const percent = (bps: number): string => `${(bps / 100).toFixed(2)}%`;
  const sol = (lamports: bigint): string => `${Number(lamports) / 1e9} SOL`;
  const named = (venue: VenueId): string => (venue === 'jupiter' ? 'Jupiter' : `pool ${venue}`);
  switch (cause.code) {
    case 'HighCost':
      return `This costs ${percent(cause.costBps)} of what goes in`;
    case 'CostStartsFromRoute':
      return `The cost starts from what the route pays for ${cause.mint}, so it leaves out that route's own`;
    case 'PriceGap':
      return `The pool's price is ${percent(cause.gapBps)} from that of ${named(cause.venue)}`;
    case 'VenueSkipped':
      return `Skipped ${named(cause.venue)}: ${cause.reason}`;
    case 'RouteOpensAccounts':
      return `Jupiter's route may take up to ${sol(cause.lamports)} for accounts of its own`;
    case 'SearchRefused':
      return `Could not search for ${cause.what}. ${cause.reason}`;
    case 'PositionGrows':
      return `The position grows from ${cause.fromBins} to ${cause.toBins} bins`;
    case 'LeavesInParts':
      return `A position of ${cause.bins} bins is too wide to withdraw in one transaction`;
    case 'SideStaysEmpty':
      return `The bins for ${cause.mint} stay empty, because the deposit has too little of it to fill them`;
    case 'LeftInWallet':
      return `${cause.amount} base units of ${cause.mint} stay in the wallet`;
    case 'RewardDelivered':
      return `No venue takes the reward in ${cause.mint} within the cost limit, so it goes to the wallet as it is`;
    case 'RewardUnclaimed':
      return `The reward in ${cause.mint} stays unclaimed: ${cause.reason}`;
    case 'RewardForfeited':
      return `The reward of ${cause.amount} base units of ${cause.mint} is given up for good, because its vault is frozen`;
    case 'NotWorthItsFee':
      return 'What this claims is too little to be worth its network fee';
    case 'StaysWrapped':
      return `${sol(cause.amount)} stays wrapped, in the wrapped SOL account that the wallet already has, unless you ask to unwrap it`;
    case 'LowSol':
      return `This leaves the wallet ${sol(cause.left)}, and leaving the position can take ${sol(cause.needed)}`;
    case 'Locked':
      return `Part of the position stays in the pool: ${cause.lock.message}`;
    case 'UnrefundableRent':
      return `${sol(cause.lamports)} of rent never comes back${cause.shareBps ? `, which is ${percent(cause.shareBps)} of the deposit` : ''}`;
    case 'RangeFarFromPrice':
      return `The range is ${cause.bins} bins from the pool's price, and earns nothing until the price gets there${cause.looksInverted ? '. Its prices look inverted' : ''}`;
    case 'FeesGoElsewhere':
      return `The position's fees go to ${cause.feeOwner}, and are not in this quote`;
  }
}
