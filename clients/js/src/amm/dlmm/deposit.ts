// Into a DLMM position.
import type { ZapInReceipt } from '../../generated/zap/index.js';
import * as compute from '../../model/compute.js';
import { refused, unlessRefused } from '../../model/error.js';
import { truncate } from '../../model/integer.js';
import { addPairs, lessPair, mapPair, type Pair, type Side, SIDES } from '../../model/pair.js';
import { includes, type Range, widened, widthOf } from '../../model/range.js';
import type { Bounds } from '../../model/slippage.js';
import type { Step } from '../../model/step.js';
import { type Warning, warning } from '../../model/warning.js';
import type { Context } from '../../chain/context.js';
import {
  addedBy,
  ANY_PRICE,
  depositedBy,
  type DepositInput,
  type DepositTarget,
  type Estimate,
  type PlannedDeposit,
  type SourcePosition,
} from '../deposit.js';
import { skippedSides } from '../pool.js';
import { sizeSwap } from '../estimate.js';
import { valueOf } from '../worth.js';
import { arraysCovering, ascending, BinArrays } from './bin-arrays.js';
import { compositionOf } from './composition.js';
import { farFromPrice, safeRise } from './exposure.js';
import { accessTo } from './instructions.js';
import type { BinSwap, Dlmm } from './pool.js';
import { type BinAmounts, MAX_NEW_POSITION_BINS } from './position.js';
import { activeAfter, offeredBy, Prediction } from './quote.js';
import { type Setup, setupOf } from './setup.js';
import { COARSE_UNITS_PER_BIN, holdingsOf, type Layout, shapeOf, sidesOf, spread } from './shape.js';
import { depositParts } from './deposit-parts.js';
import { around, depositCompute, partBins, type TargetBins } from './target.js';
import { binAmountsAt, converted } from './worth.js';
import { zapInDlmm } from './zap-instructions.js';

/** A range that follows the price further than this would list too many bin arrays. */
const MAX_FOLLOWED_BINS = 70;
/** Each further bin array that the drift could reach costs rent, so a range that pays it follows less far. */
const MAX_RENTED_DRIFT = 20;
type QuotedDeposit = {
  receipt: ZapInReceipt;
  layout: Layout;
  /** What each bin gets. */
  bins: BinAmounts[];
  /** How many bins the range follows the price by. Undefined for a fixed range. */
  followed: number | undefined;
  /** The bins that may be active when it lands. */
  accepted: Range;
  swap: BinSwap | undefined;
};

export class DlmmDeposit extends Prediction implements DepositTarget {
  /** The bins that this part of a move fills, if not all. */
  private readonly part: Range | undefined;

  constructor(
    pool: Dlmm,
    private readonly target: TargetBins,
    private readonly from: SourcePosition,
  ) {
    const part = from.share === undefined ? undefined : partBins(pool, target, from.share);
    const isFixed = !target.isRelative;
    super(pool, (active) => ({ ...target, active, bins: part ?? around(target, active), isFixed }));
    this.part = part;
  }

  estimate(held: Pair<bigint>, price: number): Estimate {
    const { input, amountIn, amounts } = sizeSwap(this, held);
    const shape = shapeOf(this.pool, this.layoutAt(this.pool.activeAfter(input, amountIn)));
    return { input, amountIn, value: valueOf(converted(holdingsOf(shape, amounts), price), price) };
  }

