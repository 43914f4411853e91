// What every stage of one plan shares.
import { type Address, getF64Decoder, type TransactionSigner } from '@solana/kit';

import { derive } from '../addresses.js';
import { uintAt } from '../bytes.js';
import type { BudgetArgs } from '../generated/zap/index.js';
import { truncate } from '../math/integer.js';
import { mapPair, type Pair } from '../pair.js';
import type { Reader } from '../reader.js';
import { accountOf, type Token } from '../tokens/token.js';
import type { Slippage } from './slippage.js';

export type Context = {
  reader: Reader;
  owner: TransactionSigner;
  slippage: Slippage;
  programAddress: Address;
};

export const RENT = 'SysvarRent111111111111111111111111111111111' as Address;
/** The bytes that rent is charged for beside an account's data. */
const ACCOUNT_OVERHEAD = 128;
/** For an RPC without the rent sysvar. */
const USUAL_LAMPORTS_PER_BYTE = 6_960n;

export function rentOf({ reader }: Context, bytes: number): bigint {
  const data = reader.find(RENT)?.data;
  const perByte = data
    ? truncate(Number(uintAt(data, 0)) * getF64Decoder().decode(data, 8))
    : USUAL_LAMPORTS_PER_BYTE;
  return BigInt(ACCOUNT_OVERHEAD + bytes) * perByte;
}

/** The owner's associated account. */
export function walletOf({ owner }: Context, token: Token): Address {
  return accountOf(token, owner.address);
}

export function recordOf({ owner, programAddress }: Context, tokenAccount: Address): Address {
  return derive(programAddress, 'balance_record', [owner.address, tokenAccount]);
}

/** Only a gain needs one. */
export function recordsFor(
  context: Context,
  tokens: Pair<Token>,
  budgets: Pair<BudgetArgs>,
): Pair<Address | undefined> {
  return mapPair(tokens, (token, side) =>
    budgets[side].__kind === 'Gain' ? recordOf(context, walletOf(context, token)) : undefined,
  );
}
