// The price of a compute unit. It is chosen before the quote, so that the quote shows it.
import { max, min } from '../model/integer.js';
import type { Reader } from '../chain/reader.js';
import type { Journey } from './journey.js';

/** Of the recent slots that had a price, the share that the price should match. */
const QUANTILE = 0.75;
/** Most slots report no price. A wallet adds none of its own once a compute limit is set, so zero would not help. */
const LEAST_PRICE = 10_000n;

export function unitPriceOf(reader: Reader, { computeUnitPrice = 0n, source, sink }: Journey): bigint {
  if (typeof computeUnitPrice === 'bigint') return computeUnitPrice;
  const contended = [
    source.kind === 'position' ? (source.pool ?? source.position) : undefined,
    sink.kind === 'position' ? sink.pool : undefined,
  ];
  const { client } = reader;
  const recent = reader.answer('recent fees', () =>
    client
      .call(() =>
        client.rpc.getRecentPrioritizationFees?.(contended.filter((address) => address !== undefined)),
      )
      .catch(() => []),
  );
  const prices = recent
    .map(({ prioritizationFee }) => BigInt(prioritizationFee))
    .filter((price) => price > 0n)
    .sort((one, other) => Number(one - other));
  return min(max(prices[Math.ceil(prices.length * QUANTILE) - 1] ?? 0n, LEAST_PRICE), computeUnitPrice.cap);
}
