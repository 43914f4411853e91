// A position's accounts and worth.
import type { Address, ReadonlyUint8Array } from '@solana/kit';

import type * as amm from '../../generated/damm-v2/index.js';
import { foreignPosition } from '../../model/error.js';
import { excess, MAX_U64, min, sum } from '../../model/integer.js';
import { type Lock, lockOf } from '../../model/lock.js';
import { associatedAccount, derive, TOKEN_2022_PROGRAM } from '../../chain/addresses.js';
import { uintAt } from '../../chain/bytes.js';
import type { Reader } from '../../chain/reader.js';
import { asTokenAccount, findBalances } from '../../chain/token.js';
import { currentPoint, pointOf } from '../activation.js';
import type { Contents } from '../holding.js';
import { amountsOf } from './math/curve.js';
import type { DammV2 } from './pool.js';
import { POSITION, program } from './state.js';
import { loadVestings, searchVestings, type Vestings } from './vesting.js';

export type PositionKeys = { position: Address; positionNftAccount: Address; positionNftMint: Address };

export type DammV2Position = Contents & {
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

export function wantPosition(reader: Reader, address: Address, owner: Address): amm.Position {
  const stored = reader.load(address, POSITION);
  reader.want([stored.pool, stored.nftMint, ...nftAccounts(stored.nftMint, owner)]);
  reader.start(() => searchVestings(reader, address, stored));
  return stored;
}

/** Finds the NFT in its original account or, if it was transferred, in any of the owner's. */
export function ownedKeys(
  { reader, address: pool }: DammV2,
  owner: Address,
  position: Address,
): PositionKeys {
  const stored = reader.load(position, POSITION);
  if (stored.pool !== pool) throw foreignPosition(position);
  const usual = nftAccounts(stored.nftMint, owner).find((address) => {
    const holder = asTokenAccount(reader.find(address));
    return holder?.owner === owner && holder.amount === 1n;
  });
  const positionNftAccount =
    usual ?? findBalances(reader, owner, TOKEN_2022_PROGRAM, stored.nftMint)[0]?.stored.address;
  if (!positionNftAccount) throw foreignPosition(position);
  return { position, positionNftAccount, positionNftMint: stored.nftMint };
}

export function loadDammV2Position(pool: DammV2, owner: Address, address: Address): DammV2Position {
  const { reader, account, model, clock } = pool;
  const [stored, keys] = [wantPosition(reader, address, owner), ownedKeys(pool, owner, address)];
  const vestings = loadVestings(reader, address, stored, currentPoint(account.activationType, clock));
  const unlocked = stored.unlockedLiquidity + vestings.freed;
  const withdrawable = model.elapsed === undefined ? 0n : unlocked;
  const liquidity = stored.unlockedLiquidity + stored.vestedLiquidity + stored.permanentLockedLiquidity;

  const lock = (kind: Lock['kind'], share: bigint, until?: bigint): Lock[] => {
    const point = until ? pointOf(account.activationType, until) : undefined;
    return share > 0n ? [lockOf(kind, amountsOf(model.curve, share, 'down'), point)] : [];
  };
  const { curve } = model;
  return {
    keys,
    liquidity,
    withdrawable,
    vestings,
    ...earningsOf(pool, stored, liquidity),
    amounts: amountsOf(curve, liquidity, 'down'),
    inRange: curve.kind === 'compounding' || (curve.min < curve.price && curve.price < curve.max),
    locks: [
      ...lock('poolNotActive', unlocked - withdrawable, account.activationPoint),
      ...lock('vesting', stored.vestedLiquidity - vestings.freed, vestings.end),
      ...lock('permanent', stored.permanentLockedLiquidity),
    ],
    rent: sum(Object.values(keys).map((key) => reader.lamports(key))) + vestings.rent,
  };
}

function earningsOf(
  { account, clock }: DammV2,
  stored: amm.Position,
  liquidity: bigint,
): Pick<Contents, 'fees' | 'rewards'> {
  // DAMM v2's accumulators wrap, and it clamps what is owed.
  const owed = (pending: bigint, growth: bigint, scale: bigint): bigint =>
    min(pending + ((BigInt.asUintN(256, growth) * liquidity) >> scale), MAX_U64);
  const since = (now: ReadonlyUint8Array, then: ReadonlyUint8Array): bigint =>
    uintAt(now, 0, 32) - uintAt(then, 0, 32);
  const rewards = account.rewardInfos.flatMap((stream, index) => {
    const earned = stored.rewardInfos[index];
    if (!stream.initialized || !earned) return [];
    const seconds = excess(min(clock.timestamp, stream.rewardDurationEnd), stream.lastUpdateTime);
    const unstored = account.liquidity && ((stream.rewardRate * seconds) << 128n) / account.liquidity;
    const growth = since(stream.rewardPerTokenStored, earned.rewardPerTokenCheckpoint) + unstored;
    return { mint: stream.mint, amount: owed(earned.rewardPendings, growth, REWARD_SCALE) };
  });
  const a = owed(
    stored.feeAPending,
    since(account.feeAPerLiquidity, stored.feeAPerTokenCheckpoint),
    FEE_SCALE,
  );
  const b = owed(
    stored.feeBPending,
    since(account.feeBPerLiquidity, stored.feeBPerTokenCheckpoint),
    FEE_SCALE,
  );
  return { fees: { a, b }, rewards };
}

function nftAccounts(mint: Address, owner: Address): Address[] {
  return [keysOfNft(mint).positionNftAccount, associatedAccount(owner, mint, TOKEN_2022_PROGRAM)];
}
