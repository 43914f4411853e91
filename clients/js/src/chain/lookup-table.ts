// Address lookup tables, and the one that a deployment keeps for the addresses that journeys share.
import { type Address, containsBytes, getAddressDecoder, getArrayDecoder } from '@solana/kit';

import type { Reader } from './reader.js';

/** The deployment's table. The deploy step writes its address here. Until then no cluster has an account at this one. */
export const DEPLOYMENT_TABLE = 'ZapLookupTab1e11111111111111111111111111111' as Address;
/** How many of Zap's shared records it lists. */
export const SHARED_RECORDS = 16;

const PROGRAM = 'AddressLookupTab1e1111111111111111111111111';
const HEADER_BYTES = 56;
/** The tag of a table, and the deactivation slot of one that is not being closed. */
const ACTIVE = Uint8Array.of(1, 0, 0, 0, 255, 255, 255, 255, 255, 255, 255, 255);

/** Undefined unless the account is a table in use. */
export function lookupTable(reader: Reader, address: Address): Address[] | undefined {
  const account = reader.find(address);
  if (account?.owner !== PROGRAM || !containsBytes(account.data, ACTIVE, 0)) return undefined;
  const entries = getArrayDecoder(getAddressDecoder(), { size: 'remainder' });
  return reader.remember(address, () => entries.decode(account.data, HEADER_BYTES));
}
