// Which program raised an error, and what it calls it.
import { type Address, isAddress } from '@solana/kit';

import { DYNAMIC_VAULT_PROGRAM_ADDRESS } from '../generated/vault/index.js';
import { loggedError } from '../chain/logs.js';
import { printable } from '../chain/text.js';
import { adviceOn, codeOf, lookUp } from './catalogue.js';
import { failedIndex, type FailedTransaction, fieldOf } from './index.js';

/** The runtime has no `program`. */
export type Raised = { program?: Address; name: string; message?: string };

const UNKNOWN = 'UnknownError';

/** The likeliest origin, and any others that cut logs leave possible. */
export function findOrigin(zap: Address, failed: FailedTransaction): [Raised, ...Raised[]] {
  const error = fieldOf(fieldOf(failed.error, 'InstructionError'), 1);
  if (error === undefined) return [{ name: variant(failed.error) }];
  const [instruction, logged] = [failed.instructions[failedIndex(failed)], failing(failed.logs)[0]];
  const program = logged ?? instruction?.programAddress;
  const number = Number(fieldOf(error, 'Custom'));
  if (Number.isNaN(number)) return [{ program, name: exhausted(failed.logs) ?? variant(error) }];

  // An error passes unchanged through its callers, so without logs it is any listed program's.
  const listed = logged ? [] : (instruction?.accounts ?? []).map(({ address }) => address);
  const named: Raised[] = [];
  for (const suspect of [...(program ? [program] : []), ...listed]) {
    const known = lookUp(zap, suspect, number);
    if (known && !named.some(({ name }) => name === known.name)) named.push({ program: suspect, ...known });
  }
  // The errors that have advice are the ones that a correct plan can meet.
  const lacksAdvice = ({ name }: Raised): number => Number(!adviceOn(codeOf(name)).cause);
  const [first, ...others] = named.sort((one, other) => lacksAdvice(one) - lacksAdvice(other));
  return [first ?? { program, ...unlisted(number, failed.logs) }, ...others];
}

/** From a program that is newer than the catalogue, a transfer hook or another exchange. */
function unlisted(number: number, logs: readonly string[]): Raised {
  const logged = loggedError(logs);
  if (logged && logged.name.length <= 64)
    return { name: logged.name, message: printable(logged.message, 200) };
  return { name: UNKNOWN, message: `A program refused with its error ${number}, for which it gives no name` };
}

/** Whether the failed transfer was out of a DAMM v1 vault, rather than out of the wallet. */
export function vaultWasPaying(logs: readonly string[]): boolean {
  const latest = logs.findLast((line) => /^Program log: Instruction: (Withdraw|Deposit)$/.test(line));
  return failing(logs)[1] === DYNAMIC_VAULT_PROGRAM_ADDRESS && Boolean(latest?.endsWith('Withdraw'));
}

/** Innermost first. Only the runtime writes a line that starts with "Program" and an address. */
function failing(logs: readonly string[]): Address[] {
  return logs
    .map((line) => /^Program (\w+) failed: /.exec(line)?.[1] ?? '')
    .filter((text) => isAddress(text));
}

/** The runtime reports both as `ProgramFailedToComplete`. */
function exhausted(logs: readonly string[]): string | undefined {
  if (logs.some((line) => line.includes('exceeded CUs meter'))) return 'ComputationalBudgetExceeded';
  return logs.some((line) => line.includes('out of memory')) ? 'OutOfMemory' : undefined;
}

/** An enum's variant is a string, or an object's only key. */
function variant(error: unknown): string {
  return printable(typeof error === 'string' ? error : (Object.keys(error ?? {})[0] ?? UNKNOWN), 64);
}
