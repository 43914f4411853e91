// Out of a DLMM position, whole or in parts.
import type { Address, Instruction, TransactionSigner } from '@solana/kit';

import * as amm from '../../generated/dlmm/index.js';
import { ShrinkMode } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { truncate } from '../../model/integer.js';
import { type Lock, lockOf } from '../../model/lock.js';
import { addPairs, isZero, type Pair, ZERO } from '../../model/pair.js';
import { EVERY_BIN, extentOf, includes, type Range, widthOf } from '../../model/range.js';
import type { Withdrawal } from '../../model/request.js';
import { type Bounds, WHOLE_BPS } from '../../model/slippage.js';
import { type Step, step } from '../../model/step.js';
import { warning } from '../../model/warning.js';
import { type Context, createTokenAccount, walletOf } from '../../chain/context.js';
import { accountOf, loadToken } from '../../chain/token.js';
import { hookAccounts } from '../../chain/transfer-hook.js';
import { currentPoint, elapsedSince, pointOf } from '../activation.js';
import type { Contents } from '../holding.js';
import { skippedSides, skippedTransfer } from '../pool.js';
import {
  addReward,
  emptyWithdrawal,
  type PartLimit,
  type PlannedWithdrawal,
  type Reward,
} from '../withdrawal.js';
import { valueOf } from '../worth.js';
import { arraysCovering, BinArrays } from './bin-arrays.js';
import { accessTo, type PairAccess } from './instructions.js';
import { MAX_WITHDRAWAL_BINS, nextPart, type WithdrawalPart } from './withdrawal-parts.js';
import type { Dlmm } from './pool.js';
import {
  amountsIn,
  type BinAmounts,
  closePosition,
  type DlmmPosition,
  feesIn,
  type HeldBin,
  loadPosition,
  rewardIn,
  totalOf,
} from './position.js';
import { rewardStreams } from './state.js';
import { binAmountsAt } from './worth.js';

/** Passing over more empty bins costs DLMM more than a second call does. */
const MAX_SCANNED_BINS = 250;

export function describe(pool: Dlmm, owner: Address, address: Address): Contents {
  const position = loadPosition(pool, owner, address);
  const { occupied, lowest, highest } = position;
  const arrays = BinArrays.load(pool.reader, pool.address, arraysCovering(position));
  const held = amountsIn(arrays, occupied, WHOLE_BPS);
  return {
    amounts: totalOf(held),
    fees: position.feeOwner ? ZERO : feesIn(arrays, occupied),
    rewards: rewardStreams(pool.account).map(({ mint, index }) => ({
      mint,
      amount: rewardIn(pool, arrays, occupied, index),
    })),
    inRange: includes(position, pool.active),
    range: { lowest, highest },
    prices: { lowest: pool.priceOf(lowest), highest: pool.priceOf(highest) },
    locks: locksOf(pool, position, held),
    rent: position.lamports,
  };
}

export function planWithdrawal(
  context: Context,
  pool: Dlmm,
  withdrawal: Withdrawal,
  limit: PartLimit,
): PlannedWithdrawal {
  const { reader, owner } = context;
  const position = loadPosition(pool, owner.address, withdrawal.position);
  const occupied = position.occupied.filter(({ id }) => includes(withdrawal.bins ?? EVERY_BIN, id));
  const extent = extentOf(occupied);
  const loaded = pool.with(
    BinArrays.loadNear(reader, pool.address, pool.account, extent && arraysCovering(extent)),
  );
  const held = amountsIn(loaded.arrays, occupied, WHOLE_BPS);
  const locks = locksOf(pool, position, held);
  const isTimed = locks[0]?.kind === 'timed';
  let free = held.filter(({ id }) => isTimed || !awaitsOpening(pool, id));
  const isWide = widthOf(extentOf(free) ?? { lowest: 0, highest: 0 }) > MAX_WITHDRAWAL_BINS;
  if (withdrawal.shareBps === 0 && (isWide || limit.dividesAny)) {
    const earning = new Set(occupied.filter((bin) => hasEarned(loaded, bin, withdrawal)).map(({ id }) => id));
    free = free.filter(({ id }) => earning.has(id));
  }

  const close = closePosition(context, pool, position);
  let part = nextPart(pool, withdrawal, free, limit);
  if (part?.partsLeft === 0)
    part = nextPart(pool, withdrawal, free, {
      ...limit,
      computeUnits: limit.computeUnits - close.expected.units,
    });
  const planned = part
    ? new PartWithdrawal(context, loaded, position, isTimed ? { ...part, bps: 0 } : part).plan(withdrawal)
    : emptyWithdrawal(position.address, loaded);
  if (!withdrawal.closes || planned.partsLeft > 0) return { ...planned, locks };
  return { ...planned, locks, close, returnedRent: position.lamports };
}

