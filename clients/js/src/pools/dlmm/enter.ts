// Into a DLMM position.
import { caught, refused } from '../../errors.js';
import {
  getZapInDlmmInstruction,
  getZapInDlmmRangeInstruction,
  ShrinkMode,
  type ZapInReceipt,
} from '../../generated/zap/index.js';
import { excess, MAX_U128 } from '../../math/integer.js';
import { type Pair, pairOf, type Side, SIDES } from '../../pair.js';
import { type Context, recordsFor } from '../../plan/context.js';
import type { Range } from '../../plan/journey.js';

import { type Step, step } from '../../plan/step.js';
import { warning } from '../../plan/warning.js';
import { includes, widened, widthOf } from '../../range.js';
import {
  addedBy,
  depositedBy,
  type Entrance,
  type Entry,
  type Estimate,
  type Market,
  type Origin,
  type Terms,
} from '../entrance.js';
import { settle } from '../settle.js';
import { accessTo } from './access.js';
import { arraysCovering, ascending, BinArrays } from './bin-arrays.js';
import { loadOf, mixingOf } from './charges.js';
import type { Dlmm } from './index.js';
import { MAX_NEW_POSITION_BINS } from './position.js';
import { activeAfter, offeredBy, Prediction } from './prediction.js';
import { prepare } from './prepare.js';
import { sidesOf, spread } from './shape.js';
import { around, depositLoad, isOpen, sliceOf, type Target } from './target.js';

/** A range that follows the price further than this would list too many bin arrays. */
const MAX_FOLLOWED_BINS = 70;
/** Each further bin array that the drift could reach costs rent, so a range that pays it follows less far. */
const MAX_RENTED_DRIFT = 20;

export class DlmmEntrance implements Entrance {
  readonly keepsPrices = true;
  /** The bins that this part of a move fills, if not all. */
  private readonly slice: Range | undefined;
  private readonly prediction: Prediction;

  constructor(
    readonly pool: Dlmm,
    private readonly target: Target,
    private readonly origin: Origin,
  ) {
    this.slice = origin.share === undefined ? undefined : sliceOf(pool, target, origin.share);
    this.prediction = new Prediction(pool, (active) => ({
      ...target,
      active,
      bins: this.slice ?? around(target, active),
      isFixed: !target.isRelative,
    }));
  }

  afterSwap(input: Side, amountIn: bigint): ReturnType<Market['afterSwap']> {
    return this.prediction.afterSwap(input, amountIn);
  }

  ratio(): Pair<number> {
    return this.prediction.ratio();
  }

  estimate(held: Pair<bigint>): Estimate {
    return settle(this, held);
  }

  entry(context: Context, terms: Terms): Entry {
    const { pool, target } = this;
    const opensItself =
      !isOpen(target.position) && widthOf(target.bins) <= MAX_NEW_POSITION_BINS && !terms.opensAhead;
    const predicted = this.prediction.receiptFor(terms.held);
    if (predicted.liquidity === 0n) throw refused('NothingToDeposit');
    const followed =
      target.isRelative && opensItself ? this.followedDrift(context, activeAfter(predicted)) : undefined;
    if (followed !== undefined || !target.isRelative)
      return this.build(context, terms, terms.receipt ?? predicted, { opensItself, followed });
    const fixed = new DlmmEntrance(
      pool,
      { ...target, bins: around(target, activeAfter(predicted)), isRelative: false },
      this.origin,
    );
    return fixed.entry(context, terms);
  }

  /** How far the range follows the price, if it does. No move may change the rent. */
  private followedDrift(context: Context, after: number): number | undefined {
    const [{ bins }, drift, { reader, address }] = [
      this.prediction.layoutAt(after),
      this.pool.drift(context),
      this.pool,
    ];
    if (drift <= MAX_FOLLOWED_BINS) {
      const reachable = arraysCovering(widened(bins, drift));
      const available = [...arraysCovering(bins), ...BinArrays.load(reader, address, reachable).indexes];
      if (reachable.every((index) => available.includes(index))) return drift;
    }
    return this.target.followsAtAnyRent ? Math.min(drift, MAX_RENTED_DRIFT) : undefined;
  }

