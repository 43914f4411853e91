// Predicts the program's swap and deposit, and which token it gives the active bin.
import type { ZapInReceipt } from '../../generated/zap/index.js';
import { caught, unlessRefused } from '../../model/error.js';
import { highestThat } from '../../model/integer.js';
import {
  addPairs,
  lessPair,
  mapPair,
  otherSide,
  type Pair,
  type Side,
  SIDES,
  traded,
} from '../../model/pair.js';
import { includes, widthOf } from '../../model/range.js';
import { addedBy, type AfterSwap, type SwapModel } from '../deposit.js';
import { arriving } from '../pool.js';
import { ReceiptBuilder } from '../receipt.js';
import { RESOLUTION_BITS, sizeSwap, type SizedSwap } from '../estimate.js';
import type { Dlmm } from './pool.js';
import { totalOf } from './position.js';
import {
  COARSE_UNITS_PER_BIN,
  type Layout,
  ratioOf,
  shapeOf,
  sidesOf,
  spread,
  stepOf,
  VISIBLE_STEP,
} from './shape.js';

/** Lines within 0.1% of each other count as meeting. */
const CLOSE_ENOUGH = 2 ** -10;
/** An estimate stops less than one part in 2^32 short of a bin's edge, and fees can swallow a few units more. */
const PAST_AN_EDGE = { bits: 31n, units: 4n };

export class Prediction implements SwapModel {
  /** By the active bin. */
  private readonly ratios = new Map<number, Pair<number>>();

  constructor(
    readonly pool: Dlmm,
    /** The range as it was asked for, if the swap ends in `active`. */
    readonly layoutAt: (active: number) => Layout,
  ) {}

  afterSwap(input: Side, amountIn: bigint): AfterSwap | undefined {
    const swap = unlessRefused(() => this.pool.swapThroughBins(input, amountIn));
    return swap && { amountOut: swap.quote.amountOut, ratio: this.ratio(swap.end.id) };
  }

  ratio(active = this.pool.active): Pair<number> {
    const ratio = this.ratios.get(active) ?? ratioOf(shapeOf(this.pool, this.layoutAt(active)));
    this.ratios.set(active, ratio);
    return ratio;
  }

  receiptFor(held: Pair<bigint>): ZapInReceipt {
    const [asked, flipped] = [caught(() => this.balance(held)), this.flipped()];
    if (!(asked instanceof Error) && this.isRefused(asked)) return flipped.balance(held);
    if (this.layoutAt(this.pool.active).isFixed && (asked instanceof Error || !this.meets(asked))) {
      const other = caught(() => flipped.balance(held));
      if (!(other instanceof Error) && flipped.meets(other) && !flipped.isRefused(other)) return other;
    }
    if (asked instanceof Error) throw asked;
    return asked;
  }

  /** The layout that the program filled. A receipt does not say which token the active bin got. */
  layoutOf(receipt: ZapInReceipt): Layout {
    const [asked, flipped] = [this.layoutAt(activeAfter(receipt)), this.flipped()];
    const added = addedBy(this.pool, receipt);
    const isFlipped =
      this.isRefused(receipt) ||
      SIDES.some((side) => added[side] > 0n && !sidesOf(asked)[side]) ||
      (asked.isFixed && !this.meets(receipt) && flipped.meets(receipt) && !flipped.isRefused(receipt));
    return isFlipped ? flipped.layoutAt(asked.active) : asked;
  }

  private flipped(): Prediction {
    return new Prediction(this.pool, (active) => {
      const layout = this.layoutAt(active);
      return { ...layout, favorX: !layout.favorX };
    });
  }

  /** A pair that takes fees only in Y fails if X enters an active bin that holds Y. */
  private isRefused(receipt: ZapInReceipt): boolean {
    const [{ pool }, { favorX, bins, active }] = [this, this.layoutAt(activeAfter(receipt))];
    const holdsY = receipt.received.a + receipt.received.b > 0n || Boolean(pool.arrays.bin(active)?.amountY);
    return favorX && pool.collectsOnlyY() && includes(bins, active) && holdsY;
  }

