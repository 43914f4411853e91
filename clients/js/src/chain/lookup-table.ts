// Address lookup tables, as the chain has them.
import { type Address, containsBytes, getAddressDecoder, getArrayDecoder } from '@solana/kit';

import type { Reader } from './reader.js';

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
