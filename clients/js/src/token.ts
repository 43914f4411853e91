import { type Address, address, type EncodedAccount, unwrapOption } from '@solana/kit';
import { SYSTEM_PROGRAM_ADDRESS } from '@solana-program/system';
import {
  findAssociatedTokenPda,
  getMintDecoder,
  getTokenDecoder,
  type Mint,
  TOKEN_2022_PROGRAM_ADDRESS,
} from '@solana-program/token-2022';

import { findAccount, requireAccount } from './accounts.js';
import type { Context } from './context.js';
import { PlanError } from './errors.js';

export const WRAPPED_SOL = address('So11111111111111111111111111111111111111112');
const TOKEN_PROGRAMS: Address[] = [
  address('TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA'),
  TOKEN_2022_PROGRAM_ADDRESS,
];

/** A mint, with the owner's associated account for it. */
export type Token = {
  mint: Address;
  program: Address;
  hookProgram: Address | undefined;
  account: Address;
  /** Undefined if the account does not exist. */
  balance: bigint | undefined;
};

export async function loadToken(context: Context, mint: Address): Promise<Token> {
  const stored = await requireAccount(context, mint, 'mint');
  const [program, extensions] = [stored.programAddress, unwrapOption(decodeMint(stored).extensions)];
  const hook = extensions?.find((extension) => extension.__kind === 'TransferHook')?.programId;
  const [account] = await findAssociatedTokenPda({
    owner: context.owner.address,
    mint,
    tokenProgram: program,
  });
  const held = await findAccount(context, account);
  // A hook that is turned off is stored as zeros, which is the system program's address.
  const hookProgram = hook === SYSTEM_PROGRAM_ADDRESS ? undefined : hook;
  return { mint, program, hookProgram, account, balance: held && getTokenDecoder().decode(held.data).amount };
}

function decodeMint(account: EncodedAccount): Mint {
  const refusal = new PlanError('WrongAccount', `${account.address} is not a mint`);
  if (!TOKEN_PROGRAMS.includes(account.programAddress)) throw refusal;
  try {
    return getMintDecoder().decode(account.data);
  } catch {
    throw refusal;
  }
}
