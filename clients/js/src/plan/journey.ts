// A whole request: a source, a sink, venues and limits.
import type { Address, AddressesByLookupTableAddress, TransactionSigner } from '@solana/kit';

import type { Sink, Source } from '../model/request.js';
import type { ZapRpc } from '../chain/rpc.js';
import type { Venue } from '../route/venues.js';
import type { Agreement } from './agreement.js';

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
  /** Whether version 0 looks addresses up in `DEPLOYMENT_TABLE` too, if the cluster has it. The default is true. */
  usesDeploymentTable?: boolean;
  /** The priority fee, in micro-lamports for each unit of the compute limit. `{ cap }` follows recent fees. */
  computeUnitPrice?: bigint | { cap: bigint };
  /**
   * If the journey uses a wrapped SOL account that the wallet already has, closes it at the end, which unwraps all
   * that it holds. One that the journey opens is always closed.
   */
  unwrapsSol?: boolean;
  /**
   * How a journey that needs several parts goes. With `true`, each plan's `journey` has an agreement, which holds the
   * later parts to the first quote. With `false`, only a DLMM position's close or move goes in parts, and each of those
   * is planned from the chain alone. By default those two are planned that way and `sendPlan` takes up the agreement,
   * and any other is as with `true`.
   */
  followsAgreement?: boolean;
  /** That of the last part that was planned. */
  agreement?: Agreement;
  /** Your own deployment of Zap. */
  programAddress?: Address;
  /** Stops the planner's requests. */
  abortSignal?: AbortSignal;
};

export type Journey = JourneyOptions & { source: Source; sink: Sink };
