// Liquidity that cannot be withdrawn yet, or ever.
import type { Pair } from './pair.js';

/** Liquidity that cannot be withdrawn now. */
export type Lock = {
  /** `timed` is a DLMM position's `lock_release_point`. A pool that is not active allows no withdrawal. */
  kind: 'vesting' | 'permanent' | 'timed' | 'poolNotActive';
  amounts: Pair<bigint>;
  /** Undefined for a permanent lock, and for vesting accounts that could not be searched for. */
  until: Point | undefined;
  message: string;
};

export type Point = { unit: 'slot' | 'timestamp'; value: bigint };

const STATES = {
  vesting: 'vest',
  permanent: 'are locked for good',
  timed: 'are locked',
  poolNotActive: 'wait for the pool to open',
};

export function lockOf(kind: Lock['kind'], amounts: Pair<bigint>, until?: Point): Lock {
  const date =
    until?.unit === 'timestamp' && new Date(Number(until.value) * 1_000).toJSON()?.replace('.000', '');
  const end = until ? ` until ${date || `${until.unit} ${until.value}`}` : '';
  return {
    kind,
    amounts,
    until,
    message: `${amounts.a} base units of A and ${amounts.b} of B ${STATES[kind]}${end}`,
  };
}
