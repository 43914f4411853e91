// Finds DAMM v1's pools, and a wallet's holdings in them.
import type { Address } from '@solana/kit';

import { addressAt, TOKEN_PROGRAM } from '../../chain/addresses.js';
import type { Reader } from '../../chain/reader.js';
import { asTokenAccount, heldMints } from '../../chain/token.js';
import type { Amm } from '../pool.js';
import { escrowedPools } from './escrow.js';
import { DammV1 } from './pool.js';
import { POOL } from './state.js';

const OFFSETS = { lpMint: 8, mintAuthority: 4 };
const VAULTS = { a: 104, b: 136 };
const STAKES = { a: 168, b: 200 };

export const DAMM_V1: Amm = {
  pool: POOL,
  position: POOL,
  mints: { a: 40, b: 72 },
  slice: { offset: OFFSETS.lpMint, length: STAKES.b + 32 - OFFSETS.lpMint },
  // A vault's share is worth about one base unit.
  reserve: (slice, side) => addressAt(slice(STAKES[side]), 0),
  sliceLeadsTo: (_, slice) =>
    [OFFSETS.lpMint, VAULTS.a, VAULTS.b, STAKES.a, STAKES.b].map((offset) => addressAt(slice(offset), 0)),
  depositAccounts: 15,
  load: DammV1.load,
  poolOf(reader, position, owner) {
    reader.start(() => reader.tokenAccounts(owner, TOKEN_PROGRAM));
    return position;
  },
  poolsName: 'DAMM v1 pools',
  positionsName: 'DAMM v1 holdings',
  positions: (reader, owner) => [
    ...new Set(reader.each([poolsOfLpTokens, escrowedPools], (find) => find(reader, owner)).flat()),
  ],
};

/**
 * Nothing leads from an LP mint to its pool but a search. To spare one for each of the wallet's tokens: an LP
 * mint's authority is its pool's stake in a vault, a token account that owns itself.
 */
function poolsOfLpTokens(reader: Reader, owner: Address): Address[] {
  const mints = heldMints(reader, owner, TOKEN_PROGRAM, (amount) => amount > 0n);
  const pools = reader.each(mints, (mint) => {
    const stored = reader.find(mint);
    const authority = stored?.data[0] ? addressAt(stored.data, OFFSETS.mintAuthority) : undefined;
    const isLpMint = authority && asTokenAccount(reader.find(authority))?.owner === authority;
    return isLpMint ? reader.search(POOL, { [OFFSETS.lpMint]: mint }) : [];
  });
  return pools.flat().map(({ address }) => address);
}
