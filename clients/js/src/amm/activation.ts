import type { Point } from '../model/lock.js';
import type { Clock } from '../chain/reader.js';

const BY_SLOT = 0;

/** The slot or the time, whichever a pool counts in. */
export function currentPoint(activationType: number, clock: Clock): bigint {
  return activationType === BY_SLOT ? clock.slot : clock.timestamp;
}

/** Slots or seconds since activation. Undefined before it. */
export function elapsedSince(
  { activationPoint, activationType }: { activationPoint: bigint; activationType: number },
  clock: Clock,
): bigint | undefined {
  const elapsed = currentPoint(activationType, clock) - activationPoint;
  return elapsed >= 0n ? elapsed : undefined;
}

export function pointOf(activationType: number, value: bigint): Point {
  return { unit: activationType === BY_SLOT ? 'slot' : 'timestamp', value };
}