function hasEarned(pool: Dlmm, bin: HeldBin, { claimsRewards }: Withdrawal): boolean {
  const streams = claimsRewards ? rewardStreams(pool.account) : [];
  return (
    !isZero(feesIn(pool.arrays, [bin])) ||
    streams.some(({ index }) => rewardIn(pool, pool.arrays, [bin], index) > 0n)
  );
}

/** One transaction's withdrawal. */
class PartWithdrawal {
  private readonly access: PairAccess;
  private readonly held: HeldBin[];

  constructor(
    private readonly context: Context,
    private readonly pool: Dlmm,
    private readonly position: DlmmPosition,
    private readonly part: WithdrawalPart,
  ) {
    this.access = accessTo(pool, context.owner.address);
    this.held = position.occupied.filter(({ id }) => includes(part.bins, id));
  }

  plan({ claimsRewards, closes, shareBps }: Withdrawal): PlannedWithdrawal {
    const { context, pool, position, part, held } = this;
    const paid = amountsIn(pool.arrays, held, part.bps);
    const accepted = pool.accepted(pool.active, pool.drift(context));
    const planned: PlannedWithdrawal = {
      ...emptyWithdrawal(position.address, pool.with(pool.arrays.without(paid))),
      liquidity: totalOf(paid),
      bounds: withinSlippage(pool, accepted, paid),
      amountsAt: binAmountsAt(pool, paid),

      share: part.share,
      partsLeft: part.partsLeft,
      nextBin: part.partsLeft > 0 ? part.bins.highest + 1 : undefined,
    };
    if (claimsRewards) this.claimRewards(planned, closes);
    // Shares that are worth nothing still keep a position from closing.
    if (!isZero(planned.liquidity) || (closes && part.bps > 0)) {
      const mayFlip = paid.filter(({ id }) => includes(accepted, id)).length;
      planned.steps.push(
        this.removal(compute.plus(skippedSides(pool, planned.liquidity), pool.flipHeadroom(mayFlip))),
      );
    }
    const fees = feesIn(pool.arrays, held);
    if (!position.feeOwner && isZero(fees) && shareBps === 0) return planned;
    if (!position.feeOwner) return { ...planned, fees, ...this.withFeeClaim(planned.steps[0], fees) };
    planned.warnings.push(warning({ code: 'FeesGoElsewhere', feeOwner: position.feeOwner }));
    if (closes || !isZero(fees)) this.payFeesTo(position.feeOwner, fees, planned);
    return planned;
  }

  private get keys(): { position: Address; sender: TransactionSigner; minBinId: number; maxBinId: number } {
    const { lowest: minBinId, highest: maxBinId } = this.part.bins;
    return { position: this.position.address, sender: this.context.owner, minBinId, maxBinId };
  }

  private get claimPerBin(): compute.Compute {
    return compute.plus(compute.BIN_CLAIMED, this.part.bps === 0 ? compute.BIN_MARGIN : compute.NONE);
  }

  /** A call over the part's bins. */
  private call(
    instruction: Instruction,
    perBin: compute.Compute,
    headroom: compute.Compute,
    access = this.access,
  ): Step {
    const expected = compute.plus(access.callCompute, compute.times(perBin, widthOf(this.part.bins)));
    return step(access.withArrays(instruction, arraysCovering(this.part.bins)), expected, headroom);
  }

  private removal(headroom: compute.Compute): Step {
    const { bins, bps: bpsToRemove } = this.part;
    const range = { fromBinId: bins.lowest, toBinId: bins.highest, bpsToRemove };
    const remove = amm.getRemoveLiquidityByRange2Instruction({ ...this.access.keys, ...this.keys, ...range });
    return this.call(remove, compute.BIN_REMOVED, headroom);
  }

  private feeClaim(access: PairAccess, fees: Pair<bigint>): Step {
    const programs = { tokenProgramX: access.keys.tokenXProgram, tokenProgramY: access.keys.tokenYProgram };
    const claim = amm.getClaimFee2Instruction({ ...access.keys, ...programs, ...this.keys });
    return this.call(claim, this.claimPerBin, skippedSides(this.pool, fees), access);
  }

  private withFeeClaim(
    removal: Step | undefined,
    fees: Pair<bigint>,
  ): { steps: Step[]; compactSteps?: Step[] } {
    const { context, pool, position, part, access } = this;
    const steps = [removal ?? [], this.feeClaim(access, fees)].flat();
    // `rebalance_liquidity` spares a call, but claims from every bin of the position.
    const scanned = widthOf(position) - widthOf(part.bins);
    const isCheaper = scanned <= MAX_SCANNED_BINS && this.held.length === position.occupied.length;
    if (!removal || !isCheaper || !pool.isEnabled()) return { steps };
    const keys = { ...access.keys, ...this.keys, owner: context.owner, rentPayer: context.owner };
    const rebalance = amm.getRebalanceLiquidityInstruction({ ...keys, ...removeAndClaim(pool.active, part) });
    const both = this.call(
      rebalance,
      compute.plus(compute.BIN_REMOVED, compute.BIN_CLAIMED),
      removal.headroom,
    );
    both.expected = compute.plus(both.expected, compute.times(compute.BIN_SCANNED, scanned));
    return { steps: [both], compactSteps: steps };
  }

