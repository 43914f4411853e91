// Out of a DLMM position, whole or in parts.
import type { Address } from '@solana/kit';

import * as amm from '../../generated/dlmm/index.js';
import { ShrinkMode } from '../../generated/zap/index.js';
import { truncate } from '../../math/integer.js';
import { addPairs, isZero, ZERO } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import { type Range, WHOLE_BPS, type Withdrawal } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { createTokenAccount, type Step, step } from '../../plan/step.js';
import { warning } from '../../plan/warning.js';
import { EVERY_BIN, extentOf, includes, widthOf } from '../../range.js';
import { accountOf, loadToken } from '../../tokens/token.js';
import { hookAccounts } from '../../tokens/transfer-hook.js';
import { currentPoint, elapsedSince, pointOf } from '../activation.js';
import { emptyExit, type Exit, type Pace, type Reward } from '../exit.js';
import { type Lock, lockOf, type Stake } from '../holding.js';
import { skippedSides, skippedTransfer, valueOf } from '../pool.js';
import { type Access, accessTo } from './access.js';
import { arraysCovering, BinArrays } from './bin-arrays.js';
import type { Dlmm } from './index.js';
import {
  amountsIn,
  type BinAmounts,
  type DlmmPosition,
  feesIn,
  loadPosition,
  rewardIn,
  totalOf,
} from './position.js';
import { rewardStreams } from './state.js';
import { tooWide } from './target.js';

/** What one transaction withdraws. `share` is of the position's value. */
type Part = { bins: Range; bps: number; share: number; partsLeft: number };

/** More exhaust a transaction's compute units. A wider position leaves in parts. */
export const MAX_WITHDRAWAL_BINS = 210;
/** Passing over more empty bins costs DLMM more than a second call does. */
const MAX_SCANNED_BINS = 250;

export function describe(pool: Dlmm, owner: Address, address: Address): Stake {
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
    locks: locksOf(pool, position, held),
    rent: position.lamports,
  };
}

export function exit(context: Context, pool: Dlmm, withdrawal: Withdrawal, pace: Pace): Exit {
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
  const free = held.filter(({ id }) => isTimed || !awaitsOpening(pool, id));
  const closing = load.plus(load.DLMM_CLOSE, load.times(load.BIN_SCANNED, widthOf(position)));

  let part = nextPart(pool, withdrawal, free, pace);
  if (part?.partsLeft === 0)
    part = nextPart(pool, withdrawal, free, { ...pace, computeUnits: pace.computeUnits - closing.units });
  const exit = part
    ? withdraw(context, loaded, position, withdrawal, isTimed ? { ...part, bps: 0 } : part)
    : emptyExit(position.address, loaded);
  if (!withdrawal.closes || exit.partsLeft > 0) return { ...exit, locks };
  const keys = {
    ...accessTo(pool, owner.address).keys,
    position: position.address,
    sender: owner,
    rentReceiver: owner.address,
  };
  return {
    ...exit,
    locks,
    close: step(amm.getClosePosition2Instruction(keys), closing),
    returnedRent: position.lamports,
  };
}

/** The lowest bins that one transaction can take. `held` are the occupied ones. */
function nextPart(
  { account, price }: Dlmm,
  { closes, shareBps }: Withdrawal,
  held: BinAmounts[],
  pace: Pace,
): Part | undefined {
  const extent = extentOf(held);
  if (!extent) return undefined;
  if (!closes) {
    if (widthOf(extent) > MAX_WITHDRAWAL_BINS) throw tooWide(widthOf(extent), MAX_WITHDRAWAL_BINS);
    return { bins: extent, bps: shareBps, share: 1, partsLeft: 0 };
  }
  const perBin = load.plus(load.BIN_REMOVED, load.times(load.BIN_CLAIMED, 1 + rewardStreams(account).length));
  const [limit, whole] = [
    Math.max(Math.floor(pace.computeUnits / perBin.units), 1),
    valueOf(totalOf(held), price),
  ];
  let [top, taken, share] = [extent.lowest, ZERO, 0];
  for (const { id, amounts } of held) {
    taken = addPairs(taken, amounts);
    const then = whole > 0 ? valueOf(taken, price) / whole : 1;
    if (id !== extent.lowest && (id - extent.lowest >= limit || then > pace.share)) break;
    [top, share] = [id, then];
  }
  // Even one bin may be worth more than the deposit's next slice takes.
  const bps = share > pace.share ? Math.max(Math.floor((pace.share / share) * WHOLE_BPS), 1) : WHOLE_BPS;
  share = Math.min(share, pace.share);
  const partsLeft = Math.max(Math.ceil((extent.highest - top) / limit), Math.ceil((1 - share) / pace.share));
  return { bins: { lowest: extent.lowest, highest: top }, bps, share, partsLeft };
}

