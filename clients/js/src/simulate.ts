import {
  type Address,
  appendTransactionMessageInstructions,
  compileTransaction,
  compressTransactionMessageUsingAddressLookupTables,
  createTransactionMessage,
  getBase64EncodedWireTransaction,
  getBase64Encoder,
  getTransactionSize,
  type Instruction,
  pipe,
  type ReadonlyUint8Array,
  setTransactionMessageFeePayer,
  type Transaction,
} from '@solana/kit';
import { getSetComputeUnitLimitInstruction } from '@solana-program/compute-budget';

import type { Context } from './context.js';
import { PlanError, SimulationError } from './errors.js';
import { loggedError } from './logs.js';

const MAX_COMPUTE_UNITS = 1_400_000;
/** 1,232, less room for a wallet to add a priority fee. */
const MAX_BYTES = 1_220;
/** A price that moves before the transaction lands can add a deposit or a few bins. */
const HEADROOM = { share: 0.1, units: 50_000 };
/** The runtime allows 64, and the compute budget program is one. */
const MAX_ACCOUNTS = 63;

export type Simulation = {
  /** What was simulated, behind a compute limit that suits it. */
  instructions: Instruction[];
  logs: readonly string[];
  /** A watched account's data afterwards. */
  after(address: Address): ReadonlyUint8Array | undefined;
};

export function tooLarge(): PlanError {
  const advice = 'use fewer bins, a shorter route or a lookup table';
  return new PlanError(
    'TransactionTooLarge',
    `The zap exceeds a transaction's size or compute units; ${advice}`,
  );
}

export function fits(context: Context, instructions: Instruction[]): boolean {
  const addresses = new Set(
    instructions.flatMap(({ programAddress, accounts = [] }) => [
      programAddress,
      ...accounts.map(({ address }) => address),
    ]),
  );
  // Compiling throws if there are too many accounts.
  return addresses.size <= MAX_ACCOUNTS && getTransactionSize(compile(context, instructions)) <= MAX_BYTES;
}

/** Undefined if one transaction cannot hold the instructions. Throws if they fail for another reason. */
export async function simulate(
  context: Context,
  instructions: Instruction[],
  watched: Address[] = [],
): Promise<Simulation | undefined> {
  if (!fits(context, instructions)) return undefined;
  const { value } = await context.rpc
    .simulateTransaction(getBase64EncodedWireTransaction(compile(context, instructions)), {
      encoding: 'base64',
      replaceRecentBlockhash: true,
      accounts: { addresses: watched, encoding: 'base64' },
    })
    .send();
  const logs = value.logs ?? [];
  if (value.err) {
    if (logs.some((line) => /exceeded CUs meter|Computational budget exceeded/.test(line))) return undefined;
    throw explain(value.err, logs);
  }
  const used = Number(value.unitsConsumed ?? MAX_COMPUTE_UNITS);
  const units = Math.min(Math.ceil(used * (1 + HEADROOM.share)) + HEADROOM.units, MAX_COMPUTE_UNITS);
  return {
    instructions: [getSetComputeUnitLimitInstruction({ units }), ...instructions],
    logs,
    after: (address) => {
      const account = value.accounts[watched.indexOf(address)];
      return account ? getBase64Encoder().encode(account.data[0]) : undefined;
    },
  };
}

function compile({ owner, lookupTables }: Context, instructions: Instruction[]): Transaction {
  const limit = getSetComputeUnitLimitInstruction({ units: MAX_COMPUTE_UNITS });
  return pipe(
    createTransactionMessage({ version: 0 }),
    (message) => setTransactionMessageFeePayer(owner.address, message),
    (message) => appendTransactionMessageInstructions([limit, ...instructions], message),
    (message) => compressTransactionMessageUsingAddressLookupTables(message, lookupTables),
    compileTransaction,
  );
}

function explain(error: string | object, logs: readonly string[]): Error {
  const logged = loggedError(logs);
  if (logged?.name === 'FailToValidateSingleSwapInstruction') {
    const message =
      "The pool's rate limiter is running, and refuses a swap after a route that lists the pool";
    return new PlanError('RateLimiterConflict', message);
  }
  if (logged) return new SimulationError(logged.name, logged.message, logs);
  if (error === 'AccountNotFound' || logs.some((line) => line.includes('insufficient lamports'))) {
    return new PlanError('InsufficientFunds', 'The wallet has too little SOL for the fee and the rent');
  }
  const name = typeof error === 'string' ? error : (Object.keys(error)[0] ?? 'Unknown');
  return new SimulationError(name, logs.at(-1) ?? `The simulation failed with ${name}`, logs);
}
