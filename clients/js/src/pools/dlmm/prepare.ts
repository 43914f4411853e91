// The accounts that a DLMM deposit needs first: bin arrays, the bitmap extension and a wide enough position.
import type { Address, Instruction } from '@solana/kit';

import * as amm from '../../generated/dlmm/index.js';
import { excess } from '../../math/integer.js';
import { type Context, rentOf } from '../../plan/context.js';
import type { Range } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { type Step, step } from '../../plan/step.js';
import type { Opened } from '../../plan/transaction.js';
import { type Warning, warning } from '../../plan/warning.js';
import { includes, widened, widthOf } from '../../range.js';
import { accessTo } from './access.js';
import {
  arraysCovering,
  BIN_ARRAY_BYTES,
  binArrayOf,
  BinArrays,
  BITMAP_EXTENSION_BYTES,
  bitmapExtensionOf,
  DEFAULT_BITMAP,
} from './bin-arrays.js';
import { MAX_WITHDRAWAL_BINS } from './exit.js';
import type { Dlmm } from './index.js';
import { MAX_NEW_POSITION_BINS, MAX_POSITION_BINS, positionBytes } from './position.js';
import { isOpen, type Target, tooWide } from './target.js';

export type Preparation = {
  setup: Step[];
  /** What the zap itself opens or grows. */
  byZap?: Opened;
  /** The position's bins afterwards. */
  range: Range;
  bitmapExtension: Address | undefined;
  warnings: Warning[];
};

/** What one instruction may add to a position. */
const MAX_GROWTH = 91;

/** Makes the position cover `bins`, and creates the bin arrays within `drift` of them. */
export function prepare(
  context: Context,
  pool: Dlmm,
  target: Target,
  bins: Range,
  { opensItself, drift }: { opensItself: boolean; drift: number },
): Preparation {
  const { owner } = context;
  const { address, position } = target;
  const keys = { ...accessTo(pool, owner.address).keys, owner, funder: owner, payer: owner };
  const prepared: Preparation = {
    setup: [],
    range: bins,
    bitmapExtension: keys.binArrayBitmapExtension,
    warnings: [],
  };
  const open = (instruction: Instruction, opens: Opened): number =>
    prepared.setup.push(
      step(instruction, opens.kind === 'binArray' ? load.BIN_ARRAY : load.DLMM_ACCOUNT, { opens }),
    );

  const needed = arraysCovering(widened(bins, drift));
  if (!prepared.bitmapExtension && needed.some((index) => !includes(DEFAULT_BITMAP, index))) {
    const extension = (prepared.bitmapExtension = bitmapExtensionOf(pool.address));
    const create = amm.getInitializeBinArrayBitmapExtensionInstruction({
      ...keys,
      binArrayBitmapExtension: extension,
    });
    open(create, {
      address: extension,
      kind: 'bitmapExtension',
      rent: rentOf(context, BITMAP_EXTENSION_BYTES),
    });
  }
  const existing = BinArrays.load(pool.reader, pool.address, needed).indexes;
  for (const index of needed.filter((index) => !existing.includes(index))) {
    const binArray = binArrayOf(pool.address, index);
    open(amm.getInitializeBinArrayInstruction({ ...keys, binArray, index }), {
      address: binArray,
      kind: 'binArray',
      rent: rentOf(context, BIN_ARRAY_BYTES),
    });
  }

  let lamports = isOpen(position) ? position.lamports : 0n;
  const fundedTo = (width: number): Opened => {
    const rent = excess(rentOf(context, positionBytes(width)), lamports);
    lamports += rent;
    return { address, kind: 'position', rent };
  };
  const current = isOpen(position)
    ? position
    : { ...bins, highest: Math.min(bins.highest, bins.lowest + MAX_NEW_POSITION_BINS - 1) };
  const range = (prepared.range = {
    lowest: Math.min(current.lowest, bins.lowest),
    highest: Math.max(current.highest, bins.highest),
  });
  const [fromBins, toBins] = [widthOf(current), widthOf(range)];
  if (toBins > MAX_POSITION_BINS) throw tooWide(toBins, MAX_POSITION_BINS);
  if (opensItself) prepared.byZap = fundedTo(fromBins);
  else if (!isOpen(position))
    open(
      amm.getInitializePosition2Instruction({ ...keys, position, lowerBinId: bins.lowest, width: fromBins }),
      fundedTo(fromBins),
    );

  if (toBins - fromBins > MAX_GROWTH || target.nextSlice !== undefined) {
    let width = fromBins;
    for (const [side, growth] of [current.lowest - range.lowest, range.highest - current.highest].entries()) {
      for (let left = growth; left > 0; left -= MAX_GROWTH) {
        const lengthToAdd = Math.min(left, MAX_GROWTH);
        open(
          amm.getIncreasePositionLengthInstruction({ ...keys, position: address, side, lengthToAdd }),
          fundedTo((width += lengthToAdd)),
        );
      }
    }
  } else if (toBins > fromBins) {
    prepared.byZap = fundedTo(toBins);
  }
  if (toBins > fromBins && isOpen(position))
    prepared.warnings.push(warning({ code: 'PositionGrows', fromBins, toBins }));
  if (toBins > fromBins && toBins > MAX_WITHDRAWAL_BINS)
    prepared.warnings.push(warning({ code: 'LeavesInParts', bins: toBins }));
  return prepared;
}