  private payFeesTo(feeOwner: Address, fees: Pair<bigint>, planned: PlannedWithdrawal): void {
    const { context, pool } = this;
    const creations = context.reader.each([pool.tokens.a, pool.tokens.b], (token) =>
      context.reader.find(accountOf(token, feeOwner))
        ? []
        : createTokenAccount(context, token, feeOwner, 'feeOwnerAccount'),
    );
    planned.setup = creations.flat();
    planned.steps.push(this.feeClaim(accessTo(pool, feeOwner), fees));
  }

  private claimRewards(planned: PlannedWithdrawal, closes = false): void {
    for (const stream of rewardStreams(this.pool.account)) {
      const amount = rewardIn(this.pool, this.pool.arrays, this.held, stream.index);
      // One unit that accrues after the quote would keep the position from closing.
      if (amount > 0n || (closes && stream.rewardDurationEnd > stream.lastUpdateTime))
        addReward(planned, stream.mint, () => this.rewardClaim(stream, amount));
    }
  }

  private rewardClaim({ index, mint, vault }: amm.RewardInfo & { index: number }, amount: bigint): Reward {
    const { context, pool, access } = this;
    const { reader, owner } = context;
    const token = loadToken(reader, mint);
    const hooks = hookAccounts(reader, token, owner.address, { account: vault, authority: pool.address });
    const slice = { accountsType: amm.accountsType('TransferHookReward'), length: hooks.length };
    const instruction = amm.getClaimReward2Instruction({
      ...access.keys,
      ...this.keys,
      ...{ rewardIndex: index, rewardVault: vault, rewardMint: mint, tokenProgram: token.program },
      userTokenAccount: walletOf(context, token),
      remainingAccountsInfo: { slices: hooks[0] ? [slice] : [] },
    });
    const claim = this.call(instruction, this.claimPerBin, skippedTransfer(token, amount), {
      ...access,
      callCompute: compute.plus(access.callCompute, token.hookProgram ? compute.HOOK : compute.NONE),
      withArrays: (bare, indexes) => access.withArrays(bare, indexes, hooks),
    });
    return { token, vault, amount, claim };
  }
}

function removeAndClaim(
  activeId: number,
  { bins, bps }: WithdrawalPart,
): Omit<amm.RebalanceLiquidityInstructionDataArgs, 'remainingAccountsInfo'> {
  return {
    activeId,
    maxActiveBinSlippage: 0xffff,
    shouldClaimFee: true,
    shouldClaimReward: false,
    minWithdrawXAmount: 0n,
    maxDepositXAmount: 0n,
    minWithdrawYAmount: 0n,
    maxDepositYAmount: 0n,
    shrinkMode: ShrinkMode.KeepBoth,
    padding: new Uint8Array(31),
    removes: [{ minBinId: bins.lowest, maxBinId: bins.highest, bps, padding: new Uint8Array(16) }],
    adds: [],
  };
}

function locksOf(pool: Dlmm, { lockReleasePoint }: DlmmPosition, held: BinAmounts[]): Lock[] {
  const { activationType, activationPoint } = pool.account;
  const isTimed = currentPoint(activationType, pool.clock) < lockReleasePoint;
  const amounts = totalOf(held.filter(({ id }) => isTimed || awaitsOpening(pool, id)));
  const until = pointOf(activationType, isTimed ? lockReleasePoint : activationPoint);
  return isZero(amounts) ? [] : [lockOf(isTimed ? 'timed' : 'poolNotActive', amounts, until)];
}

/** Until after a pair opens, the token that it launches stays in the bins above the active one. */
function awaitsOpening({ isActive, active, account, clock }: Dlmm, bin: number): boolean {
  return (!isActive || elapsedSince(account, clock) === 0n) && bin > active;
}

/** A bin that the price may cross can pay all in either token. */
function withinSlippage(pool: Dlmm, accepted: Range, paid: BinAmounts[]): Bounds<Pair<bigint>> {
  const least = totalOf(paid.filter(({ id }) => !includes(accepted, id)));
  const crossable = paid
    .filter(({ id }) => includes(accepted, id))
    .map(({ id, amounts }) => {
      const [price, worth] = [pool.priceOf(id), valueOf(amounts, pool.priceOf(id))];
      return { id, amounts: { a: truncate(worth / price), b: truncate(worth) } };
    });
  return { min: least, max: addPairs(least, totalOf(crossable)) };
}
