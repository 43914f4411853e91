// An instruction, with what it takes of a transaction and of the wallet.
import type { AccountMeta, Address, Instruction } from '@solana/kit';

import { type Compute, type ComputeBudget, NONE } from './compute.js';

export type Step = ComputeBudget & { instruction: Instruction; opens?: Opened };

/** An account that a transaction creates, and the rent that it takes. */
export type Opened = {
  address: Address;
  kind: 'position' | 'tokenAccount' | 'binArray' | 'bitmapExtension' | 'feeOwnerAccount';
  rent: bigint;
};

export function step(instruction: Instruction, expected: Compute, headroom = NONE): Step {
  return { instruction, expected, headroom };
}

export function lists({ instruction }: Step, account: Address): boolean {
  return instruction.accounts?.some(({ address }) => address === account) ?? false;
}

export function withRemaining(instruction: Instruction, remaining: readonly AccountMeta[]): Instruction {
  return { ...instruction, accounts: [...(instruction.accounts ?? []), ...remaining] };
}

/** Whether the owner can close it and get the rent back. */
export function isRefundable({ kind }: Opened): boolean {
  return kind === 'position' || kind === 'tokenAccount';
}
