// A copy of some of a pair's bin arrays.
import { type Address, getI64Encoder, type ReadonlyUint8Array } from '@solana/kit';

import type { LbPair } from '../../generated/dlmm/index.js';
import type { Pair, Side } from '../../model/pair.js';
import { idsIn, includes, type Range } from '../../model/range.js';
import { derive } from '../../chain/addresses.js';
import { uintAt } from '../../chain/bytes.js';
import type { Reader } from '../../chain/reader.js';
import { type Bin, binAt } from './bin.js';
import { arrayIndex, BINS_PER_ARRAY } from './math/price.js';
import type { Offer } from './math/swap.js';
import { offerOf, program } from './state.js';

/** Bin arrays outside these need the bitmap extension. */
export const DEFAULT_BITMAP: Range = { lowest: -512, highest: 511 };
export const BIN_ARRAY_BYTES = 10_136;
export const BITMAP_EXTENSION_BYTES = 1_576;
const INDEX = /* @__PURE__ */ getI64Encoder();
/** Of the bits for the arrays above the default bitmap, and of those below. */
const EXTENSION = { above: 40, below: 808, bytes: 768 };
/** How many arrays on each side of the active one are always read. */
const NEIGHBOURS = 3;
/** How many arrays with liquidity a swap may reach past the active one, however far apart they are. */
export const SWAP_REACH = 4;

export function bitmapExtensionOf(pair: Address): Address {
  return derive(program, 'bitmap', [pair]);
}

export function binArrayOf(pair: Address, index: number): Address {
  return derive(program, 'bin_array', [pair], INDEX.encode(index));
}

export function arraysCovering({ lowest, highest }: Range): number[] {
  return idsIn({ lowest: arrayIndex(lowest), highest: arrayIndex(highest) });
}

export function ascending(indexes: Iterable<number>): number[] {
  return [...new Set(indexes)].sort((one, other) => one - other);
}

/** The arrays that a swap may reach, in rising order. A swap skips those that the bitmap marks as empty. */
export function indexesNear(pair: LbPair, extension?: ReadonlyUint8Array, further = 0): number[] {
  const setBits = (bits: bigint): number[] =>
    [...bits.toString(2).matchAll(/1/g)].map(({ index, input }) => input.length - 1 - index).reverse();
  const beyond = (offset: number): number[] =>
    extension ? setBits(uintAt(extension, offset, EXTENSION.bytes)) : [];
  const marked = [
    ...beyond(EXTENSION.below)
      .map((bit) => DEFAULT_BITMAP.lowest - 1 - bit)
      .reverse(),
    ...setBits(pair.binArrayBitmap.reduceRight((bits, word) => (bits << 64n) | word)).map(
      (bit) => DEFAULT_BITMAP.lowest + bit,
    ),
    ...beyond(EXTENSION.above).map((bit) => DEFAULT_BITMAP.highest + 1 + bit),
  ];
  const [active, reach] = [arrayIndex(pair.activeId), SWAP_REACH + further];
  return ascending([
    ...marked.filter((index) => index < active).slice(-reach),
    ...marked.filter((index) => index > active).slice(0, reach),
    ...idsIn({ lowest: active - NEIGHBOURS, highest: active + NEIGHBOURS }),
  ]);
}

export class BinArrays {
  private constructor(
    private readonly reader: Reader,
    private readonly pair: Address,
    /** Those that exist, of the ones that were asked for, in rising order. */
    readonly indexes: readonly number[],
    /** Within it, no array with liquidity is missing. */
    private readonly reach: Range = { lowest: 0, highest: -1 },
    private readonly changed: ReadonlyMap<number, Bin> = new Map(),
  ) {}

  static load(reader: Reader, pair: Address, indexes: readonly number[], reach?: Range): BinArrays {
    reader.want(indexes.map((index) => binArrayOf(pair, index)));
    const existing = ascending(indexes).filter(
      (index) => reader.find(binArrayOf(pair, index))?.owner === program,
    );
    return new BinArrays(reader, pair, existing, reach);
  }

  /** Those that a swap may reach, and the `others`. */
  static loadNear(reader: Reader, address: Address, pair: LbPair, others: readonly number[] = []): BinArrays {
    // A wide withdrawal may empty all the arrays that a swap would otherwise reach.
    const further = others.length > SWAP_REACH ? others.length : 0;
    const near = indexesNear(pair, reader.find(bitmapExtensionOf(address))?.data, further);
    return BinArrays.load(reader, address, [...near, ...others], {
      lowest: Math.min(...near),
      highest: Math.max(...near),
    });
  }

  /** As a withdrawal of `paid` leaves them. */
  without(paid: readonly { id: number; amounts: Pair<bigint> }[]): BinArrays {
    const changed = new Map<number, Bin>();
    for (const { id, amounts } of paid) {
      const bin = this.bin(id);
      if (bin)
        changed.set(id, { ...bin, amountX: bin.amountX - amounts.a, amountY: bin.amountY - amounts.b });
    }
    return new BinArrays(this.reader, this.pair, this.indexes, this.reach, changed);
  }

  /** Decoding is most of the work of reading a pair, so only the bins that are asked for are decoded. */
  bin(id: number): Bin | undefined {
    const index = arrayIndex(id);
    if (!this.indexes.includes(index)) return undefined;
    const { data, bins } = this.reader.remember(`bins ${this.pair} ${index}`, () => ({
      data: this.reader.require(binArrayOf(this.pair, index), 'bin array').data,
      bins: [] as Bin[],
    }));
    const slot = id - index * BINS_PER_ARRAY;
    return this.changed.get(id) ?? (bins[slot] ??= binAt(data, slot));
  }

  /** The bins that a swap of `input` could fill, in order, up to `within` from the active one. */
  *offers(pair: LbPair, input: Side, within = Infinity): Generator<Offer, undefined> {
    const direction = input === 'a' ? -1 : 1;
    const indexes = this.indexes.filter((index) => includes(this.reach, index));
    for (const index of input === 'a' ? indexes.reverse() : indexes) {
      for (let slot = 0; slot < BINS_PER_ARRAY; slot++) {
        const id = index * BINS_PER_ARRAY + (input === 'a' ? BINS_PER_ARRAY - 1 - slot : slot);
        const distance = (id - pair.activeId) * direction;
        if (distance > within) return;
        const bin = distance >= 0 && this.bin(id);
        const offer = bin && offerOf(pair, id, bin, input);
        if (offer) yield offer;
      }
    }
  }

  /** Those of `indexes` that a swap would not skip. */
  liquid(indexes: readonly number[]): number[] {
    const isLiquid = (bin?: Bin): unknown =>
      bin?.liquiditySupply || bin?.openOrderAmount || bin?.processedOrderRemainingAmount;
    return indexes.filter(
      (index) => this.indexes.includes(index) && binsOfArray(index).some((id) => isLiquid(this.bin(id))),
    );
  }
}

function binsOfArray(index: number): number[] {
  return idsIn({ lowest: index * BINS_PER_ARRAY, highest: (index + 1) * BINS_PER_ARRAY - 1 });
}
