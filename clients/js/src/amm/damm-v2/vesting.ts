// What a position's vesting schedules have freed.
import type { Address } from '@solana/kit';

import type * as amm from '../../generated/damm-v2/index.js';
import { caught } from '../../model/error.js';
import { excess, max, MAX_U64, min } from '../../model/integer.js';
import type { Account, Reader } from '../../chain/reader.js';
import { VESTING } from './state.js';

export type Vestings = {
  /** Liquidity that has vested and is yet to be released. */
  freed: bigint;
  /** When the last schedule ends. Undefined if the RPC would not search for them. */
  end: bigint | undefined;
  /** The vesting accounts that have something to release. */
  toRefresh: Address[];
  /** The rent of those that close with it. */
  rent: bigint;
  searchRefusal?: string;
};

const POSITION_OFFSET = 8;

/** Only a position that vests more than its inner schedule has any. */
export function searchVestings(reader: Reader, position: Address, stored: amm.Position): Account[] | Error {
  if (stored.vestedLiquidity <= freedBy(stored.innerVesting, MAX_U64)) return [];
  return caught(() => reader.search(VESTING, { [POSITION_OFFSET]: position }));
}

export function loadVestings(reader: Reader, position: Address, stored: amm.Position, now: bigint): Vestings {
  const vestings: Vestings = {
    freed: freedBy(stored.innerVesting, now),
    end: endOf(stored.innerVesting),
    toRefresh: [],
    rent: 0n,
  };
  const found = searchVestings(reader, position, stored);
  if (found instanceof Error) return { ...vestings, end: undefined, searchRefusal: found.message };
  for (const { address, lamports } of found) {
    const schedule = reader.load(address, VESTING).innerVesting;
    const freed = freedBy(schedule, now);
    vestings.end = max(vestings.end ?? 0n, endOf(schedule));
    if (freed === 0n) continue;
    vestings.freed += freed;
    vestings.toRefresh.push(address);
    if (freed === freedBy(schedule, MAX_U64)) vestings.rent += lamports;
  }
  return vestings;
}

function freedBy(schedule: amm.InnerVesting, now: bigint): bigint {
  const { cliffPoint, periodFrequency, numberOfPeriod, liquidityPerPeriod } = schedule;
  if (now < cliffPoint) return 0n;
  const periods = min(periodFrequency && (now - cliffPoint) / periodFrequency, BigInt(numberOfPeriod));
  return excess(
    schedule.cliffUnlockLiquidity + liquidityPerPeriod * periods,
    schedule.totalReleasedLiquidity,
  );
}

function endOf({ cliffPoint, periodFrequency, numberOfPeriod }: amm.InnerVesting): bigint {
  return cliffPoint + periodFrequency * BigInt(numberOfPeriod);
}
