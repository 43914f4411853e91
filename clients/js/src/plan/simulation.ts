// Runs a transaction on the RPC. A receipt comes from return data, never from logs, which may be cut.
import {
  type Address,
  compileTransaction,
  type Decoder,
  getBase64EncodedWireTransaction,
  getBase64Encoder,
  type Instruction,
} from '@solana/kit';

import { MAX_COMPUTE_UNITS } from '../model/compute.js';
import { PlanError, type Refusal, SimulationError, tooLarge } from '../model/error.js';
import { RpcClient } from '../chain/client.js';
import type { ZapRpc } from '../chain/rpc.js';
import { explainFailure, failedIndex } from '../failure/index.js';
import { fitTo, type JourneyTransaction, toMessage, withBudget } from './transaction.js';

export type Simulator = { rpc: ZapRpc; programAddress: Address; abortSignal?: AbortSignal };

/** `culprit` is the instruction that failed. */
export type Failed = { error: Refusal; culprit: Instruction | undefined };

export type Rehearsal<Receipt> = { fitted: JourneyTransaction; receipt?: Receipt; logs: readonly string[] };

/** An instruction whose return data is wanted. */
export type Receipted<Receipt> = { instruction: Instruction; decoder: Decoder<Receipt> };

const LIMITS = [
  'ComputationalBudgetExceeded',
  'OutOfMemory',
  'MaxInstructionTraceLengthExceeded',
  'MaxAccountsDataAllocationsExceeded',
];
/** Return data loses its trailing zeros on some RPCs, and no receipt is longer than this. */
const LONGEST_RECEIPT = 128;

/** Takes one round trip. */
export async function rehearse<Receipt>(
  simulator: Simulator,
  transaction: JourneyTransaction,
  wanted?: Receipted<Receipt>,
): Promise<Rehearsal<Receipt> | Failed> {
  // Each instruction clears the last one's return data, so a second simulation stops after the one that is wanted.
  const instructions = transaction.instructions.slice(
    0,
    wanted && transaction.instructions.indexOf(wanted.instruction) + 1,
  );
  const isShorter = instructions.length < transaction.instructions.length;
  const [whole, start = whole] = await Promise.all([
    simulate(simulator, transaction),
    isShorter ? simulate(simulator, { ...transaction, instructions }) : undefined,
  ]);
  if ('error' in whole) return whole;
  if ('error' in start) return start;
  const fitted = whole.units ? fitTo(transaction, whole.units) : transaction;
  return { fitted, logs: whole.logs, receipt: start.returned && wanted?.decoder.decode(start.returned) };
}

async function simulate(
  { rpc, programAddress, abortSignal }: Simulator,
  planned: JourneyTransaction,
): Promise<{ units: number; logs: readonly string[]; returned?: Uint8Array } | Failed> {
  const transaction = { ...planned, computeUnits: MAX_COMPUTE_UNITS, computeUnitPrice: 0n };
  const wire = getBase64EncodedWireTransaction(compileTransaction(toMessage(transaction)));
  // The empty list of accounts is for RPCs that were written to expect one.
  const config = {
    encoding: 'base64',
    replaceRecentBlockhash: true,
    accounts: { addresses: [], encoding: 'base64' },
  } as const;
  const { value } = await new RpcClient(rpc, abortSignal).call((fresh) =>
    rpc.simulateTransaction(wire, { ...fresh, ...config }),
  );
  if (!value.err) {
    const bytes =
      value.returnData?.programId === programAddress && getBase64Encoder().encode(value.returnData.data[0]);
    return {
      logs: value.logs ?? [],
      units: Number(value.unitsConsumed ?? 0),
      returned: bytes ? Uint8Array.from([...bytes, ...new Uint8Array(LONGEST_RECEIPT)]) : undefined,
    };
  }
  const failed = {
    error: value.err,
    payer: planned.payer.address,
    instructions: withBudget(transaction),
    logs: value.logs ?? [],
  };
  const { code, message, account } = await explainFailure(rpc, failed, programAddress);
  const isPlanners = code === 'InsufficientFunds' || code === 'RateLimiterConflict';
  const error = LIMITS.includes(code)
    ? tooLarge()
    : isPlanners
      ? new PlanError(code, message, account)
      : new SimulationError(code, message, failed.logs, account);
  return { error, culprit: failed.instructions[failedIndex(failed)] };
}
