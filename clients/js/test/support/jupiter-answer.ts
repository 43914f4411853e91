// An honest answer of Jupiter's for each kind of route. It is parsed and verified, and never run.
import { getAddressDecoder } from '@solana/kit';

import {
  ASSOCIATED_TOKEN_PROGRAM,
  associatedAccount,
  JUPITER_PROGRAM,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
} from '../../src/chain/addresses.js';

export const key = (byte) => getAddressDecoder().decode(new Uint8Array(32).fill(byte));
export const [TAKER, INPUT, OUTPUT, MIDDLE, STRANGER, TABLE] = [1, 2, 3, 4, 5, 6].map(key);
export const QUERY = {
  taker: TAKER,
  inputMint: INPUT,
  outputMint: OUTPUT,
  amount: 1_000n,
  slippageBps: 50,
  maxAccounts: 30,
  excludeDexes: [],
};

export const accountFor = (mint, owner = TAKER) =>
  associatedAccount(owner, mint, mint === OUTPUT ? TOKEN_2022_PROGRAM : TOKEN_PROGRAM);
export const meta = (pubkey, isSigner = false, isWritable = false) => ({ pubkey, isSigner, isWritable });

/** In hex: what comes before and after the amounts and the slippage. The numbers are indexes of accounts. */
export const ROUTES = {
  route: {
    head: 'e517cb977ae3ad2a010000004d640001',
    tail: '00',
    source: 2,
    destination: 3,
    redirect: 4,
    fee: 6,
  },
  shared_accounts_route: {
    head: 'c1209b3341d69c8107010000004d640001',
    tail: '00',
    source: 3,
    destination: 6,
    fee: 9,
  },
  route_v2: {
    head: 'bb64facc31c4af14',
    tail: '00000000010000004d10270001',
    source: 1,
    destination: 2,
    redirect: 7,
  },
  shared_accounts_route_v2: {
    head: 'd19853937cfed8e907',
    tail: '00000000010000004d10270001',
    source: 2,
    destination: 5,
  },
};

export function creating(mint) {
  const accounts = [meta(TAKER, true, true), meta(accountFor(mint), false, true), meta(TAKER), meta(mint)];
  return { programId: ASSOCIATED_TOKEN_PROGRAM, accounts, data: 'AQ==' };
}

export function honestAnswer(kind = ROUTES.route_v2, amountOut = 990n) {
  const amounts = Buffer.alloc(18);
  amounts.writeUInt16LE(50, amounts.writeBigUInt64LE(amountOut, amounts.writeBigUInt64LE(QUERY.amount)));
  const accounts = Array.from({ length: 12 }, (_, index) => meta(key(100 + index)));
  accounts[0] = meta(TAKER, true);
  accounts[kind.source] = meta(accountFor(INPUT), false, true);
  accounts[kind.destination] = meta(accountFor(OUTPUT), false, true);
  accounts[11] = meta(accountFor(MIDDLE), false, true);
  for (const absent of [kind.redirect, kind.fee].filter(Boolean)) accounts[absent] = meta(JUPITER_PROGRAM);
  const data = Buffer.from(kind.head + amounts.toString('hex') + kind.tail, 'hex').toString('base64');
  return {
    inputMint: INPUT,
    outputMint: OUTPUT,
    inAmount: String(QUERY.amount),
    outAmount: String(amountOut),
    swapInstruction: { programId: JUPITER_PROGRAM, accounts, data },
    setupInstructions: [creating(MIDDLE)],
    addressesByLookupTableAddress: { [TABLE]: [INPUT, OUTPUT] },
  };
}
