// What a user asks for: where the tokens come from, and where they go.
import type { Address, TransactionSigner } from '@solana/kit';

import type { StrategyType } from '../generated/zap/index.js';
import type { Range } from './range.js';

export const DEFAULT_SLIPPAGE_BPS = 50;
export const DEFAULT_MAX_COST_BPS = 500;

export type Source = { kind: 'wallet'; funds: readonly Funds[] } | ({ kind: 'position' } & Withdrawal);

export type Funds = {
  mint: Address;
  /** Base units, or a share of the balance. A share of SOL leaves enough for the journey's rent and fees. */
  amount: bigint | { shareBps: number };
  /** One of the owner's token accounts to draw on, instead of the associated one. */
  account?: Address;
};

export type Withdrawal = {
  /** For DAMM v1, the pool. */
  position: Address;
  /** If given, the position must be in it. It saves a round trip. */
  pool?: Address;
  /** Of the unlocked liquidity. All fees are claimed, even at 0. */
  shareBps: number;
  /** Only these DLMM bins. */
  bins?: Range;
  claimsRewards?: boolean;
  /** Takes everything and returns the rent, in parts if one transaction cannot. */
  closes?: boolean;
  /** Lets a DAMM v2 position close by giving up, for good, a reward whose vault is frozen. */
  forfeitsRewards?: boolean;
};

export type Sink =
  { kind: 'token'; mint: Address } | { kind: 'bothTokens' } | ({ kind: 'position' } & Deposit);

export type Deposit = {
  /** The default is the source's pool. */
  pool?: Address;
  /** An existing position, or the key that opens a new one. The default is a fresh key. DAMM v1 has none. */
  position?: Address | TransactionSigner;
  /**
   * `false` deposits the wallet's tokens as they are. On DLMM each fills its own side of the price. A pool that
   * takes a fixed ratio leaves the surplus in the wallet.
   */
  swaps?: boolean;
  /** For DLMM, as are the fields below. */
  bins?: Bins;
  /** The default is Spot. */
  strategy?: StrategyType;
  /** Whether the active bin gets X rather than Y. */
  favorX?: boolean;
  /** Has a new, relative range follow the price until it lands, even where that buys a further bin array. */
  followsAtAnyRent?: boolean;
};

/**
 * Without one, an existing position keeps its range. A new one gets the source's width, or else 69 bins,
 * around the active bin, or beside it for one token that is not swapped.
 */
export type Bins = Range & {
  /**
   * `relative` counts from the bin that is active after the swap, and `fixed` takes bin ids. `prices` takes
   * the bins that cover two prices, in base units of Y for one of X: see `basePrice`. `percent` takes those
   * that cover two distances from the price after the swap: -5 to 5 is 5% each way.
   */
  kind: 'relative' | 'fixed' | 'prices' | 'percent';
};