  plan(context: Context, given: DepositInput): PlannedDeposit {
    const { pool, target } = this;
    const quoted = this.quote(context, given);
    const { receipt, layout, accepted } = quoted;
    const opensPosition = this.canOpenItself(given);
    const timing = this.part ? 'allAhead' : opensPosition ? 'inZap' : 'ahead';
    const setup = setupOf(
      context,
      pool,
      target,
      this.part ? target.bins : layout.bins,
      timing,
      quoted.followed,
    );
    const planned = binDeposit(context, pool, target, setup, quoted);

    const countsFrom = quoted.followed === undefined ? undefined : layout.active;
    const fixed = { ...given, bins: layout.bins, countsFrom, opensPosition, arrays: this.binArrays(quoted) };
    const expected = this.expectedCompute(context, quoted);
    const headroom = this.headroom(context, given, quoted);
    const zap = (swapPrice: Bounds<bigint>, accepted: Range, minLiquidity: bigint): Step => {
      const instruction = zapInDlmm(context, pool, target, setup, {
        ...fixed,
        swapPrice,
        accepted,
        minLiquidity,
      });
      return { instruction, expected, headroom, opens: setup.byZap };
    };
    const added = addedBy(pool, receipt);
    const empty = SIDES.filter((side) => sidesOf(layout)[side] && added[side] === 0n);
    return {
      ...planned,
      steps: [zap(swapPriceLimits(context, given, receipt), accepted, planned.deposited.minLiquidity)],
      probe: zap(ANY_PRICE, widened(accepted, MAX_RENTED_DRIFT), 0n),
      warnings: [...setup.warnings, ...emptySides(pool, empty), ...farFromPrice(pool, layout.bins)],
    };
  }

  private canOpenItself({ opensAhead }: DepositInput): boolean {
    const { existing, bins } = this.target;
    return !existing && widthOf(bins) <= MAX_NEW_POSITION_BINS && !opensAhead;
  }

  /** Refuses a deposit that the programs would. */
  private quote(context: Context, given: DepositInput): QuotedDeposit {
    const { pool, target } = this;
    const predicted = this.receiptFor(given.held);
    if (predicted.liquidity === 0n) throw refused('NothingToDeposit');
    const range = around(target, activeAfter(predicted));
    const followed = target.isRelative ? this.followedDrift(context, given, range) : undefined;
    if (target.isRelative && followed === undefined)
      return new DlmmDeposit(pool, { ...target, bins: range, isRelative: false }, this.from).quote(
        context,
        given,
      );

    const receipt = given.receipt ?? predicted;
    const layout = this.layoutOf(receipt);
    const { bins } = spread(pool, layout, offeredBy(pool, receipt));
    // Y in the active bin would buy a share of the token that the pair is yet to launch.
    if (!pool.isActive && bins.some(({ id, amounts }) => id === layout.active && amounts.b))
      throw refused('PoolNotActive');
    const input = SIDES.find((side) => receipt.swapped[side] > 0n);
    const swap = input && unlessRefused(() => pool.swapThroughBins(input, receipt.swapped[input]));
    const drift = followed ?? pool.drift(context);
    const quoted = { receipt, layout, bins, followed, swap, accepted: pool.accepted(layout.active, drift) };
    quoted.accepted.highest -= drift - safeRise(context, pool, given, quoted, drift);
    return quoted;
  }

  /** How far a relative range follows the price, if it does. No move of the price may change the rent. */
  private followedDrift(context: Context, given: DepositInput, bins: Range): number | undefined {
    const drift = this.pool.drift(context);
    if (!this.canOpenItself(given)) return undefined;
    if (drift <= MAX_FOLLOWED_BINS) {
      const reachable = arraysCovering(widened(bins, drift));
      const existing = BinArrays.load(context.reader, this.pool.address, reachable).indexes;
      if (reachable.every((index) => [...arraysCovering(bins), ...existing].includes(index))) return drift;
    }
    return this.target.followsAtAnyRent ? Math.min(drift, MAX_RENTED_DRIFT) : undefined;
  }

  /** Those that the swap may pass through, and those that the deposit may fill. */
  private binArrays({ layout, followed = 0, accepted }: QuotedDeposit): number[] {
    const filled = this.target.isDivided ? [] : arraysCovering(widened(layout.bins, followed));
    return ascending([...this.pool.arrays.liquid(arraysCovering(accepted)), ...filled]);
  }

