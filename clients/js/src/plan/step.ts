// An instruction, with what it takes of a transaction and of the wallet.
import type { AccountMeta, Address, Instruction, TransactionSigner } from '@solana/kit';
import {
  getCloseAccountInstruction,
  getCreateAssociatedTokenIdempotentInstruction,
} from '@solana-program/token-2022';

import { wrongAccount } from '../reader.js';
import { accountBytesFor } from '../tokens/extensions.js';
import { accountOf, type Token } from '../tokens/token.js';
import { type Context, rentOf } from './context.js';
import { type Load, NONE, SMALL, TOKEN_ACCOUNT } from './load.js';
import type { Opened } from './transaction.js';

export type Step = {
  instruction: Instruction;
  load: Load;
  /** What a price that moves within the slippage may add. */
  headroom: Load;
  opens?: Opened;
};

export function step(
  instruction: Instruction,
  load: Load,
  more: Partial<Pick<Step, 'headroom' | 'opens'>> = {},
): Step {
  return { instruction, load, headroom: NONE, ...more };
}

export function lists({ instruction }: Step, account: Address): boolean {
  return instruction.accounts?.some(({ address }) => address === account) ?? false;
}

export function withRemaining(instruction: Instruction, remaining: readonly AccountMeta[]): Instruction {
  return { ...instruction, accounts: [...(instruction.accounts ?? []), ...remaining] };
}

export function createTokenAccount(
  context: Context,
  token: Token,
  owner: Address,
  kind: Opened['kind'],
): Step & { opens: Opened } {
  const [ata, bytes] = [accountOf(token, owner), accountBytesFor(token.stored)];
  // Its rent could not be quoted.
  if (!bytes) throw wrongAccount(token.mint, 'mint with known extensions');
  const create = getCreateAssociatedTokenIdempotentInstruction({
    payer: context.owner,
    owner,
    ata,
    mint: token.mint,
    tokenProgram: token.program,
  });
  return { ...step(create, TOKEN_ACCOUNT), opens: { address: ata, kind, rent: rentOf(context, bytes) } };
}

/** Closes the associated account, and gives its lamports to the owner. */
export function closeTokenAccount(owner: TransactionSigner, token: Token): Step {
  const input = { account: accountOf(token, owner.address), destination: owner.address, owner };
  return step(getCloseAccountInstruction(input, { programAddress: token.program }), SMALL);
}
