// Into a DLMM position.
import { caught, refused } from '../../errors.js';
import {
  getZapInDlmmInstruction,
  getZapInDlmmRangeInstruction,
  ShrinkMode,
  type ZapInReceipt,
} from '../../generated/zap/index.js';
import { excess, highestThat, MAX_U128 } from '../../math/integer.js';
import { gross } from '../../math/transfer-fee.js';
import { mapPair, oriented, otherSide, type Pair, pairOf, type Side, SIDES } from '../../pair.js';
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
  swapAsEstimated,
  Tally,
  type Terms,
} from '../entrance.js';
import { arriving, toFloat } from '../pool.js';
import { settle } from '../settle.js';
import { accessTo } from './access.js';
import { arraysCovering, ascending, BinArrays } from './bin-arrays.js';
import { loadOf, mixingOf } from './charges.js';
import type { Dlmm } from './index.js';
import { MAX_NEW_POSITION_BINS, totalOf } from './position.js';
import { prepare } from './prepare.js';
import { COARSE_UNITS_PER_BIN, type Layout, ratioOf, sidesOf, spread } from './shape.js';
import { around, depositLoad, isOpen, sliceOf, type Target } from './target.js';

/** A range that follows the price further than this would list too many bin arrays. */
const MAX_FOLLOWED_BINS = 70;
/** Each further bin array that the drift could reach costs rent, so a range that pays it follows less far. */
const MAX_RENTED_DRIFT = 20;
/** Lines within 0.1% of each other count as meeting. */
const CLOSE_ENOUGH = 2 ** -10;

export class DlmmEntrance implements Entrance {
  readonly keepsPrices = true;
  /** The bins that this part of a move fills, if not all. */
  private readonly slice: Range | undefined;
  /** By the active bin. */
  private readonly ratios = new Map<number, Pair<number>>();

  constructor(
    readonly pool: Dlmm,
    private readonly target: Target,
    private readonly origin: Origin,
  ) {
    this.slice = origin.share === undefined ? undefined : sliceOf(pool, target, origin.share);
  }

  afterSwap(input: Side, amountIn: bigint): ReturnType<Market['afterSwap']> {
    const walk = caught(() => this.pool.walk(input, amountIn));
    return walk instanceof Error
      ? undefined
      : [walk.trade.amountOut, this.ratio(walk.end.id, toFloat(walk.end.price))];
  }

  ratio(active = this.pool.active, price = this.pool.price): Pair<number> {
    const ratio = this.ratios.get(active) ?? ratioOf(this.layout(active), this.pool.account.binStep, price);
    this.ratios.set(active, ratio);
    return ratio;
  }

  estimate(held: Pair<bigint>): Estimate {
    return settle(this, held);
  }

  entry(context: Context, terms: Terms): Entry {
    const { pool, target } = this;
    const opensItself =
      !isOpen(target.position) && widthOf(target.bins) <= MAX_NEW_POSITION_BINS && !terms.opensAhead;
    const predicted = this.predict(terms.held);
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

  private layout(active: number): Layout {
    return { ...this.target, active, bins: this.slice ?? around(this.target, active) };
  }

  /** How far the range follows the price, if it does. No move may change the rent. */
  private followedDrift(context: Context, after: number): number | undefined {
    const [{ bins }, drift, { reader, address }] = [this.layout(after), this.pool.drift(context), this.pool];
    if (drift <= MAX_FOLLOWED_BINS) {
      const reachable = arraysCovering(widened(bins, drift));
      const available = [...arraysCovering(bins), ...BinArrays.load(reader, address, reachable).indexes];
      if (reachable.every((index) => available.includes(index))) return drift;
    }
    return this.target.followsAtAnyRent ? Math.min(drift, MAX_RENTED_DRIFT) : undefined;
  }

  /** The program makes no swap if the lines already meet, and accepts a pool's last bin if they do there. */
  private programsSwap(held: Pair<bigint>): Estimate {
    const estimate = this.estimate(held);
    const meet = (amounts: Pair<bigint>, ratio: Pair<number>): boolean => {
      const { a, b } = mapPair(
        arriving(this.pool, amounts),
        (amount, side) => Number(amount) * ratio[otherSide(side)],
      );
      return Math.abs(a - b) <= Math.max(a, b) * CLOSE_ENOUGH;
    };
    if (meet(held, this.ratio())) return { ...estimate, amountIn: 0n, isStuck: false };
    const { input, amountIn, isStuck } = estimate;
    const last = isStuck ? this.afterSwap(input, amountIn) : undefined;
    return last && meet(oriented(input, held[input] - amountIn, held[otherSide(input)] + last[0]), last[1])
      ? { ...estimate, isStuck: false }
      : estimate;
  }

  private predict(held: Pair<bigint>): ZapInReceipt {
    const estimate = this.programsSwap(held);
    const depositAfter = (amountIn: bigint): ZapInReceipt => {
      const [tally, { pool }] = [new Tally(held), this];
      const swaps = swapAsEstimated(this, tally, { ...estimate, amountIn });
      const activeId = swaps ? pool.walk(estimate.input, amountIn).end.id : pool.active;
      const { bins, liquidity } = spread(pool, this.layout(activeId), arriving(pool, tally.held));
      tally.deposit(
        mapPair(totalOf(bins), (amount, side) => gross(pool.tokens[side].transferFee, amount)),
        liquidity,
      );
      return tally.receipt({ __kind: 'Dlmm', activeId });
    };
    // The estimate stops just short, where the program sells all of a token that has no bins.
    const sellsAll = this.afterSwap(estimate.input, held[estimate.input])?.[1][estimate.input] === 0;
    const balanced = depositAfter(sellsAll ? held[estimate.input] : estimate.amountIn);
    const bought = otherSide(estimate.input);
    if (
      balanced.spent[bought] >= COARSE_UNITS_PER_BIN * widthOf(this.target.bins) ||
      balanced.received[bought] === 0n
    )
      return balanced;
    // Of a coarse token the program buys only what the deposit takes, at its least price.
    const needed = balanced.received[bought] - balanced.leftOver[bought];
    const buysTooLittle = (amountIn: bigint): boolean =>
      this.pool.trade(estimate.input, amountIn).amountOut < needed;
    return depositAfter(needed > 0n ? highestThat(0n, estimate.amountIn, buysTooLittle) + 1n : 0n);
  }

  private build(
    context: Context,
    terms: Terms,
    receipt: ZapInReceipt,
    { opensItself, followed }: { opensItself: boolean; followed: number | undefined },
  ): Entry {
    const [{ pool, target }, { owner, programAddress }, after] = [this, context, activeAfter(receipt)];
    const [added, asked] = [addedBy(pool, receipt), this.layout(after)];
    // For a fixed range the program may give the active bin the other token.
    const layout = SIDES.some((side) => added[side] > 0n && !sidesOf(asked)[side])
      ? { ...asked, favorX: !asked.favorX }
      : asked;
    const { bins } = spread(pool, layout, added);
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
      crossed: walk?.bins,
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

function activeAfter({ price }: ZapInReceipt): number {
  return price.__kind === 'Dlmm' ? price.activeId : NaN;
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
