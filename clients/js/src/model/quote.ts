// All that a journey takes from a wallet and gives to it. Token amounts are in base units.
import type { Address } from '@solana/kit';

import type { ZapInReceipt } from '../generated/zap/index.js';
import type { Pair } from './pair.js';
import type { PriceCheck } from './price.js';
import type { Range } from './range.js';
import type { Warning } from './warning.js';

export type Quote = {
  cost: Cost;
  /** For the pool that the journey leaves, then the one that it enters. */
  prices: PriceCheck[];
  sol: Sol;
  /** What leaves the wallet. */
  spent: Amount[];
  withdrawn?: Withdrawn;
  /** In the order they run. */
  swaps: Swap[];
  deposited?: Deposited;
  /** What reaches the wallet or is left in it: the output first, then rewards and dust. */
  received: Amount[];
  /** What the wallet must gain for the transaction to succeed. A deposit has its own minimum. */
  minimum: Amount[];
  warnings: Warning[];
  /** More than zero if this plan is one part of the journey: about how many follow. */
  partsLeft: number;
  /** In the first part: the quote of the whole journey. That part's cost and prices are the whole's. */
  whole?: Quote;
  /** Under an agreement: the cost of the parts that have landed and of this one, at the first quote's prices. */
  costSoFarBps?: number;
  /** It could not be simulated, as before its set-up has landed. The minimum and the SOL still hold. */
  isEstimate: boolean;
};

export type Amount = { mint: Address; amount: bigint };

/**
 * How much poorer the journey leaves its owner, once every pool has been traded to the market price. In basis points
 * of what goes in, to a hundredth. The other fields add up to `bps`. A gain is negative.
 */
export type Cost = {
  bps: number;
  swapFeeBps: number;
  priceImpactBps: number;
  transferFeeBps: number;
  /** What is lost because a pool is not at the market price. */
  mispricingBps: number;
};

export type Fees = { swapFees: Amount[]; transferFees: Amount[] };

/** In lamports. SOL as a token of the journey is not counted here. */
export type Sol = {
  /** For positions and token accounts. Closing each returns its own. */
  refundableRent: bigint;
  /** The part of `refundableRent` that is in token accounts. Closing the position does not return it. */
  tokenAccountRent: bigint;
  /** For DLMM's bin arrays and bitmap extension. */
  unrefundableRent: bigint;
  /** Signatures and the priority fee, over all transactions. */
  networkFees: bigint;
  /** From the accounts that the journey closes. */
  returnedRent: bigint;
};

export type Withdrawn = {
  pool: Address;
  /** For DAMM v1, the LP token account. */
  position: Address;
  /** For DAMM v1. */
  lpMint?: Address;
  /** These three are what reaches the wallet, before any swap. */
  liquidity: Pair<bigint>;
  fees: Pair<bigint>;
  rewards: Amount[];
  closesPosition: boolean;
};

/** A pool's address, or Jupiter. */
export type VenueId = Address | 'jupiter';

export type Swap = { venue: VenueId; input: Amount; output: Amount };

export type Deposited = {
  pool: Address;
  /** For DAMM v1, the LP token account. */
  position: Address;
  /** What the position gains, in tokens. */
  amounts: Pair<bigint>;
  /** What the transaction enforces, in the units of the receipt's `liquidity`. */
  minLiquidity: bigint;
  /** That minimum in tokens, at the quoted price. */
  minAmounts: Pair<bigint>;
  /** What the program would return on the state that was read. */
  receipt: ZapInReceipt;
  /** About what each DLMM bin gets, lowest first. */
  bins: { id: number; amounts: Pair<bigint> }[];
  /** The DLMM position's bins afterwards. */
  range?: Range;
  newBinArrays: number;
};

/** What the wallet pays, before any rent comes back. */
export function solPaid({ refundableRent, unrefundableRent, networkFees }: Sol): bigint {
  return refundableRent + unrefundableRent + networkFees;
}

export function noFees(): Fees {
  return { swapFees: [], transferFees: [] };
}

export function amountOf(amounts: readonly Amount[], mint: Address): bigint {
  return amounts.find((each) => each.mint === mint)?.amount ?? 0n;
}
