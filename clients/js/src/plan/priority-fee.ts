// The price of a compute unit. It is chosen before the quote, so that the quote shows it.
import { min } from '../math/integer.js';
import type { Reader } from '../reader.js';
import type { Journey } from './journey.js';

/** Of recent slots' lowest fees, the share that the price should match. */
const QUANTILE = 0.75;

/** An RPC that does not tell recent fees leaves the price at zero. */
export function unitPriceOf(reader: Reader, { computeUnitPrice = 0n, source, sink }: Journey): bigint {
  if (typeof computeUnitPrice === 'bigint') return computeUnitPrice;
  const contended = [
    source.kind === 'position' ? (source.pool ?? source.position) : undefined,
    sink.kind === 'position' ? sink.pool : undefined,
  ];
  const recent = reader.answer('recent fees', async () => {
    const request = reader.rpc.getRecentPrioritizationFees?.(
      contended.filter((address) => address !== undefined),
    );
    return (await request?.send({ abortSignal: reader.abortSignal }).catch(() => undefined)) ?? [];
  });
  const fees = recent
    .map(({ prioritizationFee }) => BigInt(prioritizationFee))
    .sort((one, other) => Number(one - other));
  return min(fees[Math.ceil(fees.length * QUANTILE) - 1] ?? 0n, computeUnitPrice.cap);
}
