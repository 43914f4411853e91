// Finds a wallet's positions on all three AMMs.
import { type Address, getAddressEncoder } from '@solana/kit';

import { addressAt, TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../addresses.js';
import { caught, type Refusal } from '../errors.js';
import type { Pair } from '../pair.js';
import { type Warning, warning } from '../plan/warning.js';
import { escrowedPools } from '../pools/damm-v1/escrow.js';
import * as dammV1 from '../pools/damm-v1/state.js';
import { positionOfNft } from '../pools/damm-v2/position.js';
import * as dammV2 from '../pools/damm-v2/state.js';
import * as dlmm from '../pools/dlmm/state.js';
import type { Stake } from '../pools/holding.js';
import { loadPool, poolOf } from '../pools/index.js';
import type { PoolKind } from '../pools/pool.js';
import { hasLayout, type Layout, Reader } from '../reader.js';
import type { ZapRpc } from '../chain/rpc.js';
import type { TokenInfo } from '../tokens/info.js';
import { asTokenAccount } from '../tokens/token.js';
import { tokensOf } from './pool.js';

/** For DAMM v1, `position` is the pool. */
export type Holding = Stake & { pool: Address; position: Address; kind: PoolKind; tokens: Pair<TokenInfo> };

export type Listing = {
  /** Those of one pool are together. */
  positions: Holding[];
  /** One `SearchRefused` for each AMM whose positions may be missing. */
  warnings: Warning[];
  /** Positions that were found, but could not be valued. */
  unreadable: { position: Address; error: Refusal }[];
};

const SEARCHES = { 'DAMM v2 positions': inDammV2, 'DLMM positions': inDlmm, 'DAMM v1 holdings': inDammV1 };
const OFFSETS = { dlmmOwner: 40, lpMint: 8, mintAuthority: 4 };

/** It takes four searches, one more for each kind of DAMM v1 LP token held, and reads of 100 accounts each. */
export function listPositions(rpc: ZapRpc, owner: Address): Promise<Listing> {
  const reader = new Reader(rpc);
  return reader.settle(() => {
    const listing: Listing = { positions: [], warnings: [], unreadable: [] };
    reader.each(Object.entries(SEARCHES), ([what, search]) => {
      const found = reader.remember(what, () => caught(() => search(reader, owner)));
      if (found instanceof Error)
        listing.warnings.push(warning({ code: 'SearchRefused', what, reason: found.message }));
      reader.each(found instanceof Error ? [] : found, (position) => {
        const holding = reader.remember(`holding ${position}`, () =>
          caught(() => loadHolding(reader, owner, position)),
        );
        if (holding instanceof Error) listing.unreadable.push({ position, error: holding });
        else listing.positions.push(holding);
      });
    });
    const keyOf = ({ kind, pool, position }: Holding): string => [kind, pool, position].join();
    listing.positions.sort((one, other) => (keyOf(one) < keyOf(other) ? -1 : 1));
    return listing;
  });
}

/** One position that you know, with no search. For DAMM v1, `position` is the pool. */
export function readPosition(rpc: ZapRpc, owner: Address, position: Address): Promise<Holding> {
  const reader = new Reader(rpc);
  return reader.settle(() => loadHolding(reader, owner, position));
}

function loadHolding(reader: Reader, owner: Address, position: Address): Holding {
  const pool = loadPool(reader, poolOf(reader, position, owner));
  // The symbols come first, so that the position is valued only once.
  const tokens = tokensOf(reader, pool);
  return { ...pool.describe(owner, position), pool: pool.address, position, kind: pool.kind, tokens };
}

/** A position is an NFT of Token-2022's, and its address follows from the mint. */
function inDammV2(reader: Reader, owner: Address): Address[] {
  const candidates = heldMints(reader, owner, TOKEN_2022_PROGRAM, (amount) => amount === 1n).map(
    positionOfNft,
  );
  reader.want(candidates);
  return candidates.filter((address) => hasLayout(reader.find(address), dammV2.POSITION));
}

function inDlmm(reader: Reader, owner: Address): Address[] {
  return searchBy(reader, dlmm.POSITION, OFFSETS.dlmmOwner, owner);
}

function inDammV1(reader: Reader, owner: Address): Address[] {
  return [...new Set(reader.each([poolsOfLpTokens, escrowedPools], (find) => find(reader, owner)).flat())];
}

/**
 * Nothing leads from an LP mint to its pool but a search. To spare one for each of the wallet's tokens: an LP
 * mint's authority is its pool's stake in a vault, a token account that owns itself.
 */
function poolsOfLpTokens(reader: Reader, owner: Address): Address[] {
  const pools = reader.each(
    heldMints(reader, owner, TOKEN_PROGRAM, (amount) => amount > 0n),
    (mint) => {
      const stored = reader.find(mint);
      const authority = stored?.data[0] ? addressAt(stored.data, OFFSETS.mintAuthority) : undefined;
      const isLpMint = authority && asTokenAccount(reader.find(authority))?.owner === authority;
      return isLpMint ? searchBy(reader, dammV1.POOL, OFFSETS.lpMint, mint) : [];
    },
  );
  return pools.flat();
}

function heldMints(
  reader: Reader,
  owner: Address,
  program: Address,
  counts: (amount: bigint) => boolean,
): Address[] {
  const held = reader.remember(`held ${program}`, () =>
    reader.tokenAccounts(owner, program).map(asTokenAccount),
  );
  return [...new Set(held.flatMap((account) => (account && counts(account.amount) ? account.mint : [])))];
}

function searchBy(
  reader: Reader,
  { program, discriminator }: Layout<unknown>,
  offset: number,
  key: Address,
): Address[] {
  return reader
    .search(program, [
      [0, discriminator],
      [offset, getAddressEncoder().encode(key)],
    ])
    .map(({ address }) => address);
}
