// One transaction of a journey, in either version.
import {
  type AddressesByLookupTableAddress,
  appendTransactionMessageInstructions,
  compressTransactionMessageUsingAddressLookupTables,
  createTransactionMessage,
  getTransactionMessageSize,
  type Instruction,
  isSignerRole,
  setTransactionMessageConfig,
  setTransactionMessageFeePayerSigner,
  type TransactionMessage,
  type TransactionMessageWithFeePayerSigner,
  type TransactionSigner,
} from '@solana/kit';
import {
  getSetComputeUnitLimitInstruction,
  getSetComputeUnitPriceInstruction,
} from '@solana-program/compute-budget';

import { MAX_ACCOUNTS, MAX_COMPUTE_UNITS } from '../model/compute.js';
import { divide, min } from '../model/integer.js';
import { addressesIn, type Opened } from '../model/step.js';

/** What all of a journey's transactions share. */
export type Envelope = {
  payer: TransactionSigner;
  version: 0 | 1;
  lookupTables: AddressesByLookupTableAddress;
  /** In micro-lamports. */
  computeUnitPrice: bigint;
};

export type JourneyTransaction = Envelope & {
  /** Without the compute budget: `toMessage` and `withBudget` add it. */
  instructions: Instruction[];
  computeUnits: number;
  /** What a price that moves within the slippage can add to a simulation's units. */
  headroomUnits: number;
  opens: Opened[];
};

const MAX_BYTES = [1_232, 4_096] as const;
const MAX_LOADED_BYTES = 64 * 1024 * 1024;
const LAMPORTS_PER_SIGNATURE = 5_000n;
/** A simulation's units vary by a few hundredths with the numbers that the programs meet. */
const VARIATION_DIVISOR = 32;
/** What it takes to log an error, so that a failure has its own name. */
const ERROR_UNITS = 3_000;

/** Sets the compute limit from what a simulation used. The fee never rises: a higher limit gets a lower price. */
export function fitTo(transaction: JourneyTransaction, simulatedUnits: number): JourneyTransaction {
  const margin = Math.floor(simulatedUnits / VARIATION_DIVISOR) + ERROR_UNITS + transaction.headroomUnits;
  const computeUnits = Math.min(simulatedUnits + margin, MAX_COMPUTE_UNITS);
  const affordable =
    (transaction.computeUnitPrice * BigInt(transaction.computeUnits)) / BigInt(computeUnits || 1);
  return { ...transaction, computeUnits, computeUnitPrice: min(transaction.computeUnitPrice, affordable) };
}

/** The instructions as they are sent. Version 1 has its budget in the header instead. */
export function withBudget({
  version,
  instructions,
  computeUnits,
  computeUnitPrice,
}: JourneyTransaction): Instruction[] {
  if (version === 1) return instructions;
  const price =
    computeUnitPrice > 0n ? [getSetComputeUnitPriceInstruction({ microLamports: computeUnitPrice })] : [];
  return [getSetComputeUnitLimitInstruction({ units: computeUnits }), ...price, ...instructions];
}

/** Complete but for its lifetime. */
export function toMessage(
  transaction: JourneyTransaction,
): TransactionMessage & TransactionMessageWithFeePayerSigner {
  const { payer, version, computeUnits, lookupTables } = transaction;
  const empty =
    version === 0
      ? createTransactionMessage({ version })
      : setTransactionMessageConfig(
          {
            computeUnitLimit: computeUnits,
            loadedAccountsDataSizeLimit: MAX_LOADED_BYTES,
            priorityFeeLamports: priorityFee(transaction) || undefined,
          },
          createTransactionMessage({ version }),
        );
  const message = appendTransactionMessageInstructions(
    withBudget(transaction),
    setTransactionMessageFeePayerSigner(payer, empty),
  );
  return message.version === 0
    ? compressTransactionMessageUsingAddressLookupTables(message, lookupTables)
    : message;
}

export function networkFee(transaction: JourneyTransaction): bigint {
  const signers = transaction.instructions.flatMap(({ accounts = [] }) =>
    accounts.filter(({ role }) => isSignerRole(role)),
  );
  const { size } = new Set([transaction.payer, ...signers].map(({ address }) => address));
  return BigInt(size) * LAMPORTS_PER_SIGNATURE + priorityFee(transaction);
}

export function fits(transaction: JourneyTransaction): boolean {
  return spareBytes(transaction) >= 0;
}

/** What a wallet may still add, after a priority fee. Below zero if it has too many bytes or accounts. */
export function spareBytes(transaction: JourneyTransaction): number {
  const priced = { ...transaction, computeUnitPrice: 1n };
  // Compiling throws if there are too many accounts.
  if (addressesIn(withBudget(priced)).add(transaction.payer.address).size > MAX_ACCOUNTS) return -1;
  return MAX_BYTES[transaction.version] - getTransactionMessageSize(toMessage(priced));
}

function priorityFee({
  computeUnits,
  computeUnitPrice,
}: Pick<JourneyTransaction, 'computeUnits' | 'computeUnitPrice'>): bigint {
  return divide(BigInt(computeUnits) * computeUnitPrice, 1_000_000n, 'up');
}

/** The most that one of a journey's transactions pays: two signatures, and the highest compute limit. */
export function mostFee({ computeUnitPrice }: Envelope): bigint {
  return 2n * LAMPORTS_PER_SIGNATURE + priorityFee({ computeUnits: MAX_COMPUTE_UNITS, computeUnitPrice });
}
