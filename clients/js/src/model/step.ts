// An instruction, with what it takes of a transaction and of the wallet.
import type { AccountMeta, Address, Instruction } from '@solana/kit';

import { type Compute, type ComputeBudget, NONE } from './compute.js';

export type Step = ComputeBudget & { instruction: Instruction; opens?: Opened };

/** An account that a transaction creates, and the rent that it takes. */
export type Opened = {
  address: Address;
  /** The rent of a `routeAccount` is the most that a Jupiter route may take for accounts of its own. */
  kind: 'position' | 'tokenAccount' | 'binArray' | 'bitmapExtension' | 'feeOwnerAccount' | 'routeAccount';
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

export function addressesIn(instructions: readonly Instruction[]): Set<Address> {
  return new Set(
    instructions.flatMap(({ programAddress, accounts = [] }) => [
      programAddress,
      ...accounts.map(({ address }) => address),
    ]),
  );
}
