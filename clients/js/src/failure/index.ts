// Why a transaction failed, in words. A cluster reports a number, and keeps only the first 10,000 bytes of the
// logs that say whose it is.
import type { Address, Instruction } from '@solana/kit';

import { ZAP_PROGRAM_ADDRESS } from '../generated/zap/index.js';
import type { ZapRpc } from '../chain/rpc.js';

export type FailedTransaction = {
  /** The `err` of an RPC's answer. */
  error: unknown;
  payer: Address;
  /** As they were sent, with those that set the compute budget. */
  instructions: readonly Instruction[];
  /** Cut or empty ones will do. */
  logs: readonly string[];
};

export type Failure = {
  /** The error's name in the program that raised it, unless the planner has a name for the same thing. */
  code: string;
  /** The cause, the account and what to do. */
  message: string;
  /** Undefined for the runtime. */
  program: Address | undefined;
  account: Address | undefined;
};

/** `rpc` is read only to find the account that a token program refused. */
export async function explainFailure(
  rpc: ZapRpc,
  failed: FailedTransaction,
  zap: Address = ZAP_PROGRAM_ADDRESS,
): Promise<Failure> {
  // Every program's errors take 8 kB, which a page need not load until something fails.
  const { explain } = await import('./explain.js');
  return explain(rpc, failed, zap);
}

export function fieldOf(value: unknown, name: string | number): unknown {
  return (value as Record<string | number, unknown> | null | undefined)?.[name];
}

/** Of the top-level instruction that failed. */
export function failedIndex({ error }: FailedTransaction): number {
  return Number(fieldOf(fieldOf(error, 'InstructionError'), 0) ?? -1);
}
