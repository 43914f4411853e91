// From DLMM's accounts to the math's plain values.
import * as amm from '../../generated/dlmm/index.js';
import { BPS } from '../../model/integer.js';
import type { Side } from '../../model/pair.js';
import { SYSTEM_PROGRAM } from '../../chain/addresses.js';
import type { Clock, Layout } from '../../chain/reader.js';
import { elapsedSince } from '../activation.js';
import type { Bin } from './bin.js';
import { priceOfBin } from './math/price.js';
import type { Offer, PairFees } from './math/swap.js';

export const program = amm.LB_CLMM_PROGRAM_ADDRESS;
export const PAIR: Layout<amm.LbPair> = {
  role: 'DLMM pair',
  program,
  discriminator: amm.LB_PAIR_DISCRIMINATOR,
  decoder: amm.getLbPairDecoder,
};
export const POSITION: Layout<amm.PositionV2> = {
  role: 'DLMM position',
  program,
  discriminator: amm.POSITION_V2_DISCRIMINATOR,
  decoder: amm.getPositionV2Decoder,
};

/** The pair types that have an activation point: permissioned, and customizable. */
const TIMED_PAIR_TYPES = [1, 2];
const FUNCTION = { undetermined: 0, limitOrder: 2 };
const COLLECT_ONLY_Y = 1;

export function isActive(pair: amm.LbPair, clock: Clock): boolean {
  return !TIMED_PAIR_TYPES.includes(pair.pairType) || elapsedSince(pair, clock) !== undefined;
}

/** A pair has either limit orders or farm rewards, and its bins keep both in the same bytes. */
function fillsOrders({ parameters: { functionType }, rewardInfos }: amm.LbPair): boolean {
  if (functionType !== FUNCTION.undetermined) return functionType === FUNCTION.limitOrder;
  return rewardInfos.every(({ mint }) => mint === SYSTEM_PROGRAM);
}

/** What a swap that starts now pays. Undefined for an unknown fee mode. */
export function feesOf(pair: amm.LbPair, clock: Clock): PairFees | undefined {
  const { parameters: fixed, vParameters: variable } = pair;
  if (fixed.collectFeeMode > COLLECT_ONLY_Y) return undefined;
  const quietFor = clock.timestamp - variable.lastUpdateTimestamp;
  const keptBps = quietFor < fixed.decayPeriod ? fixed.reductionFactor : 0;
  const references =
    quietFor < fixed.filterPeriod
      ? { reference: BigInt(variable.volatilityReference), referenceBin: variable.indexReference }
      : { reference: BigInt(variable.volatilityAccumulator * keptBps) / BPS, referenceBin: pair.activeId };
  return {
    binStep: BigInt(pair.binStep),
    baseRate: BigInt(fixed.baseFactor * pair.binStep) * 10n ** BigInt(fixed.baseFeePowerFactor + 1),
    variableControl: BigInt(fixed.variableFeeControl),
    volatility: { ...references, max: BigInt(fixed.maxVolatilityAccumulator) },
    onlyY: fixed.collectFeeMode === COLLECT_ONLY_Y,
  };
}

/** What a bin offers to a swap of `input`, if anything. */
export function offerOf(pair: amm.LbPair, id: number, bin: Bin, input: Side): Offer | undefined {
  const offers = [input === 'a' ? bin.amountY : bin.amountX];
  if (fillsOrders(pair) && (bin.limitOrderAskSide !== 0) === (input === 'b')) {
    offers.push(bin.processedOrderRemainingAmount, bin.openOrderAmount);
  }
  return offers.some(Boolean) ? { id, price: bin.price || priceOfBin(pair.binStep, id), offers } : undefined;
}

export function rewardStreams({ rewardInfos }: amm.LbPair): (amm.RewardInfo & { index: number })[] {
  return rewardInfos
    .map((stream, index) => ({ ...stream, index }))
    .filter(({ mint }) => mint !== SYSTEM_PROGRAM);
}
