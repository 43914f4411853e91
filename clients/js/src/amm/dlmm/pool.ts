// DLMM.
import type { Address } from '@solana/kit';

import * as amm from '../../generated/dlmm/index.js';
import * as compute from '../../model/compute.js';
import { refused } from '../../model/error.js';
import { attempt, sum } from '../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, pairOf, type Side } from '../../model/pair.js';
import { type Range, widened } from '../../model/range.js';
import type { Deposit, Withdrawal } from '../../model/request.js';
import { type Step, step } from '../../model/step.js';
import type { Context } from '../../chain/context.js';
import type { Clock, Reader } from '../../chain/reader.js';
import { accountOf, loadToken, type Token } from '../../chain/token.js';
import { net } from '../../chain/transfer-fee.js';
import type { DepositTarget, SourcePosition } from '../deposit.js';
import type { Contents } from '../holding.js';
import { type Pool, poolDisabled, type SwapQuote, swapQuote, toFloat, wantPoolTokens } from '../pool.js';
import { unswapped } from '../unswapped.js';
import type { PartLimit, PlannedWithdrawal } from '../withdrawal.js';
import { NEAR_PRICE } from '../worth.js';
import { arraysCovering, binArrayOf, BinArrays, indexesNear } from './bin-arrays.js';
import { DlmmDeposit } from './deposit.js';
import { accessTo } from './instructions.js';
import { priceOfBin } from './math/price.js';
import { BinQuoter, type Offer, type PairFees, rateIn, type Swap } from './math/swap.js';
import { feesOf, isActive, PAIR, rewardStreams } from './state.js';
import { partLimit, targetBins } from './target.js';
import { BothSides } from './unswapped.js';
import { describe, planWithdrawal } from './withdrawal.js';

/** A swap, and where it ends. */
export type BinSwap = Swap & { input: Side; quote: SwapQuote };

/** The most further bins that a swap's compute limit allows for. */
const MAX_HEADROOM_BINS = 20;
/** Those of the five arrays that a swap can reach. It passes over an empty array at no cost. */
const MAX_SKIPPED_BINS = 350;

export class Dlmm implements Pool {
  readonly kind = 'dlmm';
  readonly label = 'Meteora DLMM';
  readonly servesExtensions = true;
  readonly clock: Clock;
  readonly active: number;
  readonly isActive: boolean;
  readonly price: number;
  /** One bin's price over that of the bin below. */
  readonly step: number;
  private readonly prices = new Map<number, number>();
  private readonly fees: PairFees | undefined;
  private readonly quoters: Partial<Pair<BinQuoter>> = {};

  private constructor(
    readonly reader: Reader,
    readonly address: Address,
    readonly account: amm.LbPair,
    readonly tokens: Pair<Token>,
    readonly arrays: BinArrays,
  ) {
    this.clock = reader.clock();
    this.active = account.activeId;
    this.isActive = isActive(account, this.clock);
    this.step = 1 + account.binStep / 10_000;
    this.price = this.priceOf(this.active);
    this.fees = feesOf(account, this.clock);
  }

  /** Only a `trader` gets the bin arrays that a swap needs. */
  static load(reader: Reader, address: Address, trader?: Address): Dlmm {
    const account = reader.load(address, PAIR);
    const mints = { a: account.tokenXMint, b: account.tokenYMint };
    wantPoolTokens(reader, mints, rewardStreams(account), trader);
    if (trader) reader.want(indexesNear(account).map((index) => binArrayOf(address, index)));
    const arrays = trader
      ? BinArrays.loadNear(reader, address, account)
      : BinArrays.load(reader, address, []);
    const tokens = mapPair(mints, (mint) => loadToken(reader, mint));
    return new Dlmm(reader, address, account, tokens, arrays);
  }

  with(arrays: BinArrays): Dlmm {
    return new Dlmm(this.reader, this.address, this.account, this.tokens, arrays);
  }

  depth(): number {
    const near = Math.max(Math.floor(Math.log(NEAR_PRICE) / Math.log(this.step)), 1);
    const { a, b } = pairOf((input) =>
      this.offersWithin(input, near).reduce((total, bin) => total + offered(bin), 0),
    );
    return Math.min(a, b * this.price);
  }

  feeBps(bin = this.active): number {
    return Number(this.fees && rateIn(this.fees, bin)) / 100_000;
  }

  prefetch({ owner }: Context): void {
    accessTo(this, owner.address);
  }

  describe(owner: Address, position: Address): Contents {
    return describe(this, owner, position);
  }

  quoteSwap(input: Side, amountIn: bigint): SwapQuote {
    return this.swapThroughBins(input, amountIn).quote;
  }

  swap(context: Context, input: Side, amountIn: bigint, most: bigint): Step {
    const { owner } = context;
    const [crossing, access] = [this.swapThroughBins(input, amountIn), accessTo(this, owner.address)];
    const arrays = this.arrays.liquid(arraysCovering(this.accepted(crossing.end.id, this.drift(context))));
    const swap = amm.getSwap2Instruction({
      ...access.keys,
      userTokenIn: accountOf(this.tokens[input], owner.address),
      userTokenOut: accountOf(this.tokens[otherSide(input)], owner.address),
      user: owner,
      amountIn,
      minAmountOut: 0n,
    });
    // DLMM reads the arrays in the swap's direction.
    const instruction = access.withArrays(swap, input === 'a' ? arrays.reverse() : arrays);
    return step(
      instruction,
      compute.plus(access.callCompute, this.crossingCompute(crossing)),
      this.swapHeadroom(context, input, most, crossing.bins),
    );
  }

