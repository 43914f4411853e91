// What a user asks for: a source, a sink, venues and limits.
import type { Address, AddressesByLookupTableAddress, Instruction, TransactionSigner } from '@solana/kit';

import type { StrategyType } from '../generated/zap/index.js';
import type { JupiterApi } from '../jupiter/route.js';
import type { ZapRpc } from '../chain/rpc.js';

export const DEFAULT_SLIPPAGE_BPS = 50;
export const DEFAULT_MAX_COST_BPS = 500;
export const WHOLE_BPS = 10_000;

/** Both ends are included. */
export type Range = { lowest: number; highest: number };

export type JourneyOptions = {
  rpc: ZapRpc;
  /** Signs, and pays every fee and rent. With a bare address, you add the signature yourself. */
  owner: Address | TransactionSigner;
  /** Where else to swap. The pools that the journey enters and leaves always count. */
  venues?: readonly Venue[];
  /** How far the whole result may fall short of the quote. The default is 50. */
  slippageBps?: number;
  /** A dearer plan is refused. The default is 500, and `Infinity` sets no limit. */
  maxCostBps?: number;
  /** Version 1 holds 4,096 bytes where 0 holds 1,232, but not every wallet signs it. The default is 0. */
  version?: 0 | 1;
  /** Version 0 only. */
  lookupTables?: AddressesByLookupTableAddress;
  /** The priority fee, in micro-lamports for each unit of the compute limit. `{ cap }` follows recent fees. */
  computeUnitPrice?: bigint | { cap: bigint };
  /** Your own deployment of Zap. */
  programAddress?: Address;
  /** Stops the planner's requests. */
  abortSignal?: AbortSignal;
};

export type Journey = JourneyOptions & { source: Source; sink: Sink };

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
};

export type Sink =
  { kind: 'token'; mint: Address } | { kind: 'bothTokens' } | ({ kind: 'position' } & Deposit);

export type Deposit = {
  /** The default is the source's pool. */
  pool?: Address;
  /** An existing position, or the key that opens a new one. The default is a fresh key. DAMM v1 has none. */
  position?: Address | TransactionSigner;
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
 * around the active bin.
 */
export type Bins = Range & {
  /**
   * `relative` counts from the bin that is active after the swap, and `fixed` takes bin ids. `prices` takes
   * the bins that cover two prices, in base units of Y for one of X: see `basePrice`.
   */
  kind: 'relative' | 'fixed' | 'prices';
};

/** From Jupiter's API, between the owner's associated token accounts, with its wrapping of SOL off. */
export type JupiterSwap = { instruction: Instruction; inputMint: Address; outputMint: Address };

export type Venue =
  /** A DAMM v2, DLMM or DAMM v1 pool. */
  | { kind: 'pool'; address: Address }
  /** Every pool of the journey's tokens that the RPC can find. */
  | { kind: 'search' }
  /** See `createJupiterApi`. */
  | { kind: 'jupiter'; api: JupiterApi }
  /** A route that you already have, quoted for any amount. It takes all of its input token. */
  | ({ kind: 'route' } & JupiterSwap);
