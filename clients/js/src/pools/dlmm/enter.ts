import type { Instruction } from '@solana/kit';

import { MAX_U128 } from '../../checked-swap.js';
import { PlanError, SimulationError } from '../../errors.js';
import * as amm from '../../generated/dlmm/index.js';
import { getZapInDlmmInstruction, ShrinkMode, type ZapInReceipt } from '../../generated/zap/index.js';
import { rehearse } from '../../plan.js';
import type { Slippage } from '../../slippage.js';
import type { Deposit, Entry } from '../pool.js';
import { activeBinOf, arraysCovering, type Bins, type DlmmPair } from './pair.js';
import { checkWidth, preparePosition } from './position.js';

type Limits = { minSwapPrice: bigint; maxSwapPrice: bigint; minLiquidity: bigint };
type Arrays = { indexes: number[]; setup: Instruction[]; needsExtension: boolean };

/** More exhaust DLMM's heap or the transaction's compute units. */
export const MAX_DEPOSIT_BINS = 280;
/** Bin arrays outside these need the bitmap extension. */
const DEFAULT_BITMAP = { first: -512, last: 511 };

export async function enter(pair: DlmmPair, entry: Entry): Promise<Deposit> {
  const { owner, slippage, programAddress } = pair.context;
  const { strategy, minDelta, maxDelta, favorX = false } = entry.range;
  if (!Number.isInteger(minDelta) || !Number.isInteger(maxDelta) || minDelta > maxDelta) {
    throw new PlanError('InvalidRange', `${minDelta} to ${maxDelta} is not a range of bins`);
  }
  checkWidth({ lowest: minDelta, highest: maxDelta }, MAX_DEPOSIT_BINS);
  const around = ({ lowest, highest }: Bins): Bins => ({
    lowest: lowest + minDelta,
    highest: highest + maxDelta,
  });
  const estimate = await estimateActiveBin(pair, entry);

  return async (quoted) => {
    const after = quoted?.price.__kind === 'Dlmm' ? quoted.price.activeId : estimate;
    const uncertainty = quoted ? 0 : Math.ceil(Math.abs(estimate - pair.state.activeId) / 4);
    const active = pair.activeRange(after, uncertainty);
    const arrays = await prepareArrays(pair, around(active), active);
    const { setup, ...position } = await preparePosition(
      pair,
      entry.position,
      around({ lowest: after, highest: after }),
    );
    const { a, b } = entry.spending;
    const input = {
      ...pair.shared,
      ...position,
      ...limits(slippage, quoted),
      ...(arrays.needsExtension && { binArrayBitmapExtension: pair.bitmapExtension }),
      owner,
      rentPayer: owner,
      budgetX: a.budget,
      budgetY: b.budget,
      recordX: a.record,
      recordY: b.record,
      strategy,
      minDeltaId: minDelta,
      maxDeltaId: maxDelta,
      favorXInActiveId: favorX,
      minActiveId: active.lowest,
      maxActiveId: active.highest,
      shrinkMode: typeof entry.position === 'string' ? ShrinkMode.KeepBoth : ShrinkMode.TrimBoth,
    };
    const zap = await pair.withArrays(getZapInDlmmInstruction(input, { programAddress }), arrays.indexes);
    return { setup: [...arrays.setup, ...setup], core: [zap] };
  };
}

/**
 * A zap cannot be simulated without the arrays around the bin that its swap ends in. A plain swap of
 * about the same size shows which those are.
 */
async function estimateActiveBin(
  pair: DlmmPair,
  { range: { minDelta, maxDelta }, arrival }: Entry,
): Promise<number> {
  const { lbPair } = pair.shared;
  const width = maxDelta - minDelta + 1;
  const binsToBuy = Math.min(Math.max(arrival.side === 'a' ? 1 - minDelta : 1 + maxDelta, 0), width);
  const amount = (arrival.amount * BigInt(binsToBuy)) / BigInt(width);
  try {
    const swap = { core: [await pair.swap(arrival.side, amount)] };
    const data = (await rehearse(pair.context, [...arrival.drafts, swap], [lbPair])).after(lbPair);
    return data ? activeBinOf(data) : pair.state.activeId;
  } catch (error) {
    // The zap may need no swap. If it needs this one, its own simulation names the cause.
    if (error instanceof SimulationError) return pair.state.activeId;
    throw error;
  }
}

/** Creates what the deposit needs. A swap only needs the arrays that exist. */
async function prepareArrays(pair: DlmmPair, deposited: Bins, swapped: Bins): Promise<Arrays> {
  const [{ lbPair, binArrayBitmapExtension }, funder] = [pair.shared, pair.context.owner];
  const required = arraysCovering(deposited);
  const existing = await pair.existingArrays([...required, ...arraysCovering(swapped)]);
  const indexes = [...new Set([...required, ...existing])];
  const needsExtension = indexes.some((index) => index < DEFAULT_BITMAP.first || index > DEFAULT_BITMAP.last);

  const setup: Instruction[] = [];
  if (needsExtension && !binArrayBitmapExtension) {
    const input = { lbPair, funder, binArrayBitmapExtension: pair.bitmapExtension };
    setup.push(amm.getInitializeBinArrayBitmapExtensionInstruction(input));
  }
  for (const index of required.filter((index) => !existing.includes(index))) {
    setup.push(
      amm.getInitializeBinArrayInstruction({
        lbPair,
        funder,
        index,
        binArray: await pair.arrayAddress(index),
      }),
    );
  }
  return { indexes, setup, needsExtension };
}

function limits(slippage: Slippage, quoted?: ZapInReceipt): Limits {
  if (!quoted) return { minSwapPrice: 0n, maxSwapPrice: MAX_U128, minLiquidity: 0n };
  const minLiquidity = slippage.below(quoted.liquidity);
  const [x, y] = [quoted.swapped.a + quoted.received.a, quoted.swapped.b + quoted.received.b];
  // The owner accepted no swap, so no price is good enough.
  if (x === 0n) return { minSwapPrice: MAX_U128, maxSwapPrice: 0n, minLiquidity };
  const price = (y << 64n) / x;
  return { minSwapPrice: slippage.below(price), maxSwapPrice: slippage.above(price), minLiquidity };
}
