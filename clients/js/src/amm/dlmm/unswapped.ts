// Into a DLMM position with no swap: each token fills its own side of the price.
//
// A checked zap swaps until a range's two sides meet, so each side gets a zap of its own.
import * as compute from '../../model/compute.js';
import { PlanError, refused } from '../../model/error.js';
import { MAX_U128, sum } from '../../model/integer.js';
import { isZero, oriented, type Pair, pairOf, type Side, SIDES } from '../../model/pair.js';
import { extentOf, type Range, shifted, widened, widthOf } from '../../model/range.js';
import type { Deposit } from '../../model/request.js';
import type { Step } from '../../model/step.js';
import type { Context } from '../../chain/context.js';
import type { DepositInput, PlannedDeposit, SourcePosition } from '../deposit.js';
import { arriving } from '../pool.js';
import { ReceiptBuilder, withinTolerance } from '../receipt.js';
import { arraysCovering, BinArrays } from './bin-arrays.js';
import { DEFAULT_WIDTH } from './bins.js';
import { binDeposit, emptySides } from './deposit.js';
import { farFromPrice, safeRise } from './exposure.js';
import { accessTo } from './instructions.js';
import type { Dlmm } from './pool.js';
import { type BinAmounts, MAX_NEW_POSITION_BINS, totalOf } from './position.js';
import { setupOf } from './setup.js';
import { COARSE_UNITS_PER_BIN, spread } from './shape.js';
import { around, depositCompute, type TargetBins, targetBins } from './target.js';
import { zapInDlmm } from './zap-instructions.js';

/** One token's deposit. */
type OneSide = { side: Side; range: Range; bins: BinAmounts[]; liquidity: bigint };

/** No swap can meet it. */
const NO_SWAP = { min: MAX_U128, max: 0n };

export class BothSides {
  private readonly target: TargetBins;
  /** The lowest bin that takes X. */
  private readonly firstOfX: number;

  constructor(
    context: Context,
    private readonly pool: Dlmm,
    deposit: Deposit,
    held: Pair<bigint>,
    from: SourcePosition,
  ) {
    // The active bin is left out, since a deposit there would buy a share of its other token.
    const beside = shifted({ lowest: 1, highest: DEFAULT_WIDTH }, held.a ? 0 : -DEFAULT_WIDTH - 1);
    const isOneSided = typeof deposit.position !== 'string' && !held.a !== !held.b;
    const bins = deposit.bins ?? (isOneSided ? ({ kind: 'relative', ...beside } as const) : undefined);
    // A pair that takes fees only in Y refuses X in an active bin that holds Y.
    const favorX = deposit.favorX && !pool.collectsOnlyY();
    this.target = targetBins(context, pool, { ...deposit, bins, favorX }, from);
    this.firstOfX = pool.active + Number(!favorX);
  }

