// Lock escrows, which hold a wallet's LP tokens for good.
import type { Address } from '@solana/kit';

import { addressAt, derive } from '../../chain/addresses.js';
import { uintAt } from '../../chain/bytes.js';
import type { Account, Reader } from '../../chain/reader.js';
import { program } from './state.js';

const ESCROW = { program, discriminator: new Uint8Array([190, 106, 121, 6, 200, 182, 21, 75]) };
/** An escrow starts with its pool, its owner, its vault and a bump. */
const OFFSETS = { pool: 8, owner: 40, locked: 105 };

export function escrowOf(pool: Address, owner: Address): Address {
  return derive(program, 'lock_escrow', [pool, owner]);
}

export function lockedIn({ data }: Account): bigint {
  return uintAt(data, OFFSETS.locked);
}

/** The pools in which `owner` has locked something. */
export function escrowedPools(reader: Reader, owner: Address): Address[] {
  const escrows = reader.search(ESCROW, { [OFFSETS.owner]: owner });
  return escrows.filter(lockedIn).map(({ data }) => addressAt(data, OFFSETS.pool));
}
