import { address, type Address } from '@solana/kit';
import type { PublicKey } from '@solana/web3.js';

/** A pool, mint or position as the planners take it. `new PublicKey(address)` converts back. */
export function toAddress(key: PublicKey | string): Address {
  return address(key.toString());
}
