// A token's symbol and scale, as a wallet reads them.
import {
  type Address,
  containsBytes,
  getAddressEncoder,
  getF64Decoder,
  type ReadonlyUint8Array,
} from '@solana/kit';

import { derive, WRAPPED_SOL } from './addresses.js';
import { intAt, uintAt } from './bytes.js';
import { extensionOf, isMint } from './extensions.js';
import { type Account, CLOCK, type Reader, wrongAccount } from './reader.js';
import { printable } from './text.js';

export type TokenInfo = {
  mint: Address;
  program: Address;
  decimals: number;
  /** What a wallet multiplies an amount by. It is 1 unless the mint is scaled or bears interest. */
  multiplier: number;
  /** Whether that product is rounded to the nearest, as with interest, or else cut. */
  roundsToNearest?: boolean;
  /** A symbol that it claims, and that is not shown because it names something else. Another wallet may show it. */
  reservedSymbol?: string;
  /** Safe to show, but a stranger's claim: any mint can take any symbol except SOL. */
  symbol: string | undefined;
  /** The symbol, or else the mint. */
  label: string;
};

const METAPLEX = 'metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s' as Address;
const METAPLEX_TAG = 4;
/** Too short to pose as an address. */
const LONGEST_SYMBOL = 16;
/** These already name something else. */
const RESERVED = ['a', 'b', 'x', 'y', 'sol', 'both'];
const SCALE_BYTES = 56;
const INTEREST_BYTES = 52;
/** Token-2022's year. */
const SECONDS_PER_YEAR = 365.24 * 24 * 60 * 60;

export function loadTokenInfo(reader: Reader, mint: Address): TokenInfo {
  const metadata = derive(METAPLEX, 'metadata', [METAPLEX, mint]);
  reader.want([metadata, CLOCK]);
  const account = reader.require(mint, 'mint');
  if (!isMint(account)) throw wrongAccount(mint, 'mint');
  const metaplex = reader.find(metadata);
  const beside =
    metaplex?.owner === METAPLEX && metaplex.data[0] === METAPLEX_TAG ? metaplex.data.subarray(1) : undefined;
  const claimed = symbolIn(mint, extensionOf(account, 'metadata')) ?? symbolIn(mint, beside);
  const isReserved = RESERVED.includes(claimed?.toLowerCase() ?? '');
  const symbol = mint === WRAPPED_SOL ? 'SOL' : isReserved ? undefined : claimed;
  const multiplier = multiplierOf(account, reader.clock().timestamp);
  return {
    mint,
    program: account.owner,
    decimals: Number(uintAt(account.data, 44, 1)),
    multiplier: multiplier > 0 && multiplier < Infinity ? multiplier : 1,
    symbol,
    label: symbol ?? mint,
    ...(isReserved && { reservedSymbol: claimed }),
    ...(extensionOf(account, 'interestBearing') && { roundsToNearest: true }),
  };
}

/** Both kinds of metadata start with an authority, the mint, a name and a symbol. */
function symbolIn(mint: Address, metadata: ReadonlyUint8Array | undefined): string | undefined {
  if (!metadata || !containsBytes(metadata, getAddressEncoder().encode(mint), 32)) return undefined;
  const endOfString = (offset: number): number => offset + 4 + Number(uintAt(metadata, offset, 4));
  const start = endOfString(64);
  if (endOfString(start) > metadata.length) return undefined;
  const text = new TextDecoder().decode(metadata.slice(start + 4, endOfString(start)));
  const symbol = printable(text, LONGEST_SYMBOL);
  // The decoder writes this character for bytes that are not UTF-8.
  return text.includes('\ufffd') || !symbol ? undefined : symbol;
}

function multiplierOf(mint: Account, now: bigint): number {
  const [scale, interest] = [extensionOf(mint, 'scaledUiAmount'), extensionOf(mint, 'interestBearing')];
  if (scale?.length === SCALE_BYTES) return getF64Decoder().decode(scale, now >= intAt(scale, 40) ? 48 : 32);
  if (interest?.length !== INTEREST_BYTES) return 1;
  // Interest compounds continuously: at the average rate until the last change, and at today's since.
  const growth = (rateOffset: number, seconds: bigint): number =>
    Math.exp((Number(intAt(interest, rateOffset, 2)) * Number(seconds)) / SECONDS_PER_YEAR / 10_000);
  const [created, changed] = [intAt(interest, 32), intAt(interest, 42)];
  return growth(40, changed - created) * growth(50, now - changed);
}
