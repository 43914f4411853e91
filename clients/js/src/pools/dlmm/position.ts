import { type Address, getArrayDecoder, type Instruction, type TransactionSigner } from '@solana/kit';

import { decode, findAccount, requireAccount } from '../../accounts.js';
import { PlanError } from '../../errors.js';
import * as amm from '../../generated/dlmm/index.js';
import { foreignPosition } from '../pool.js';
import type { Bins, DlmmPair } from './pair.js';

const POSITION = {
  role: 'DLMM position',
  program: amm.LB_CLMM_PROGRAM_ADDRESS,
  discriminator: amm.POSITION_V2_DISCRIMINATOR,
  decoder: amm.getPositionV2Decoder(),
};
const MAX_NEW_POSITION_BINS = 70;
const MAX_POSITION_BINS = 1_400;
/** What one instruction may add to a position. */
const MAX_GROWTH = 91;

/** `occupied` are the bins with liquidity or unclaimed fees, lowest first. */
type Position = Bins & { occupied: number[] };

export function checkWidth({ lowest, highest }: Bins, limit: number): void {
  const bins = highest - lowest + 1;
  if (bins > limit)
    throw new PlanError('RangeTooWide', `${bins} bins are too many; the limit here is ${limit}`);
}

export async function loadPosition({ context, shared }: DlmmPair, address: Address): Promise<Position> {
  const account = await requireAccount(context, address, POSITION.role);
  const { owner, lbPair, lowerBinId, upperBinId, liquidityShares, feeInfos } = decode(account, POSITION);
  if (owner !== context.owner.address || lbPair !== shared.lbPair) throw foreignPosition(address);

  // Bins past the first 70 follow the fixed part.
  const extension = getArrayDecoder(amm.getPositionBinDataDecoder(), { size: 'remainder' });
  const bins = [
    ...feeInfos.map((feeInfo, index) => ({ feeInfo, liquidityShare: liquidityShares[index] })),
    ...extension.decode(account.data, POSITION.decoder.fixedSize),
  ];
  const occupied = bins.flatMap(({ liquidityShare, feeInfo }, index) =>
    liquidityShare || feeInfo.feeXPending || feeInfo.feeYPending ? [lowerBinId + index] : [],
  );
  return { lowest: lowerBinId, highest: upperBinId, occupied };
}

/** Creates and grows the position as far as the zap cannot. `newPosition` is set if the zap opens it. */
export async function preparePosition(
  pair: DlmmPair,
  key: Address | TransactionSigner,
  wanted: Bins,
): Promise<{ position: Address; newPosition?: TransactionSigner; setup: Instruction[] }> {
  const { owner, slippage } = pair.context;
  const position = typeof key === 'string' ? key : key.address;
  const setup: Instruction[] = [];
  let current: Bins;
  if (typeof key === 'string' || (await findAccount(pair.context, position))) {
    current = await loadPosition(pair, position);
  } else if (wanted.highest - wanted.lowest < MAX_NEW_POSITION_BINS) {
    return { position, newPosition: key, setup };
  } else {
    current = { lowest: wanted.lowest, highest: wanted.lowest + MAX_NEW_POSITION_BINS - 1 };
    const bins = { lowerBinId: current.lowest, width: MAX_NEW_POSITION_BINS };
    setup.push(
      amm.getInitializePosition2Instruction({ ...pair.shared, ...bins, payer: owner, owner, position: key }),
    );
  }

  const below = Math.max(current.lowest - wanted.lowest, 0);
  const above = Math.max(wanted.highest - current.highest, 0);
  checkWidth({ lowest: current.lowest - below, highest: current.highest + above }, MAX_POSITION_BINS);
  if (below + above + slippage.inBins(pair.state.binStep) > MAX_GROWTH) {
    for (const [side, bins] of [below, above].entries()) {
      for (let left = bins; left > 0; left -= MAX_GROWTH) {
        const growth = { side, lengthToAdd: Math.min(left, MAX_GROWTH) };
        setup.push(
          amm.getIncreasePositionLengthInstruction({
            ...pair.shared,
            ...growth,
            funder: owner,
            owner,
            position,
          }),
        );
      }
    }
  }
  return { position, setup };
}