  private expectedCompute({ owner }: Context, { layout, swap }: QuotedDeposit): compute.Compute {
    const { callCompute } = accessTo(this.pool, owner.address);
    const swapping = swap ? [callCompute, this.pool.crossingCompute(swap)] : [];
    const depositing = depositCompute(this.target, layout.bins);
    return compute.plus(compute.ZAP, compute.DLMM_ACCOUNT, callCompute, depositing, ...swapping);
  }

  private headroom(context: Context, given: DepositInput, quoted: QuotedDeposit): compute.Compute {
    const { pool } = this;
    const { receipt, bins, accepted, followed, swap } = quoted;
    const width = widthOf(quoted.layout.bins);
    // Bins that change sides, here or in the position that moves, change what there is to swap.
    const mayFlip = followed === undefined ? bins.filter(({ id }) => includes(accepted, id)).length : 0;
    const unsure = Math.min(given.uncertainShare + mayFlip / width, 1) * valueOf(given.held, pool.price);
    const further = mapPair({ a: unsure / pool.price, b: unsure }, (more, input) =>
      pool.swapHeadroom(context, input, receipt.swapped[input] + truncate(more), swap?.bins ?? 0),
    );
    const isCoarse = [given.held.a, given.held.b, receipt.received.a, receipt.received.b].some(
      (amount) => amount > 0n && amount < COARSE_UNITS_PER_BIN * width,
    );
    return compute.plus(
      further.a.units > further.b.units ? further.a : further.b,
      swap ? compute.NONE : accessTo(pool, context.owner.address).callCompute,
      pool.flipHeadroom(mayFlip),
      skippedSides(pool, lessPair(receipt.spent, receipt.swapped)),
      compute.times(compute.BIN_COUNTED, isCoarse && !this.target.isDivided ? width : 0),
    );
  }
}

/**
 * Only a known amount of one token makes a swap whose direction and size are known. Any other swap is bounded by
 * the active bin and the minimum liquidity alone.
 */
function swapPriceLimits({ slippage }: Context, given: DepositInput, receipt: ZapInReceipt): Bounds<bigint> {
  const { a, b } = given.budgets;
  const isKnown = a.__kind === 'Exact' && b.__kind === 'Exact' && !(a.amount && b.amount);
  const { a: x, b: y } = addPairs(receipt.swapped, receipt.received);
  if (!isKnown || x === 0n) return ANY_PRICE;
  return { min: slippage.below((y << 64n) / x), max: slippage.above((y << 64n) / x) };
}

/** All of a deposit but its steps and warnings. */
export function binDeposit(
  context: Context,
  pool: Dlmm,
  target: TargetBins,
  setup: Setup,
  { receipt, bins, swap }: Pick<QuotedDeposit, 'receipt' | 'bins' | 'swap'>,
): Omit<PlannedDeposit, 'steps'> {
  const active = bins.find(({ id }) => id === activeAfter(receipt));
  const { given, gained, fees } = compositionOf(pool, active, swap);
  const amounts = addPairs(lessPair(addedBy(pool, receipt), given), gained);
  const deposited = depositedBy(context, pool, target.address, receipt, amounts);
  const held = bins.map((bin) => (bin === active ? { ...bin, amounts: lessPair(bin.amounts, fees) } : bin));
  const newBinArrays = setup.steps.filter(({ opens }) => opens?.kind === 'binArray').length;
  return {
    setup: setup.steps,
    deposited: { ...deposited, bins, range: setup.range, newBinArrays },
    amountsAt: binAmountsAt(pool, held),
    parts: target.isDivided ? depositParts(pool, target, receipt, bins) : [],
    returnedRent: setup.returnedRent,
    fees,
  };
}

export function emptySides({ tokens }: Dlmm, sides: readonly Side[]): Warning[] {
  return sides.map((side) => warning({ code: 'SideStaysEmpty', mint: tokens[side].mint }));
}