  private build(
    context: Context,
    terms: Terms,
    receipt: ZapInReceipt,
    { opensItself, followed }: { opensItself: boolean; followed: number | undefined },
  ): Entry {
    const [{ pool, target }, { owner, programAddress }, after] = [this, context, activeAfter(receipt)];
    const [added, layout] = [addedBy(pool, receipt), this.prediction.layoutOf(receipt)];
    const { bins } = spread(pool, layout, offeredBy(pool, receipt));
    const input = SIDES.find((side) => receipt.swapped[side] > 0n);
    const walked = input && caught(() => pool.walk(input, receipt.swapped[input]));
    const walk = walked instanceof Error ? undefined : walked;
    const inActiveBin = bins.find(({ id }) => id === after);
    const { given, gained, fees } = mixingOf(pool, inActiveBin, input, walk);
    const deposited = depositedBy(
      context,
      pool,
      target.address,
      receipt,
      pairOf((side) => excess(added[side], given[side]) + gained[side]),
    );
    // Y in the active bin would buy a share of the token that the pair is yet to launch.
    if (inActiveBin?.amounts.b && !pool.isActive) throw refused('PoolNotActive');
    const drift = followed ?? 0;
    const prepared = prepare(context, pool, target, this.slice ? target.bins : layout.bins, {
      opensItself,
      drift,
    });

    const [access, accepted] = [
      accessTo(pool, owner.address),
      pool.accepted(after, followed ?? pool.drift(context)),
    ];
    const reachable = arraysCovering(widened(layout.bins, drift));
    const arrays = ascending([...pool.arrays.liquid(arraysCovering(accepted)), ...reachable]);
    const mayFlip = followed === undefined ? bins.filter(({ id }) => includes(accepted, id)).length : 0;
    const { needs, headroom } = loadOf(context, pool, terms, {
      receipt,
      depositing: depositLoad(target, layout.bins),
      width: widthOf(layout.bins),
      walk,
      mayFlip,
    });

    const { a: recordX, b: recordY } = recordsFor(context, pool.tokens, terms.budgets);
    const zap = (
      [minSwapPrice, maxSwapPrice]: [bigint, bigint],
      active: Range,
      minLiquidity: bigint,
    ): Step => {
      const shared = {
        ...access.keys,
        ...{ owner, rentPayer: owner, recordX, recordY, minSwapPrice, maxSwapPrice, minLiquidity },
        binArrayBitmapExtension: prepared.bitmapExtension,
        position: target.address,
        newPosition: opensItself && !isOpen(target.position) ? target.position : undefined,
        budgetX: terms.budgets.a,
        budgetY: terms.budgets.b,
        strategy: target.strategy,
        favorXInActiveId: target.favorX,
        minActiveId: active.lowest,
        maxActiveId: active.highest,
        shrinkMode: ShrinkMode.KeepBoth,
      };
      const instruction =
        followed !== undefined
          ? getZapInDlmmInstruction(
              { ...shared, minDeltaId: target.bins.lowest, maxDeltaId: target.bins.highest },
              { programAddress },
            )
          : getZapInDlmmRangeInstruction(
              { ...shared, lowerBinId: layout.bins.lowest, upperBinId: layout.bins.highest },
              { programAddress },
            );
      return step(access.withArrays(instruction, arrays), needs, { headroom, opens: prepared.byZap });
    };

    const emptySides = SIDES.filter((side) => sidesOf(layout)[side] && added[side] === 0n);
    const newBinArrays = prepared.setup.filter(({ opens }) => opens?.kind === 'binArray').length;
    return {
      setup: prepared.setup,
      zap: zap(swapPriceLimits(context, terms, receipt), accepted, deposited.minLiquidity),
      probe: zap([0n, MAX_U128], widened(accepted, MAX_RENTED_DRIFT), 0n),
      deposited: { ...deposited, bins, range: prepared.range, newBinArrays },
      worth: pairOf((side) => Number(excess(added[side], fees[side]))),
      fees,
      warnings: [
        ...prepared.warnings,
        ...emptySides.map((side) => warning({ code: 'SideStaysEmpty', mint: pool.tokens[side].mint })),
      ],
    };
  }
}

/**
 * Only a known amount of one token makes a swap whose direction and size are known. Any other swap is bounded by
 * the active bin and the minimum liquidity alone.
 */
function swapPriceLimits(
  { slippage }: Context,
  { budgets: { a, b } }: Terms,
  { swapped, received }: ZapInReceipt,
): [bigint, bigint] {
  const isKnown = a.__kind === 'Exact' && b.__kind === 'Exact' && !(a.amount && b.amount);
  const [x, y] = [swapped.a + received.a, swapped.b + received.b];
  return isKnown && x > 0n
    ? [slippage.below((y << 64n) / x), slippage.above((y << 64n) / x)]
    : [0n, MAX_U128];
}
