// A position's bins, however wide it has grown.
import { type Address, getArrayDecoder } from '@solana/kit';

import {
  getClosePosition2Instruction,
  getPositionBinDataDecoder,
  type PositionBinData,
  type PositionV2,
} from '../../generated/dlmm/index.js';
import * as compute from '../../model/compute.js';
import { foreignPosition } from '../../model/error.js';
import { excess, min, portion, sum, u128 } from '../../model/integer.js';
import { addPairs, type Pair, ZERO } from '../../model/pair.js';
import { type Range, widthOf } from '../../model/range.js';
import { type Step, step } from '../../model/step.js';
import { SYSTEM_PROGRAM } from '../../chain/addresses.js';
import type { Context } from '../../chain/context.js';
import type { Reader } from '../../chain/reader.js';
import type { Bin } from './bin.js';
import { arraysCovering, binArrayOf, type BinArrays, bitmapExtensionOf } from './bin-arrays.js';
import { accessTo } from './instructions.js';
import type { Dlmm } from './pool.js';
import { POSITION } from './state.js';

export type HeldBin = PositionBinData & { id: number };
export type BinAmounts = { id: number; amounts: Pair<bigint> };

export type DlmmPosition = Range & {
  address: Address;
  /** Who gets the fees, if not the owner. */
  feeOwner: Address | undefined;
  lockReleasePoint: bigint;
  lamports: bigint;
  /** The bins with liquidity, or with unclaimed fees or rewards, lowest first. */
  occupied: HeldBin[];
};

export const MAX_POSITION_BINS = 1_400;
/** DLMM opens no wider position. It can grow afterwards. */
export const MAX_NEW_POSITION_BINS = 70;
/** Bins past the first 70 follow the fixed part. */
const BYTES = { fixed: 8_120, furtherBin: 112 };

export function positionBytes(bins: number): number {
  return BYTES.fixed + Math.max(bins - MAX_NEW_POSITION_BINS, 0) * BYTES.furtherBin;
}

export function wantBinsOf(reader: Reader, position: Address): PositionV2 {
  const stored = reader.load(position, POSITION);
  const arrays = arraysCovering({ lowest: stored.lowerBinId, highest: stored.upperBinId });
  reader.want([
    stored.lbPair,
    bitmapExtensionOf(stored.lbPair),
    ...arrays.map((index) => binArrayOf(stored.lbPair, index)),
  ]);
  return stored;
}

export function loadPosition(
  { reader, address: pair }: Dlmm,
  owner: Address,
  address: Address,
): DlmmPosition {
  const stored = reader.load(address, POSITION);
  if (stored.owner !== owner || stored.lbPair !== pair) throw foreignPosition(address);
  return {
    address,
    lamports: reader.lamports(address),
    lowest: stored.lowerBinId,
    highest: stored.upperBinId,
    feeOwner: [SYSTEM_PROGRAM, owner].includes(stored.feeOwner) ? undefined : stored.feeOwner,
    lockReleasePoint: stored.lockReleasePoint,
    occupied: reader.remember(`occupied ${address}`, () => occupiedBins(reader, address)),
  };
}

export function occupiedBins(reader: Reader, position: Address): HeldBin[] {
  const { feeInfos, liquidityShares, rewardInfos, lowerBinId, upperBinId } = reader.load(position, POSITION);
  const { data } = reader.require(position, POSITION.role);
  const fixed = feeInfos.map(
    (feeInfo, slot) =>
      ({ feeInfo, liquidityShare: liquidityShares[slot], rewardInfo: rewardInfos[slot] }) as PositionBinData,
  );
  const further = getArrayDecoder(getPositionBinDataDecoder(), { size: 'remainder' });
  const isUsed = ({ id, liquidityShare, feeInfo, rewardInfo }: HeldBin): boolean =>
    id <= upperBinId &&
    [liquidityShare, feeInfo.feeXPending, feeInfo.feeYPending, ...rewardInfo.rewardPendings].some(Boolean);
  return [...fixed, ...further.decode(data, BYTES.fixed)]
    .map((bin, slot) => ({ ...bin, id: lowerBinId + slot }))
    .filter(isUsed);
}

export function closePosition({ owner }: Context, pool: Dlmm, position: DlmmPosition): Step {
  const keys = { ...accessTo(pool, owner.address).keys, sender: owner, rentReceiver: owner.address };
  const close = getClosePosition2Instruction({ ...keys, position: position.address });
  return step(close, compute.plus(compute.DLMM_CLOSE, compute.times(compute.BIN_SCANNED, widthOf(position))));
}

export function totalOf(bins: readonly BinAmounts[]): Pair<bigint> {
  return bins.reduce((total, { amounts }) => addPairs(total, amounts), ZERO);
}

/** What withdrawing `bps` of each bin pays, before transfer fees. */
export function amountsIn(arrays: BinArrays, held: readonly HeldBin[], bps: number): BinAmounts[] {
  return held.map(({ id, liquidityShare }) => {
    const bin = arrays.bin(id);
    const shares = portion(liquidityShare, bps);
    const paid = (amount = 0n): bigint => (bin && shares ? (amount * shares) / bin.liquiditySupply : 0n);
    return { id, amounts: { a: paid(bin?.amountX), b: paid(bin?.amountY) } };
  });
}

export function feesIn(arrays: BinArrays, held: readonly HeldBin[]): Pair<bigint> {
  return held.reduce((total, { id, liquidityShare, feeInfo }) => {
    const bin = arrays.bin(id);
    const a = accrued(liquidityShare, bin?.feeAmountXPerTokenStored, feeInfo.feeXPerTokenComplete);
    const b = accrued(liquidityShare, bin?.feeAmountYPerTokenStored, feeInfo.feeYPerTokenComplete);
    return addPairs(total, { a: feeInfo.feeXPending + a, b: feeInfo.feeYPending + b });
  }, ZERO);
}

/** What the pair's reward number `index` owes. */
export function rewardIn(pool: Dlmm, arrays: BinArrays, held: readonly HeldBin[], index: number): bigint {
  const owed = ({ id, liquidityShare, rewardInfo }: HeldBin): bigint => {
    const bin = arrays.bin(id);
    const perShare = bin && rewardPerShare(pool, id, bin, index);
    return (
      (rewardInfo.rewardPendings[index] ?? 0n) +
      accrued(liquidityShare, perShare, rewardInfo.rewardPerTokenCompletes[index] ?? 0n)
    );
  };
  return sum(held.map(owed));
}

/** Only whole shares earn. */
function accrued(shares: bigint, perShare: bigint | undefined, checkpoint: bigint): bigint {
  return shares && ((shares >> 64n) * u128((perShare ?? checkpoint) - checkpoint)) >> 64n;
}

function rewardPerShare({ account, clock }: Dlmm, id: number, bin: Bin, index: number): bigint {
  // A pair has rewards or limit orders, never both, and they share these bytes.
  const stored =
    index === 0
      ? bin.fulfilledOrderAmountX | (bin.fulfilledOrderAmountY << 64n)
      : bin.limitOrderFeeAskSide | (bin.limitOrderFeeBidSide << 64n);
  const [stream, supply] = [account.rewardInfos[index], bin.liquiditySupply >> 64n];
  if (id !== account.activeId || !stream || !supply) return stored;
  const seconds = excess(min(clock.timestamp, stream.rewardDurationEnd), stream.lastUpdateTime);
  return stored + (stream.rewardRate * seconds) / supply;
}
