// A position's accounts and worth.
import { type Address, getAddressEncoder, type ReadonlyUint8Array } from '@solana/kit';

import { associatedAccount, derive, TOKEN_2022_PROGRAM } from '../../addresses.js';
import { uintAt } from '../../bytes.js';
import { caught } from '../../errors.js';
import type * as amm from '../../generated/damm-v2/index.js';
import { amountsOf } from '../../math/damm-v2/curve.js';
import { excess, max, MAX_U64, min, sum } from '../../math/integer.js';
import type { Account, Reader } from '../../reader.js';
import { asTokenAccount } from '../../tokens/token.js';
import { currentPoint, pointOf } from '../activation.js';
import { type Lock, lockOf, type Stake } from '../holding.js';
import { foreignPosition } from '../pool.js';
import type { DammV2 } from './index.js';
import { POSITION, program, VESTING } from './state.js';

export type PositionKeys = { position: Address; positionNftAccount: Address; positionNftMint: Address };

type Vestings = {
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

export type DammV2Stake = Stake & {
  keys: PositionKeys;
  liquidity: bigint;
  withdrawable: bigint;
  vestings: Vestings;
};

const FEE_SCALE = 128n;
const REWARD_SCALE = 192n;

export function positionOfNft(mint: Address): Address {
  return derive(program, 'position', [mint]);
}

/** As DAMM v2 creates them. */
export function keysOfNft(positionNftMint: Address): PositionKeys {
  const position = positionOfNft(positionNftMint);
  return {
    position,
    positionNftAccount: derive(program, 'position_nft_account', [positionNftMint]),
    positionNftMint,
  };
}

export function wantStake(reader: Reader, address: Address, owner: Address): amm.Position {
  const stored = reader.load(address, POSITION);
  reader.want([stored.pool, stored.nftMint, ...nftAccounts(stored.nftMint, owner)]);
  reader.start(() => searchVestings(reader, address, stored));
  return stored;
}

/** Finds the NFT in its original account or, if it was transferred, in the owner's associated one. */
export function ownedKeys(
  { reader, address: pool }: DammV2,
  owner: Address,
  position: Address,
): PositionKeys {
  const stored = reader.load(position, POSITION);
  const positionNftAccount = nftAccounts(stored.nftMint, owner).find((address) => {
    const holder = asTokenAccount(reader.find(address));
    return holder?.owner === owner && holder.amount === 1n;
  });
  if (!positionNftAccount || stored.pool !== pool) throw foreignPosition(position);
  return { position, positionNftAccount, positionNftMint: stored.nftMint };
}

export function loadStake(pool: DammV2, owner: Address, address: Address): DammV2Stake {
  const { reader, account, model, clock } = pool;
  const [stored, keys] = [wantStake(reader, address, owner), ownedKeys(pool, owner, address)];
  const vestings = loadVestings(reader, address, stored, currentPoint(account.activationType, clock));
  const unlocked = stored.unlockedLiquidity + vestings.freed;
  const withdrawable = model.elapsed === undefined ? 0n : unlocked;
  const liquidity = stored.unlockedLiquidity + stored.vestedLiquidity + stored.permanentLockedLiquidity;

  const lock = (kind: Lock['kind'], share: bigint, until?: bigint): Lock[] =>
    share > 0n
      ? [
          lockOf(
            kind,
            amountsOf(model.curve, share, 'down'),
            until ? pointOf(account.activationType, until) : undefined,
          ),
        ]
      : [];
  // DAMM v2's accumulators wrap, and it clamps what is owed.
  const owed = (
    pending: bigint,
    perLiquidity: bigint,
    checkpoint: ReadonlyUint8Array,
    scale: bigint,
  ): bigint =>
    min(
      pending + ((BigInt.asUintN(256, perLiquidity - uintAt(checkpoint, 0, 32)) * liquidity) >> scale),
      MAX_U64,
    );
  const rewards = account.rewardInfos.flatMap((stream, index) => {
    const earned = stored.rewardInfos[index];
    if (!stream.initialized || !earned) return [];
    const emitted =
      stream.rewardRate * excess(min(clock.timestamp, stream.rewardDurationEnd), stream.lastUpdateTime);
    const perLiquidity =
      uintAt(stream.rewardPerTokenStored, 0, 32) +
      (account.liquidity && (emitted << 128n) / account.liquidity);
    return {
      mint: stream.mint,
      amount: owed(earned.rewardPendings, perLiquidity, earned.rewardPerTokenCheckpoint, REWARD_SCALE),
    };
  });

  const { curve } = model;
  return {
    keys,
    liquidity,
    withdrawable,
    vestings,
    rewards,
    amounts: amountsOf(curve, liquidity, 'down'),
    fees: {
      a: owed(
        stored.feeAPending,
        uintAt(account.feeAPerLiquidity, 0, 32),
        stored.feeAPerTokenCheckpoint,
        FEE_SCALE,
      ),
      b: owed(
        stored.feeBPending,
        uintAt(account.feeBPerLiquidity, 0, 32),
        stored.feeBPerTokenCheckpoint,
        FEE_SCALE,
      ),
    },
    inRange: curve.kind === 'compounding' || (curve.min < curve.price && curve.price < curve.max),
    locks: [
      ...lock('poolNotActive', unlocked - withdrawable, account.activationPoint),
      ...lock('vesting', stored.vestedLiquidity - vestings.freed, vestings.end),
      ...lock('permanent', stored.permanentLockedLiquidity),
    ],
    rent: sum(Object.values(keys).map((key) => reader.lamports(key))) + vestings.rent,
  };
}

function nftAccounts(mint: Address, owner: Address): Address[] {
  return [keysOfNft(mint).positionNftAccount, associatedAccount(owner, mint, TOKEN_2022_PROGRAM)];
}

/** Only a position that vests more than its inner schedule has any. */
function searchVestings(reader: Reader, position: Address, stored: amm.Position): Account[] | Error {
  if (stored.vestedLiquidity <= freedBy(stored.innerVesting, MAX_U64)) return [];
  return caught(() =>
    reader.search(program, [
      [0, VESTING.discriminator],
      [8, getAddressEncoder().encode(position)],
    ]),
  );
}

function loadVestings(reader: Reader, position: Address, stored: amm.Position, now: bigint): Vestings {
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
