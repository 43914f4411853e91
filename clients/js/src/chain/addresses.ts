// Well-known and derived addresses.
import { sha256 } from '@noble/hashes/sha2.js';
import {
  type Address,
  getAddressDecoder,
  getAddressEncoder,
  getUtf8Encoder,
  isOffCurveAddress,
  type ReadonlyUint8Array,
} from '@solana/kit';

export const WRAPPED_SOL =
  'So11111111111111111111111111111111111111112' as Address<'So11111111111111111111111111111111111111112'>;
export const TOKEN_PROGRAM = 'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA' as Address;
export const TOKEN_2022_PROGRAM = 'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb' as Address;
export const TOKEN_PROGRAMS: readonly Address[] = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM];
export const ASSOCIATED_TOKEN_PROGRAM = 'ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL' as Address;
export const JUPITER_PROGRAM = 'JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4' as Address;
/** All zeros, which is also how an account says "none". */
export const SYSTEM_PROGRAM = '11111111111111111111111111111111' as Address;

const ADDRESS = /* @__PURE__ */ getAddressDecoder();
const MAX_REMEMBERED = 10_000;
const derived = new Map<string, Address>();

export function addressAt(data: ReadonlyUint8Array, offset: number): Address {
  return ADDRESS.decode(data, offset);
}

/** Kit derives addresses asynchronously. This lets the planner build and compare many candidates in a loop. */
export function derive(
  program: Address,
  label: string,
  keys: readonly Address[] = [],
  suffix?: ReadonlyUint8Array,
): Address {
  const id = [program, label, keys, suffix].join();
  let address = derived.get(id);
  if (address) return address;
  const [text, key] = [getUtf8Encoder(), getAddressEncoder()];
  const seeds = [text.encode(label), ...keys.map((each) => key.encode(each)), suffix ?? []].flatMap(
    (seed) => [...seed],
  );
  const marker = [...key.encode(program), ...text.encode('ProgramDerivedAddress')];
  for (let bump = 255; !address || !isOffCurveAddress(address); bump--) {
    address = addressAt(sha256(Uint8Array.from([...seeds, bump, ...marker])), 0);
  }
  if (derived.size >= MAX_REMEMBERED) derived.clear();
  derived.set(id, address);
  return address;
}

export function associatedAccount(owner: Address, mint: Address, program: Address): Address {
  return derive(ASSOCIATED_TOKEN_PROGRAM, '', [owner, program, mint]);
}

/** Both that it could be, for use before the mint's program is known. */
export function associatedAccounts(owner: Address, mint: Address): Address[] {
  return TOKEN_PROGRAMS.map((program) => associatedAccount(owner, mint, program));
}

export function eventAuthorityOf(program: Address): Address {
  return derive(program, '__event_authority');
}
