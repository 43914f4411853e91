import { fetchEncodedAccount } from '@solana/kit';
import { getTransferSolInstruction } from '@solana-program/system';
import {
  getCloseAccountInstruction,
  getCreateAssociatedTokenIdempotentInstruction,
  getSyncNativeInstruction,
} from '@solana-program/token-2022';

import type { Context } from './context.js';
import { PlanError } from './errors.js';
import type { Draft } from './plan.js';
import { type Token, WRAPPED_SOL } from './token.js';

/** Opens the missing token accounts. An account for SOL is closed again, but only if the plan opened it. */
export function tokenAccounts({ owner }: Context, tokens: Token[]): { open: Draft; close: Draft } {
  const missing = new Map(
    tokens.filter(({ balance }) => balance === undefined).map((token) => [token.mint, token]),
  );
  const [open, close]: [Required<Draft>, Required<Draft>] = [
    { setup: [], core: [] },
    { setup: [], core: [] },
  ];
  for (const { mint, program, account } of missing.values()) {
    const input = { payer: owner, owner: owner.address, ata: account, mint, tokenProgram: program };
    const create = getCreateAssociatedTokenIdempotentInstruction(input);
    if (mint === WRAPPED_SOL) {
      open.core.push(create);
      close.core.push(
        getCloseAccountInstruction(
          { account, destination: owner.address, owner },
          { programAddress: program },
        ),
      );
    } else {
      open.setup.push(create);
    }
  }
  return { open, close };
}

/** Makes sure that the account holds `needed`. SOL that is already wrapped is used first. */
export async function provide({ rpc, owner }: Context, token: Token, needed: bigint): Promise<Draft> {
  const { mint, program, account, balance = 0n } = token;
  if (balance >= needed) return {};
  const wallet = mint === WRAPPED_SOL ? await fetchEncodedAccount(rpc, owner.address) : undefined;
  const held = balance + (wallet?.exists ? wallet.lamports : 0n);
  if (held < needed) {
    const message = `The wallet holds ${held} base units of ${mint}, and the zap needs ${needed}`;
    throw new PlanError('InsufficientFunds', message);
  }
  return {
    core: [
      getTransferSolInstruction({ source: owner, destination: account, amount: needed - balance }),
      getSyncNativeInstruction({ account }, { programAddress: program }),
    ],
  };
}