  withdraw(context: Context, withdrawal: Withdrawal, limit: PartLimit): PlannedWithdrawal {
    return planWithdrawal(context, this, withdrawal, limit);
  }

  partLimit(context: Context, deposit: Deposit, from: SourcePosition): PartLimit {
    return partLimit(this, targetBins(context, this, deposit, from));
  }

  depositTarget(context: Context, deposit: Deposit, from: SourcePosition): DepositTarget {
    if (!this.isEnabled()) throw poolDisabled(this);
    return new DlmmDeposit(this, targetBins(context, this, deposit, from), from);
  }

  unswappedTarget(
    context: Context,
    deposit: Deposit,
    held: Pair<bigint>,
    from: SourcePosition,
  ): DepositTarget {
    if (!this.isEnabled()) throw poolDisabled(this);
    const sides = new BothSides(context, this, deposit, held, from);
    return unswapped(this, (_, given) => sides.plan(context, given));
  }

  isEnabled(): boolean {
    return this.account.status === 0;
  }

  collectsOnlyY(): boolean {
    return Boolean(this.fees?.onlyY);
  }

  priceOf(bin: number): number {
    const price = this.prices.get(bin) ?? toFloat(attempt(() => priceOfBin(this.account.binStep, bin)) ?? 0n);
    this.prices.set(bin, price);
    return price || Number.MIN_VALUE;
  }

  activeAfter(input: Side, amountIn: bigint): number {
    return amountIn > 0n ? this.swapThroughBins(input, amountIn).end.id : this.active;
  }

  /** How far the active bin may move within the slippage. */
  drift({ slippage }: Context): number {
    return slippage.inBins(this.account.binStep);
  }

  /** The bins that may be active if a swap is expected to end in `end`. */
  accepted(end: number, drift: number): Range {
    return widened({ lowest: Math.min(this.active, end), highest: Math.max(this.active, end) }, drift);
  }

  /** What it can cost if `bins` of a position's change sides. */
  flipHeadroom(bins: number): compute.Compute {
    return compute.times(compute.BIN_FLIPPED, Math.min(bins, MAX_HEADROOM_BINS));
  }

  /** What a swap takes beside its call. */
  crossingCompute({ bins, end }: BinSwap): compute.Compute {
    const empty = Math.min(Math.abs(end.id - this.active) + 1 - bins, MAX_SKIPPED_BINS);
    return compute.plus(compute.times(compute.BIN_SWAPPED, bins), compute.times(compute.BIN_SKIPPED, empty));
  }

  swapThroughBins(input: Side, amountIn: bigint): BinSwap {
    if (!this.isEnabled()) throw poolDisabled(this);
    if (!this.isActive) throw refused('PoolNotActive');
    if (!this.fees) throw refused('UnsupportedFeeMode');
    this.quoters[input] ??= new BinQuoter(this.fees, input, this.arrays.offers(this.account, input));
    const swap = this.quoters[input].swap(net(this.tokens[input].transferFee, amountIn));
    if (!swap) throw refused('InsufficientLiquidity');
    const fees = oriented(this.fees.onlyY ? 'b' : input, swap.fee, 0n);
    return { ...swap, input, quote: swapQuote(this, input, oriented(input, amountIn, swap.amountOut), fees) };
  }

  /** A swap that starts elsewhere within the slippage may meet thinner bins, and so cross more. */
  swapHeadroom(context: Context, input: Side, amountIn: bigint, crossed: number): compute.Compute {
    const drift = this.drift(context);
    const behind = this.offersWithin(otherSide(input), drift);
    const starts = behind.length + this.offersWithin(input, drift).length;
    // What each bin takes of the input. One behind the price takes back what it now holds.
    const takes = behind.map(offered).reverse();
    for (const bin of this.arrays.offers(this.account, input)) {
      if (takes.length > starts + crossed + MAX_HEADROOM_BINS) break;
      takes.push(input === 'a' ? offered(bin) / toFloat(bin.price) : offered(bin) * toFloat(bin.price));
    }
    const binsAfter = (start: number): number => {
      let bins = 1;
      for (let left = Number(amountIn); left > 0 && start + bins < takes.length; bins++)
        left -= takes[start + bins] ?? 0;
      return bins;
    };
    const most = Math.max(...Array.from({ length: starts }, (_, start) => binsAfter(start)));
    return compute.times(compute.BIN_SWAPPED, Math.min(Math.max(most - crossed, 1), MAX_HEADROOM_BINS));
  }

  private offersWithin(input: Side, bins: number): Offer[] {
    return [...this.arrays.offers(this.account, input, bins)];
  }
}

/** Of the token that a swap buys. */
function offered({ offers }: Offer): number {
  return Number(sum(offers));
}
