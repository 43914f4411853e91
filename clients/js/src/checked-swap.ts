import type { Address, Instruction } from '@solana/kit';

import { withRemaining } from './accounts.js';
import type { Context } from './context.js';
import {
  type BudgetArgs,
  findRecordPda,
  getRecordBalanceInstruction,
  getZapOutCheckedInstruction,
  type ZapOutReceipt,
} from './generated/zap/index.js';
import type { Token } from './token.js';

/** A budget, with the record that a gain needs. */
export type Spending = { budget: BudgetArgs; record?: Address };

export type Swap = { from: Token; to: Token; spending: Spending; instruction: Instruction };

export const MAX_U64 = 2n ** 64n - 1n;
export const MAX_U128 = 2n ** 128n - 1n;

export function exactly(amount: bigint): Spending {
  return { budget: { __kind: 'Exact', amount } };
}

/** Spends whatever reaches the token's account after `start`. */
export async function gainIn(
  { owner, programAddress }: Context,
  { account: tokenAccount }: Token,
): Promise<{ start: Instruction; spending: Spending }> {
  const [record] = await findRecordPda({ owner: owner.address, tokenAccount }, { programAddress });
  return {
    start: getRecordBalanceInstruction({ record, tokenAccount, owner, payer: owner }, { programAddress }),
    spending: { budget: { __kind: 'Gain', cap: MAX_U64 }, record },
  };
}

/** Holds the swap to the quoted rate, less the slippage. Without a quote it accepts any rate. */
export function checkedSwap(
  { owner, slippage, programAddress }: Context,
  swap: Swap,
  quoted?: ZapOutReceipt,
): Instruction {
  const checked = getZapOutCheckedInstruction(
    {
      ...swap.spending,
      source: swap.from.account,
      destination: swap.to.account,
      owner,
      ammProgram: swap.instruction.programAddress,
      rentReceiver: owner.address,
      minAmountOut: slippage.below(quoted?.received ?? 0n),
      perAmountIn: quoted?.spent || 1n,
      payloadData: swap.instruction.data ?? new Uint8Array(),
    },
    { programAddress },
  );
  // The route may hold its own signer object for the owner, and a message allows only one.
  const routeAccounts = swap.instruction.accounts?.map((meta) =>
    meta.address === owner.address ? { address: meta.address, role: meta.role } : meta,
  );
  return withRemaining(checked, routeAccounts ?? []);
}