  private meets(receipt: ZapInReceipt): boolean {
    const [{ pool }, active] = [this, activeAfter(receipt)];
    return stepFor(offeredBy(pool, receipt), this.ratio(active)) <= VISIBLE_STEP;
  }

  /** The step between the lines after a swap. Infinite if the pool refuses it. */
  private stepAfter(held: Pair<bigint>, input: Side, amountIn: bigint): number {
    const after = amountIn ? this.afterSwap(input, amountIn) : { amountOut: 0n, ratio: this.ratio() };
    if (!after) return Infinity;
    return stepFor(arriving(this.pool, traded(held, input, amountIn, after.amountOut)), after.ratio);
  }

  private programsSwap(held: Pair<bigint>): SizedSwap {
    const estimate = sizeSwap(this, held, RESOLUTION_BITS.receipt);
    const { input, amountIn } = estimate;
    const stepAt = (amount: bigint): number => this.stepAfter(held, input, amount);
    // The program makes no swap if the lines already meet, and accepts a pool's last bin if they do there.
    if (stepAt(0n) <= CLOSE_ENOUGH) return { ...estimate, amountIn: 0n, isStuck: false };
    if (stepAt(amountIn) <= CLOSE_ENOUGH) return { ...estimate, isStuck: false };
    // The estimate stops just short, where the program sells all of a token that has no bins.
    if (this.afterSwap(input, held[input])?.ratio[input] === 0) return { ...estimate, amountIn: held[input] };
    // Where the lines pass each other on a bin's edge, it takes the side on which they are nearer.
    const past = amountIn + (held[input] >> PAST_AN_EDGE.bits) + PAST_AN_EDGE.units;
    const endOf = (amount: bigint): number => this.pool.activeAfter(input, amount);
    const isNearer = past < held[input] && stepAt(past) < stepAt(amountIn) && endOf(past) !== endOf(amountIn);
    return isNearer ? { ...estimate, amountIn: past } : estimate;
  }

  private balance(held: Pair<bigint>): ZapInReceipt {
    const [{ pool }, estimate] = [this, this.programsSwap(held)];
    const depositAfter = (amountIn: bigint): ZapInReceipt => {
      const receipt = new ReceiptBuilder(held);
      const swaps = receipt.swap(pool, { ...estimate, amountIn });
      const activeId = pool.activeAfter(estimate.input, swaps ? amountIn : 0n);
      const { bins, liquidity } = spread(pool, this.layoutAt(activeId), arriving(pool, receipt.held));
      receipt.deposit(pool, totalOf(bins), liquidity);
      return receipt.finish({ __kind: 'Dlmm', activeId });
    };
    const [balanced, bought] = [depositAfter(estimate.amountIn), otherSide(estimate.input)];
    const isCoarse = balanced.spent[bought] < COARSE_UNITS_PER_BIN * widthOf(this.layoutAt(pool.active).bins);
    if (!isCoarse || balanced.received[bought] === 0n) return balanced;
    // Of a coarse token the program buys only what the deposit takes, at its least price.
    const needed = balanced.received[bought] - balanced.leftOver[bought];
    const buysTooLittle = (amountIn: bigint): boolean =>
      pool.quoteSwap(estimate.input, amountIn).amountOut < needed;
    return depositAfter(needed > 0n ? highestThat(0n, estimate.amountIn, buysTooLittle) + 1n : 0n);
  }
}

export function activeAfter({ price }: ZapInReceipt): number {
  return price.__kind === 'Dlmm' ? price.activeId : NaN;
}

/** What the program fitted its lines to: the deposit, and what rounding then left out of it. */
export function offeredBy(pool: Dlmm, { spent, swapped, leftOver }: ZapInReceipt): Pair<bigint> {
  return arriving(pool, addPairs(lessPair(spent, swapped), leftOver));
}

function stepFor(amounts: Pair<bigint>, ratio: Pair<number>): number {
  return stepOf(mapPair(amounts, (amount, side) => Number(amount) * ratio[otherSide(side)]));
}
