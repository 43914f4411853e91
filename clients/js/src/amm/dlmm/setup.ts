// The accounts that a DLMM deposit needs first: bin arrays, the bitmap extension and a wide enough position.
import type { Address, Instruction, TransactionSigner } from '@solana/kit';

import * as amm from '../../generated/dlmm/index.js';
import * as compute from '../../model/compute.js';
import { tooWide } from '../../model/error.js';
import { excess } from '../../model/integer.js';
import { includes, type Range, union, widened, widthOf } from '../../model/range.js';
import { type Opened, type Step, step } from '../../model/step.js';
import { type Warning, warning } from '../../model/warning.js';
import { type Context, rentOf } from '../../chain/context.js';
import {
  arraysCovering,
  BIN_ARRAY_BYTES,
  binArrayOf,
  BinArrays,
  BITMAP_EXTENSION_BYTES,
  bitmapExtensionOf,
  DEFAULT_BITMAP,
} from './bin-arrays.js';
import { accessTo, type PairAccess } from './instructions.js';
import { MAX_WITHDRAWAL_BINS } from './withdrawal-parts.js';
import type { Dlmm } from './pool.js';
import { closePosition, MAX_NEW_POSITION_BINS, MAX_POSITION_BINS, positionBytes } from './position.js';
import { MAX_DEPOSIT_BINS, type TargetBins } from './target.js';

/**
 * When a position is opened or grown. The zap itself opens it, or the set-up does and makes any growth that is too
 * large for the zap, or the set-up makes all growth too, because the zap fills only some of the bins.
 */
export type Timing = 'inZap' | 'ahead' | 'allAhead';

export type Setup = {
  steps: Step[];
  /** What the zap itself opens or grows. */
  byZap?: Opened;
  /** The position's bins afterwards. */
  range: Range;
  bitmapExtension: Address | undefined;
  /** Of an empty position at the same address, which is closed first. */
  returnedRent?: bigint;
  warnings: Warning[];
};

/** What one instruction may add to a position. */
const MAX_GROWTH = 91;

/** Makes the position cover `bins`, and creates the bin arrays within `drift` of them. */
export function setupOf(
  context: Context,
  pool: Dlmm,
  target: TargetBins,
  bins: Range,
  timing: Timing,
  drift = 0,
): Setup {
  const { owner } = context;
  const keys = { ...accessTo(pool, owner.address).keys, owner, funder: owner, payer: owner };
  const setup: Setup = {
    steps: [],
    range: bins,
    bitmapExtension: keys.binArrayBitmapExtension,
    warnings: [],
  };
  const { existing, key } = target;
  const isReplaced =
    existing && key && (existing.lowest !== bins.lowest || existing.highest !== bins.highest);
  if (isReplaced) {
    setup.steps.push(closePosition(context, pool, existing));
    setup.returnedRent = existing.lamports;
  }
  createArrays(context, setup, keys, widened(bins, drift));
  fitPosition(context, setup, keys, isReplaced ? { ...target, existing: undefined } : target, timing);
  return setup;
}

type Keys = PairAccess['keys'] & Record<'owner' | 'funder' | 'payer', TransactionSigner>;

function opening(instruction: Instruction, opens: Opened): Step {
  return {
    ...step(instruction, opens.kind === 'binArray' ? compute.BIN_ARRAY : compute.DLMM_ACCOUNT),
    opens,
  };
}

function createArrays(context: Context, setup: Setup, keys: Keys, bins: Range): void {
  const needed = arraysCovering(bins);
  if (!setup.bitmapExtension && needed.some((index) => !includes(DEFAULT_BITMAP, index))) {
    const address = (setup.bitmapExtension = bitmapExtensionOf(keys.lbPair));
    const create = amm.getInitializeBinArrayBitmapExtensionInstruction({
      ...keys,
      binArrayBitmapExtension: address,
    });
    const rent = rentOf(context, BITMAP_EXTENSION_BYTES);
    setup.steps.push(opening(create, { address, kind: 'bitmapExtension', rent }));
  }
  const existing = BinArrays.load(context.reader, keys.lbPair, needed).indexes;
  for (const index of needed.filter((index) => !existing.includes(index))) {
    const address = binArrayOf(keys.lbPair, index);
    const create = amm.getInitializeBinArrayInstruction({ ...keys, binArray: address, index });
    setup.steps.push(opening(create, { address, kind: 'binArray', rent: rentOf(context, BIN_ARRAY_BYTES) }));
  }
}

/** Opens or grows the position until it covers `setup.range`. */
function fitPosition(context: Context, setup: Setup, keys: Keys, target: TargetBins, timing: Timing): void {
  const { address, existing, key: position } = target;
  const { lowest, highest } = setup.range;
  let lamports = existing?.lamports ?? 0n;
  const fundedTo = (width: number): Opened => {
    const rent = excess(rentOf(context, positionBytes(width)), lamports);
    lamports += rent;
    return { address, kind: 'position', rent };
  };
  const from = existing ?? { lowest, highest: Math.min(highest, lowest + MAX_NEW_POSITION_BINS - 1) };
  const to = (setup.range = union(from, setup.range));
  const fromBins = widthOf(from);
  const toBins = widthOf(to);
  if (toBins > MAX_POSITION_BINS) throw tooWide(toBins, MAX_POSITION_BINS);
  if (timing === 'inZap') setup.byZap = fundedTo(fromBins);
  else if (!existing && position) {
    const create = amm.getInitializePosition2Instruction({
      ...keys,
      position,
      lowerBinId: lowest,
      width: fromBins,
    });
    setup.steps.push(opening(create, fundedTo(fromBins)));
  }
  if (toBins === fromBins) return;

  if (timing === 'allAhead' || !zapCanGrow(from, { lowest, highest })) {
    let width = fromBins;
    for (const [side, growth] of [from.lowest - to.lowest, to.highest - from.highest].entries()) {
      for (let left = growth; left > 0; left -= MAX_GROWTH) {
        const lengthToAdd = Math.min(left, MAX_GROWTH);
        const grow = amm.getIncreasePositionLengthInstruction({
          ...keys,
          position: address,
          side,
          lengthToAdd,
        });
        width += lengthToAdd;
        // New bins at the bottom push all the others up.
        const moving = compute.times(compute.BIN_SHIFTED, side === 0 ? width : 0);
        setup.steps.push({
          ...step(grow, compute.plus(compute.DLMM_ACCOUNT, moving)),
          opens: fundedTo(width),
        });
      }
    }
  } else setup.byZap = fundedTo(toBins);
  if (existing) setup.warnings.push(warning({ code: 'PositionGrows', fromBins, toBins }));
  if (toBins > MAX_WITHDRAWAL_BINS) setup.warnings.push(warning({ code: 'LeavesInParts', bins: toBins }));
}

/**
 * DLMM wants the array of every bin that a deposit adds, and the zap lists only those that it fills. Nor has it the
 * compute to push a wide position's bins up.
 */
function zapCanGrow(position: Range, bins: Range): boolean {
  const grown = union(position, bins);
  const hasNoGap = widthOf(grown) <= widthOf(position) + widthOf(bins);
  const isCheap = grown.lowest === position.lowest || widthOf(position) <= MAX_DEPOSIT_BINS;
  return widthOf(grown) - widthOf(position) <= MAX_GROWTH && hasNoGap && isCheap;
}
