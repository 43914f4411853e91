// How much of a DLMM position one transaction withdraws.
import * as compute from '../../model/compute.js';
import { tooWide } from '../../model/error.js';
import { addPairs, ZERO } from '../../model/pair.js';
import { extentOf, type Range, widthOf } from '../../model/range.js';
import type { Withdrawal } from '../../model/request.js';
import { WHOLE_BPS } from '../../model/slippage.js';
import type { PartLimit } from '../withdrawal.js';
import { valueOf } from '../worth.js';
import type { Dlmm } from './pool.js';
import { type BinAmounts, totalOf } from './position.js';
import { rewardStreams } from './state.js';

/** What one transaction withdraws. `share` is of the position's value. */
export type WithdrawalPart = { bins: Range; bps: number; share: number; partsLeft: number };

/** More exhaust a transaction's compute units. A wider position leaves in parts. */
export const MAX_WITHDRAWAL_BINS = 210;

/** The lowest bins that one transaction can take. `held` are the occupied ones. */
export function nextPart(
  { account, price }: Dlmm,
  { closes, shareBps }: Withdrawal,
  held: BinAmounts[],
  limit: PartLimit,
): WithdrawalPart | undefined {
  const extent = extentOf(held);
  if (!extent) return undefined;
  if (!closes && !limit.dividesAny) {
    if (widthOf(extent) > MAX_WITHDRAWAL_BINS) throw tooWide(widthOf(extent), MAX_WITHDRAWAL_BINS);
    return { bins: extent, bps: shareBps, share: 1, partsLeft: 0 };
  }
  const perBin = compute.plus(
    compute.BIN_REMOVED,
    compute.times(compute.BIN_CLAIMED, 1 + rewardStreams(account).length),
  );
  const mostBins = Math.max(Math.floor(limit.computeUnits / perBin.units), 1);
  const whole = valueOf(totalOf(held), price);
  let [top, taken, share] = [extent.lowest, ZERO, 0];
  for (const { id, amounts } of held) {
    taken = addPairs(taken, amounts);
    const then = whole > 0 ? valueOf(taken, price) / whole : 1;
    if (id !== extent.lowest && (id - extent.lowest >= mostBins || then > limit.share)) break;
    [top, share] = [id, then];
  }
  // Even one bin may be worth more than the deposit's next part takes.
  const bps = share > limit.share ? Math.max(Math.floor((limit.share / share) * WHOLE_BPS), 1) : shareBps;
  share = Math.min(share, limit.share);
  const partsLeft = Math.max(
    Math.ceil((extent.highest - top) / mostBins),
    Math.ceil((1 - share) / limit.share),
  );
  return { bins: { lowest: extent.lowest, highest: top }, bps, share, partsLeft };
}
