// Zap's deposits into DLMM.
import type { Instruction } from '@solana/kit';

import {
  type BudgetArgs,
  getZapInDlmmInstruction,
  getZapInDlmmRangeInstruction,
  ShrinkMode,
} from '../../generated/zap/index.js';
import type { Pair } from '../../model/pair.js';
import { type Range, shifted } from '../../model/range.js';
import type { Bounds } from '../../model/slippage.js';
import type { Context } from '../../chain/context.js';
import { budgetAccounts } from '../deposit.js';
import { accessTo } from './instructions.js';
import type { Dlmm } from './pool.js';
import type { Setup } from './setup.js';
import type { TargetBins } from './target.js';

export type DlmmZap = {
  budgets: Pair<BudgetArgs>;
  /** Bin ids, or with `countsFrom`, the bins if that one is active. The range then follows the price. */
  bins: Range;
  countsFrom?: number;
  opensPosition: boolean;
  swapPrice: Bounds<bigint>;
  accepted: Range;
  minLiquidity: bigint;
  /** The indexes of the bin arrays that it may touch. */
  arrays: readonly number[];
};

export function zapInDlmm(
  context: Context,
  pool: Dlmm,
  target: TargetBins,
  setup: Setup,
  zap: DlmmZap,
): Instruction {
  const { budgets, bins, countsFrom, swapPrice, accepted, minLiquidity } = zap;
  const access = accessTo(pool, context.owner.address);
  const { owner, recordA, recordB } = budgetAccounts(context, pool, zap);
  const shared = {
    ...access.keys,
    ...{ owner, rentPayer: owner, recordX: recordA, recordY: recordB, position: target.address },
    ...{ budgetX: budgets.a, budgetY: budgets.b, minSwapPrice: swapPrice.min, maxSwapPrice: swapPrice.max },
    ...{ minActiveId: accepted.lowest, maxActiveId: accepted.highest, minLiquidity },
    ...{ strategy: target.strategy, favorXInActiveId: target.favorX, shrinkMode: ShrinkMode.KeepBoth },
    binArrayBitmapExtension: setup.bitmapExtension,
    newPosition: zap.opensPosition ? target.key : undefined,
  };
  const { lowest, highest } = shifted(bins, -(countsFrom ?? 0));
  const instruction =
    countsFrom === undefined
      ? getZapInDlmmRangeInstruction({ ...shared, lowerBinId: lowest, upperBinId: highest }, context)
      : getZapInDlmmInstruction({ ...shared, minDeltaId: lowest, maxDeltaId: highest }, context);
  return access.withArrays(instruction, zap.arrays);
}
