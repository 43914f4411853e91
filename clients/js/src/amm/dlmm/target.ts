// Which position and bins a DLMM deposit goes to.
import type { Address, TransactionSigner } from '@solana/kit';

import { StrategyType } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { positionRequired, refused, tooWide } from '../../model/error.js';
import { idsIn, includes, type Range, shifted, union, widthOf } from '../../model/range.js';
import type { Deposit } from '../../model/request.js';
import type { Context } from '../../chain/context.js';
import type { SourcePosition } from '../deposit.js';
import { FULL_PART, type PartLimit } from '../withdrawal.js';
import { naturalBins, resolve } from './bins.js';
import { MAX_BIN_ID } from './math/price.js';
import type { Dlmm } from './pool.js';
import { type DlmmPosition, loadPosition, MAX_POSITION_BINS } from './position.js';
import { rewardStreams } from './state.js';

export type TargetBins = {
  address: Address;
  existing: DlmmPosition | undefined;
  /** The key that opens it, unless it holds something. An empty one, from an earlier try, may be opened anew. */
  key: TransactionSigner | undefined;
  /** Bin ids, or if `isRelative`, distances from the bin that is active after the swap. */
  bins: Range;
  isRelative: boolean;
  strategy: StrategyType;
  favorX: boolean;
  followsAtAnyRent?: boolean;
  /** Whether it is only quoted here, and filled by later parts. */
  isDivided: boolean;
  /** For a range that separate parts fill, the lowest bin that is still empty. */
  firstEmpty?: number;
};

/** More exhaust DLMM's heap or the transaction's compute units. */
export const MAX_DEPOSIT_BINS = 280;
/** A journey in parts fills a range up to this wide in each transaction that deposits. */
const MAX_SPREAD_BINS = 140;
/** What the bins of a position that compounds may take of one transaction. */
const COMPOUNDING_UNITS = 1_150_000;
/** Separate parts fill a wider one from its lowest bin up, by at most this many each. */
const MAX_PART_BINS = 120;

export function targetBins(
  { reader, owner }: Context,
  pool: Dlmm,
  deposit: Deposit,
  from: SourcePosition,
): TargetBins {
  const { position, strategy = StrategyType.Spot, favorX = false, followsAtAnyRent } = deposit;
  if (!position) throw positionRequired();
  const isNew = typeof position !== 'string';
  const address = isNew ? position.address : position;
  const existing = !isNew || reader.find(address) ? loadPosition(pool, owner.address, address) : undefined;
  const isEmpty = !existing?.occupied.length;
  // An earlier part of this move filled the position, and so chose its range.
  const isResumed = isNew && !isEmpty && from.movesSeparately;
  const keepsRange = !isNew || isResumed || (!isEmpty && from.width === undefined);

  const asked =
    (isResumed ? undefined : deposit.bins) ?? naturalBins(keepsRange ? existing : undefined, from);
  const bins = resolve(asked, pool);
  const target: TargetBins = {
    ...{ address, existing, bins, strategy, favorX, followsAtAnyRent },
    key: isNew && isEmpty ? position : undefined,
    isRelative: asked.kind === 'relative' || asked.kind === 'percent',
    isDivided: Boolean(from.isWhole) && widthOf(bins) > MAX_SPREAD_BINS,
  };
  const { lowest, highest } = around(target, pool.active);
  const isValid = [lowest, highest].every((bin) => Number.isInteger(bin) && Math.abs(bin) <= MAX_BIN_ID);
  if (!isValid || lowest > highest || widthOf(bins) > MAX_POSITION_BINS)
    throw refused('InvalidDlmmZapInParameters');

  const limit = widthLimit(pool, from);
  if (widthOf(bins) <= limit || from.isWhole) return target;
  const filled = existing?.occupied.at(-1)?.id ?? -Infinity;
  // Parts of any other shape would make a sawtooth.
  const canDivide = from.movesSeparately && strategy === StrategyType.Spot;
  if (!canDivide || (!isResumed && filled >= highest)) throw tooWide(widthOf(bins), limit);
  return {
    ...target,
    bins: { lowest, highest },
    isRelative: false,
    firstEmpty: Math.min(Math.max(filled + 1, lowest), highest),
  };
}

/** The bins, if the swap ends in `active`. */
export function around({ bins, isRelative }: TargetBins, active: number): Range {
  return isRelative ? shifted(bins, active) : bins;
}

export function partLimit(pool: Dlmm, target: TargetBins): PartLimit {
  const { units } = depositCompute(target, partBins(pool, target, 1) ?? around(target, pool.active));
  return {
    computeUnits: Math.max(FULL_PART.computeUnits - units, 0),
    share: partShares(pool, target).at(-1) ?? 1,
  };
}

/** DLMM first settles the earnings of the bins that the position has already filled, and passes over its others. */
export function depositCompute({ existing, isDivided }: TargetBins, bins: Range): compute.Compute {
  if (isDivided) return compute.NONE;
  const width = widthOf(union(existing ?? bins, bins));
  return compute.plus(
    compute.times(compute.BIN_DEPOSITED, widthOf(bins)),
    compute.times(compute.BIN_CLAIMED, existing?.occupied.filter(({ id }) => includes(bins, id)).length ?? 0),
    compute.times(compute.BIN_SCANNED, width - widthOf(bins)),
    compute.times(compute.BIN_MARGIN, width > MAX_DEPOSIT_BINS ? widthOf(bins) : 0),
  );
}

/** The bins that get `share` of all that is yet to move. Undefined if the range is filled as a whole. */
export function partBins(pool: Dlmm, target: TargetBins, share: number): Range | undefined {
  const { length } = partShares(pool, target).filter((filled) => filled <= share);
  return target.firstEmpty === undefined
    ? undefined
    : { lowest: target.firstEmpty, highest: target.firstEmpty + Math.max(length - 1, 0) };
}

/** For each length that the next part can have, its share of the value that the empty bins take. */
function partShares(pool: Dlmm, { firstEmpty, bins }: TargetBins): number[] {
  if (firstEmpty === undefined) return [];
  let total = 0;
  // Spot gives bins equal values at their own prices, so X above the price costs less now.
  const sums = idsIn({ ...bins, lowest: firstEmpty }).map(
    (bin) => (total += Math.min(pool.price / pool.priceOf(bin), 1)),
  );
  return sums.slice(0, MAX_PART_BINS).map((sum) => sum / total);
}

function widthLimit({ account }: Dlmm, { share, isCompounding }: SourcePosition): number {
  if (share !== undefined) return MAX_SPREAD_BINS;
  const perBin = compute.plus(
    compute.BIN_DEPOSITED,
    compute.times(compute.BIN_CLAIMED, 2 + rewardStreams(account).length),
  );
  return isCompounding ? Math.floor(COMPOUNDING_UNITS / perBin.units) : MAX_DEPOSIT_BINS;
}