  plan(context: Context, given: DepositInput): PlannedDeposit {
    const { pool, target } = this;
    const { held } = given;
    if (!isZero(held) && SIDES.every((side) => held[side] === 0n || widthOf(this.binsOf(side)) <= 0))
      throw new PlanError('InvalidRange', 'These bins take only the other token, and nothing is swapped');
    const sides = [this.quote('b', held.b), this.quote('a', held.a)].flat();
    const bins = sides.flatMap((one) => one.bins);
    const range = extentOf(bins);
    if (!range) throw refused('NothingToDeposit');
    const builder = new ReceiptBuilder(held);
    builder.deposit(pool, totalOf(bins), sum(sides.map(({ liquidity }) => liquidity)));
    const receipt = builder.finish({ __kind: 'Dlmm', activeId: pool.active });

    const opensItself = !target.existing && widthOf(range) <= MAX_NEW_POSITION_BINS && !given.opensAhead;
    const follows = target.isRelative && opensItself && !target.isDivided;
    const accepted = this.accepted(context, range, follows);
    if (follows)
      accepted.highest =
        pool.active + safeRise(context, pool, given, { receipt, bins }, accepted.highest - pool.active);
    const setup = setupOf(context, pool, target, range, follows ? 'inZap' : 'allAhead');
    const least = ({ liquidity }: OneSide): bigint => context.slippage.below(withinTolerance(liquidity));
    const steps = sides.map((one, index): Step => {
      const reach = follows ? shifted(accepted, -pool.active) : { lowest: 0, highest: 0 };
      const opens = index === 0 ? setup.byZap : undefined;
      const instruction = zapInDlmm(context, pool, target, setup, {
        budgets: pairOf((side) => ({ __kind: 'Exact', amount: side === one.side ? held[side] : 0n })),
        ...{ bins: one.range, countsFrom: follows ? pool.active : undefined, opensPosition: Boolean(opens) },
        ...{ swapPrice: NO_SWAP, accepted, minLiquidity: least(one) },
        arrays: arraysCovering({
          lowest: one.range.lowest + reach.lowest,
          highest: one.range.highest + reach.highest,
        }),
      });
      return { instruction, opens, ...this.computeBudget(context, one, held[one.side]) };
    });

    const planned = binDeposit(context, pool, target, setup, { receipt, bins, swap: undefined });
    // A side that is only the active bin was hardly asked for.
    const empty = SIDES.filter(
      (side) => widthOf(this.binsOf(side)) > 1 && sides.every((one) => one.side !== side),
    );
    const deposited = { ...planned.deposited, minLiquidity: sum(sides.map(least)) };
    return {
      ...planned,
      steps: target.isDivided ? [] : steps,
      deposited,
      warnings: [...setup.warnings, ...emptySides(pool, empty), ...farFromPrice(pool, range)],
    };
  }

  private binsOf(side: Side): Range {
    const { lowest, highest } = around(this.target, this.pool.active);
    return side === 'a'
      ? { lowest: Math.max(lowest, this.firstOfX), highest }
      : { lowest, highest: Math.min(highest, this.firstOfX - 1) };
  }

  /** Nothing if the token has no bins, or is too little to fill one. */
  private quote(side: Side, amount: bigint): OneSide[] {
    const { pool, target } = this;
    const range = this.binsOf(side);
    if (amount === 0n || widthOf(range) <= 0) return [];
    // Y in the active bin would buy a share of the token that the pair is yet to launch.
    if (side === 'b' && range.highest === pool.active && !pool.isActive) throw refused('PoolNotActive');
    const layout = { ...target, bins: range, active: pool.active, isFixed: false };
    const { bins, liquidity } = spread(pool, layout, arriving(pool, oriented(side, amount, 0n)));
    return liquidity > 0n ? [{ side, range, bins, liquidity }] : [];
  }

  /** A new position follows the price as far as its bin arrays reach. Any other must not have a bin change sides. */
  private accepted(context: Context, range: Range, follows: boolean): Range {
    const { pool } = this;
    const drift = Math.min(pool.drift(context), MAX_NEW_POSITION_BINS);
    const existing = BinArrays.load(
      context.reader,
      pool.address,
      arraysCovering(widened(range, drift)),
    ).indexes;
    const available = [...existing, ...arraysCovering(range)];
    const border = (shift: number): number =>
      Math.min(Math.max(this.firstOfX + shift, range.lowest), range.highest + 1);
    const allows = (shift: number): boolean =>
      follows
        ? arraysCovering(shifted(range, shift)).every((index) => available.includes(index))
        : border(shift) === border(0);
    const reach = (step: number): number => {
      let shift = 0;
      while (Math.abs(shift) < drift && allows(shift + step)) shift += step;
      return pool.active + shift;
    };
    return { lowest: reach(-1), highest: reach(1) };
  }

  private computeBudget({ owner }: Context, { range }: OneSide, amount: bigint): compute.ComputeBudget {
    const { callCompute } = accessTo(this.pool, owner.address);
    const isCoarse = amount < COARSE_UNITS_PER_BIN * widthOf(range);
    return {
      expected: compute.plus(
        compute.ZAP,
        compute.DLMM_ACCOUNT,
        callCompute,
        depositCompute(this.target, range),
      ),
      headroom: compute.times(compute.BIN_COUNTED, isCoarse ? widthOf(range) : 0),
    };
  }
}