function withdraw(
  context: Context,
  pool: Dlmm,
  position: DlmmPosition,
  withdrawal: Withdrawal,
  { bins, bps, share, partsLeft }: Part,
): Exit {
  const { reader, owner } = context;
  const [access, width] = [accessTo(pool, owner.address), widthOf(bins)];
  const held = position.occupied.filter(({ id }) => includes(bins, id));
  const [fees, paid] = [feesIn(pool.arrays, held), amountsIn(pool.arrays, held, bps)];
  const accepted = pool.accepted(pool.active, pool.drift(context));
  const drained = paid.flatMap(({ id, amounts: { a, b } }): [number, amm.Bin][] => {
    const bin = pool.arrays.bin(id);
    return bin ? [[id, { ...bin, amountX: bin.amountX - a, amountY: bin.amountY - b }]] : [];
  });
  const exit: Exit = {
    ...emptyExit(position.address, pool.with(pool.arrays.with(new Map(drained)))),
    ...withinSlippage(pool, accepted, paid),
    liquidity: totalOf(paid),
    share,
    partsLeft,
  };

  const [arrays, signed] = [
    arraysCovering(bins),
    { position: position.address, sender: owner, minBinId: bins.lowest, maxBinId: bins.highest },
  ];
  const claiming = load.plus(access.callLoad, load.times(load.BIN_CLAIMED, width));
  const removing = load.plus(access.callLoad, load.times(load.BIN_REMOVED, width));
  const mayFlip = paid.filter(({ id }) => includes(accepted, id)).length;
  const headroom = load.plus(skippedSides(pool, exit.liquidity), pool.flipHeadroom(mayFlip));
  const claimFor = ({ keys, withArrays }: Access): Step => {
    const programs = { tokenProgramX: keys.tokenXProgram, tokenProgramY: keys.tokenYProgram };
    return step(
      withArrays(amm.getClaimFee2Instruction({ ...keys, ...programs, ...signed }), arrays),
      claiming,
      { headroom: skippedSides(pool, fees) },
    );
  };
  exit.rewards = rewardStreams(pool.account).flatMap(
    ({ index, mint, vault, rewardDurationEnd, lastUpdateTime }): Reward[] => {
      const amount = rewardIn(pool, pool.arrays, held, index);
      // One unit that accrues after the quote would keep the position from closing.
      if (
        !withdrawal.claimsRewards ||
        (amount === 0n && !(withdrawal.closes && rewardDurationEnd > lastUpdateTime))
      )
        return [];
      const token = loadToken(reader, mint);
      const hooks = hookAccounts(reader, token, owner.address, { account: vault, authority: pool.address });
      const claim = amm.getClaimReward2Instruction({
        ...access.keys,
        ...signed,
        rewardIndex: index,
        rewardVault: vault,
        rewardMint: mint,
        userTokenAccount: accountOf(token, owner.address),
        tokenProgram: token.program,
        remainingAccountsInfo: {
          slices: hooks[0]
            ? [{ accountsType: amm.accountsType('TransferHookReward'), length: hooks.length }]
            : [],
        },
      });
      return [
        {
          token,
          vault,
          amount,
          claim: step(
            access.withArrays(claim, arrays, hooks),
            token.hookProgram ? load.plus(claiming, load.HOOK) : claiming,
            { headroom: skippedTransfer(token, amount) },
          ),
        },
      ];
    },
  );

  // Shares that are worth nothing still keep a position from closing.
  const removes = !isZero(exit.liquidity) || (withdrawal.closes && bps > 0);
  if (removes) {
    const removal = {
      ...access.keys,
      ...signed,
      fromBinId: bins.lowest,
      toBinId: bins.highest,
      bpsToRemove: bps,
    };
    exit.steps.push(
      step(access.withArrays(amm.getRemoveLiquidityByRange2Instruction(removal), arrays), removing, {
        headroom,
      }),
    );
  }
  const { feeOwner } = position;
  if (feeOwner) {
    if (!isZero(fees) || withdrawal.closes) {
      const missing = reader.each([pool.tokens.a, pool.tokens.b], (token) =>
        reader.find(accountOf(token, feeOwner)) ? [] : [token],
      );
      exit.setup = missing
        .flat()
        .map((token) => createTokenAccount(context, token, feeOwner, 'feeOwnerAccount'));
      exit.steps.push(claimFor(accessTo(pool, feeOwner)));
    }
    return { ...exit, warnings: [warning({ code: 'FeesGoElsewhere', feeOwner })] };
  }
  exit.steps.push(claimFor(access));
  // `rebalance_liquidity` spares a call, but claims from every bin of the position.
  const scanned = widthOf(position) - width;
  const isCheaper = scanned <= MAX_SCANNED_BINS;
  if (!removes || !isCheaper || !pool.isEnabled() || held.length < position.occupied.length)
    return { ...exit, fees };
  const both = amm.getRebalanceLiquidityInstruction({
    ...access.keys,
    position: position.address,
    owner,
    rentPayer: owner,
    ...removeAndClaim(pool.active, bins, bps),
  });
  const steps = [
    step(
      access.withArrays(both, arrays),
      load.plus(removing, load.times(load.BIN_CLAIMED, width), load.times(load.BIN_SCANNED, scanned)),
      {
        headroom,
      },
    ),
  ];
  return { ...exit, fees, steps, compactSteps: exit.steps };
}

function removeAndClaim(
  activeId: number,
  bins: Range,
  bps: number,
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

/** The least and the most of each token. A bin that the price may cross can pay all in either. */
function withinSlippage(pool: Dlmm, accepted: Range, paid: BinAmounts[]): Pick<Exit, 'least' | 'most'> {
  const least = totalOf(paid.filter(({ id }) => !includes(accepted, id)));
  const crossable = paid
    .filter(({ id }) => includes(accepted, id))
    .map(({ id, amounts }) => {
      const [price, worth] = [pool.priceOf(id), valueOf(amounts, pool.priceOf(id))];
      return { id, amounts: { a: truncate(worth / price), b: truncate(worth) } };
    });
  return { least, most: addPairs(least, totalOf(crossable)) };
}
