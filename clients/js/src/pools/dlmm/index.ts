// DLMM.
import type { Address } from '@solana/kit';

import { refused } from '../../errors.js';
import * as amm from '../../generated/dlmm/index.js';
import { priceOfBin } from '../../math/dlmm/price.js';
import { Ladder, type Offer, type PairFees, rateIn, type Swap } from '../../math/dlmm/swap.js';
import { attempt, sum } from '../../math/integer.js';
import { net } from '../../math/transfer-fee.js';
import { mapPair, otherSide, type Pair, type Side } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import type { Deposit, Range, Withdrawal } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { type Step, step } from '../../plan/step.js';
import { widened } from '../../range.js';
import type { Clock, Reader } from '../../reader.js';
import { accountOf, loadToken, type Token } from '../../tokens/token.js';
import type { Entrance, Origin } from '../entrance.js';
import type { Exit, Pace } from '../exit.js';
import type { Stake } from '../holding.js';
import { type Pool, poolDisabled, toFloat, type Trade, tradeOf, wantPoolTokens } from '../pool.js';
import { accessTo } from './access.js';
import { arraysCovering, binArrayOf, BinArrays, indexesNear } from './bin-arrays.js';
import { DlmmEntrance } from './enter.js';
import { describe, exit } from './exit.js';
import { feesOf, isActive, PAIR, rewardStreams } from './state.js';
import { paceOf, targetOf } from './target.js';

/** A swap, and where it ends. */
export type Walk = Swap & { trade: Trade };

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
  private readonly fees: PairFees | undefined;
  private readonly ladders: Partial<Pair<Ladder>> = {};

  private constructor(
    readonly reader: Reader,
    readonly address: Address,
    readonly account: amm.LbPair,
    readonly tokens: Pair<Token>,
    readonly arrays: BinArrays,
  ) {
    [this.clock, this.active, this.isActive] = [
      reader.clock(),
      account.activeId,
      isActive(account, reader.clock()),
    ];
    [this.price, this.fees] = [this.priceOf(this.active), feesOf(account, this.clock)];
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
    return new Dlmm(
      reader,
      address,
      account,
      mapPair(mints, (mint) => loadToken(reader, mint)),
      arrays,
    );
  }

  with(arrays: BinArrays): Dlmm {
    return new Dlmm(this.reader, this.address, this.account, this.tokens, arrays);
  }

  feeBps(bin = this.active): number {
    return Number(this.fees && rateIn(this.fees, bin)) / 100_000;
  }

  warmUp({ owner }: Context): void {
    accessTo(this, owner.address);
  }

  describe(owner: Address, position: Address): Stake {
    return describe(this, owner, position);
  }

  trade(input: Side, amountIn: bigint): Trade {
    return this.walk(input, amountIn).trade;
  }

  swap(context: Context, input: Side, amountIn: bigint, most: bigint): Step {
    const { owner } = context;
    const [walk, access] = [this.walk(input, amountIn), accessTo(this, owner.address)];
    const arrays = this.arrays.liquid(arraysCovering(this.accepted(walk.end.id, this.drift(context))));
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
    return step(instruction, load.plus(access.callLoad, this.crossingLoad(walk)), {
      headroom: this.swapHeadroom(context, input, most, walk.bins),
    });
  }

  exit(context: Context, withdrawal: Withdrawal, pace: Pace): Exit {
    return exit(context, this, withdrawal, pace);
  }

  pace(context: Context, deposit: Deposit, origin: Origin): Pace {
    return paceOf(this, targetOf(context, this, deposit, origin));
  }

  enter(context: Context, deposit: Deposit, origin: Origin): Entrance {
    if (!this.isEnabled()) throw poolDisabled(this);
    return new DlmmEntrance(this, targetOf(context, this, deposit, origin), origin);
  }

  isEnabled(): boolean {
    return this.account.status === 0;
  }

  collectsOnlyY(): boolean {
    return Boolean(this.fees?.onlyY);
  }

  priceOf(bin: number): number {
    return toFloat(attempt(() => priceOfBin(this.account.binStep, bin)) ?? 0n) || Number.MIN_VALUE;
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
  flipHeadroom(bins: number): load.Load {
    return load.times(load.BIN_FLIPPED, Math.min(bins, MAX_HEADROOM_BINS));
  }

  /** What a swap takes beside its call. */
  crossingLoad({ bins, end }: Walk): load.Load {
    const empty = Math.min(Math.abs(end.id - this.active) + 1 - bins, MAX_SKIPPED_BINS);
    return load.plus(load.times(load.BIN_SWAPPED, bins), load.times(load.BIN_SKIPPED, empty));
  }

  walk(input: Side, amountIn: bigint): Walk {
    if (!this.isEnabled()) throw poolDisabled(this);
    if (!this.isActive) throw refused('PoolNotActive');
    if (!this.fees) throw refused('UnsupportedFeeMode');
    const ladder = (this.ladders[input] ??= new Ladder(
      this.fees,
      input,
      this.arrays.offers(this.account, input),
    ));
    const swap = ladder.swap(net(this.tokens[input].transferFee, amountIn));
    if (!swap) throw refused('InsufficientLiquidity');
    return {
      ...swap,
      trade: tradeOf(this, input, [amountIn, swap.amountOut], [this.fees.onlyY ? 'b' : input, swap.fee]),
    };
  }

  /** A swap that starts elsewhere within the slippage may meet thinner bins, and so cross more. */
  swapHeadroom(context: Context, input: Side, amountIn: bigint, crossed: number): load.Load {
    const isNear = ({ id }: Offer): boolean => Math.abs(id - this.active) <= this.drift(context);
    const offered = ({ offers }: Offer): number => Number(sum(offers));
    const [ahead, behind] = [
      [...this.arrays.offers(this.account, input)],
      [...this.arrays.offers(this.account, otherSide(input))].filter(isNear),
    ];
    // What each bin takes of the input. One behind the price takes back what it now holds.
    const takes = [
      ...behind.map(offered).reverse(),
      ...ahead.map((bin) =>
        input === 'a' ? offered(bin) / toFloat(bin.price) : offered(bin) * toFloat(bin.price),
      ),
    ];
    const binsAfter = (start: number): number => {
      let bins = 1;
      for (let left = Number(amountIn); left > 0 && start + bins < takes.length; bins++)
        left -= takes[start + bins] ?? 0;
      return bins;
    };
    const most = Math.max(...[...behind, ...ahead.filter(isNear)].map((_, start) => binsAfter(start)));
    return load.times(load.BIN_SWAPPED, Math.min(Math.max(most - crossed, 1), MAX_HEADROOM_BINS));
  }
}
