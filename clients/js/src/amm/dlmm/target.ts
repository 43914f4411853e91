// Which position and bins a DLMM deposit goes to.
import type { Address, TransactionSigner } from '@solana/kit';

import { StrategyType } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { positionRequired, refused, tooWide } from '../../model/error.js';
import { idsIn, includes, type Range, shifted, widthOf } from '../../model/range.js';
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
  /** The position, or the key that opens it. */
  position: DlmmPosition | TransactionSigner;
  /** Bin ids, or if `isRelative`, distances from the bin that is active after the swap. */
  bins: Range;
  isRelative: boolean;
  strategy: StrategyType;
  favorX: boolean;
  followsAtAnyRent?: boolean;
  /** For a range that is filled in slices, the lowest bin that is still empty. */
  nextSlice?: number;
};

/** More exhaust DLMM's heap or the transaction's compute units. */
export const MAX_DEPOSIT_BINS = 280;
/** Each part of a move is spread over the whole of a range up to this wide. */
const MAX_SPREAD_BINS = 140;
/** What the bins of a position that compounds may take of one transaction. */
const COMPOUNDING_UNITS = 1_150_000;
/** A wider range is filled from its lowest bin up, by at most this many in each part. */
const MAX_SLICE_BINS = 120;
export function isOpen(position: TargetBins['position']): position is DlmmPosition {
  return 'occupied' in position;
}

export function targetBins(
  { reader, owner }: Context,
  pool: Dlmm,
  deposit: Deposit,
  from: SourcePosition,
): TargetBins {
  const { position: key, strategy = StrategyType.Spot, favorX = false, followsAtAnyRent } = deposit;
  if (!key) throw positionRequired();
  const address = typeof key === 'string' ? key : key.address;
  const position =
    typeof key === 'string' || reader.find(address) ? loadPosition(pool, owner.address, address) : key;
  const existing = isOpen(position) ? position : undefined;
  // An earlier part of this move opened the position, and so chose its range.
  const isResumed = typeof key !== 'string' && existing && from.share !== undefined;

  const asked = (isResumed ? undefined : deposit.bins) ?? naturalBins(existing, from);
  const bins = resolve(asked, pool);
  const isRelative = asked.kind === 'relative' || asked.kind === 'percent';
  const target: TargetBins = { address, position, bins, isRelative, strategy, favorX, followsAtAnyRent };
  const { lowest, highest } = around(target, pool.active);
  const isValid = [lowest, highest].every((bin) => Number.isInteger(bin) && Math.abs(bin) <= MAX_BIN_ID);
  if (!isValid || lowest > highest || widthOf(bins) > MAX_POSITION_BINS)
    throw refused('InvalidDlmmZapInParameters');

  const limit = widthLimit(pool, from);
  if (widthOf(bins) <= limit) return target;
  const filled = existing?.occupied.at(-1)?.id ?? -Infinity;
  // Slices of any other shape would make a sawtooth.
  const canSlice = from.share !== undefined && strategy === StrategyType.Spot;
  if (!canSlice || (!isResumed && filled >= highest)) throw tooWide(widthOf(bins), limit);
  return {
    ...target,
    bins: { lowest, highest },
    isRelative: false,
    nextSlice: Math.min(Math.max(filled + 1, lowest), highest),
  };
}

/** The bins, if the swap ends in `active`. */
export function around({ bins, isRelative }: TargetBins, active: number): Range {
  return isRelative ? shifted(bins, active) : bins;
}

export function partLimit(pool: Dlmm, target: TargetBins): PartLimit {
  const { units } = depositCompute(target, sliceOf(pool, target, 1) ?? around(target, pool.active));
  return {
    computeUnits: Math.max(FULL_PART.computeUnits - units, 0),
    share: sliceShares(pool, target).at(-1) ?? 1,
  };
}

/** DLMM first settles the earnings of the bins that the position has already filled. */
export function depositCompute({ position }: TargetBins, bins: Range): compute.Compute {
  const filled = isOpen(position) ? position.occupied.filter(({ id }) => includes(bins, id)).length : 0;
  return compute.plus(
    compute.times(compute.BIN_DEPOSITED, widthOf(bins)),
    compute.times(compute.BIN_CLAIMED, filled),
  );
}

/** The bins that get `share` of all that is yet to move. Undefined if the range is filled as a whole. */
export function sliceOf(pool: Dlmm, target: TargetBins, share: number): Range | undefined {
  const { length } = sliceShares(pool, target).filter((filled) => filled <= share);
  return target.nextSlice === undefined
    ? undefined
    : { lowest: target.nextSlice, highest: target.nextSlice + Math.max(length - 1, 0) };
}

/** For each length that the next slice can have, its share of the value that the empty bins take. */
function sliceShares(pool: Dlmm, { nextSlice, bins }: TargetBins): number[] {
  if (nextSlice === undefined) return [];
  let total = 0;
  // Spot gives bins equal values at their own prices, so X above the price costs less now.
  const sums = idsIn({ ...bins, lowest: nextSlice }).map(
    (bin) => (total += Math.min(pool.price / pool.priceOf(bin), 1)),
  );
  return sums.slice(0, MAX_SLICE_BINS).map((sum) => sum / total);
}

function widthLimit({ account }: Dlmm, { share, isCompounding }: SourcePosition): number {
  if (share !== undefined) return MAX_SPREAD_BINS;
  const perBin = compute.plus(
    compute.BIN_DEPOSITED,
    compute.times(compute.BIN_CLAIMED, 2 + rewardStreams(account).length),
  );
  return isCompounding ? Math.floor(COMPOUNDING_UNITS / perBin.units) : MAX_DEPOSIT_BINS;
}
