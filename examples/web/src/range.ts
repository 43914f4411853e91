// The two ends of a DLMM range. Each is slid as bins from the price, or typed as a price.
import { basePrice, binPrice, type Bins, type PoolInfo, RangeBeyondPosition, uiPrice } from 'zap-client';

import { find } from './dom.js';
import { price } from './format.js';

const ENDS = ['lowest', 'highest'] as const;
type End = (typeof ENDS)[number];

const sliderOf = (end: End): HTMLInputElement => find(`#${end}`);
const fieldOf = (end: End): HTMLInputElement => find(`#${end}-price`);

export class RangeInput {
  readonly #typed = new Set<End>();

  constructor() {
    for (const end of ENDS) {
      fieldOf(end).addEventListener('input', () => this.#typed.add(end));
      sliderOf(end).addEventListener('input', () => this.#typed.delete(end));
    }
  }

  /** One pool's prices mean nothing in another. */
  forgetPrices(): void {
    this.#typed.clear();
  }

  /** Shows each slider's price, unless the user has typed one. */
  show(pool: PoolInfo): void {
    for (const end of ENDS) {
      const slid = price(slidPrice(pool, end));
      sliderOf(end).ariaValueText = slid;
      sliderOf(end).classList.toggle('unused', this.#typed.has(end));
      if (!this.#typed.has(end)) fieldOf(end).value = slid.replaceAll(',', '');
    }
  }

  /** A range of bins or of changes follows the price until it lands, and one with a price stays where it was put. */
  bins(pool: PoolInfo): Bins {
    if (this.#typed.size === 0) return ordered('relative', (end) => sliderOf(end).valueAsNumber);
    const priceAt = (end: End): number =>
      this.#typed.has(end) ? typedPrice(pool, end) : slidPrice(pool, end);
    return [...this.#typed].every((end) => fieldOf(end).value.includes('%'))
      ? ordered('percent', (end) => (priceAt(end) / pool.price - 1) * 100)
      : ordered('prices', (end) => basePrice(pool.tokens, priceAt(end)));
  }
}

/** The client names the widest range in base units. Rounded inwards, it can be typed back in. */
export function inShownPrices({ tokens }: PoolInfo, error: unknown): unknown {
  if (!(error instanceof RangeBeyondPosition) || error.widest.kind !== 'prices') return error;
  const shown = (end: End, roundingMode: 'ceil' | 'floor'): string =>
    uiPrice(tokens, error.widest[end]).toLocaleString('en', {
      maximumSignificantDigits: 5,
      useGrouping: false,
      roundingMode,
    });
  return new Error(
    `A position holds no range that wide. The widest that fits is ${shown('lowest', 'ceil')} to ${shown('highest', 'floor')}`,
  );
}

function ordered(kind: Bins['kind'], valueAt: (end: End) => number): Bins {
  const [lowest, highest] = [valueAt('lowest'), valueAt('highest')];
  if (lowest > highest) throw new Error('The lowest price is above the highest');
  return { kind, lowest, highest };
}

function slidPrice(pool: PoolInfo, end: End): number {
  return binPrice(pool, (pool.activeBin ?? 0) + sliderOf(end).valueAsNumber);
}

/** A comma is refused, since it is a decimal point to some users and a separator to others. */
function typedPrice(pool: PoolInfo, end: End): number {
  const [, number, percent] = /^([+-]?\d*\.?\d*)\s*(%?)$/.exec(fieldOf(end).value.trim()) ?? [];
  const typed = percent ? pool.price * (1 + parseFloat(number ?? '') / 100) : Number(number);
  if (typed > 0) return typed;
  throw new Error(`The ${end} price must be above zero: a number such as 149.5, or a change such as -5%`);
}
