// What a user should know before signing.
import type { Address } from '@solana/kit';

import type { VenueId } from './quote.js';

/** A cost, or a gap between two prices, above this is always a warning. */
export const WARNING_BPS = 300;

type Cause =
  | { code: 'HighCost'; costBps: number }
  | { code: 'CostStartsFromRoute'; mint: Address }
  | { code: 'PriceGap'; venue: VenueId; gapBps: number }
  | { code: 'VenueSkipped'; venue: VenueId; cause: string; reason: string }
  | { code: 'SearchRefused'; what: string; reason: string }
  | { code: 'PositionGrows'; fromBins: number; toBins: number }
  | { code: 'LeavesInParts'; bins: number }
  | { code: 'SideStaysEmpty'; mint: Address }
  | { code: 'LeftInWallet'; mint: Address; amount: bigint }
  | { code: 'RewardDelivered'; mint: Address }
  | { code: 'RewardUnclaimed'; mint: Address; reason: string }
  | { code: 'FeesGoElsewhere'; feeOwner: Address };

/** `message` says it in a sentence. */
export type Warning = Cause & { message: string };
