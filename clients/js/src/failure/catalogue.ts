// Errors' names and what to do about them, from the same files as the Rust client's.
import type { Address } from '@solana/kit';

import { ADVICE, ANCHOR_ERRORS, PROGRAM_ERRORS, ZAP_ERRORS } from '../generated/errors.js';

const FIRST_ANCHOR_PROGRAM_ERROR = 6_000;

export function programName(zap: Address, program: Address): string {
  return PROGRAM_ERRORS[program]?.name ?? (program === zap ? 'Zap' : `program ${program}`);
}

/** The name of `program`'s error `number`, with its message if it is Zap's. */
export function lookUp(
  zap: Address,
  program: Address,
  number: number,
): { name: string; message?: string } | undefined {
  const known = PROGRAM_ERRORS[program];
  const first = program === zap ? FIRST_ANCHOR_PROGRAM_ERROR : known?.first;
  if (first === undefined) return undefined;
  const own = program === zap ? ZAP_ERRORS[number - first] : undefined;
  const name = number < first ? ANCHOR_ERRORS[number] : known?.errors.split(' ')[number - first];
  return own ?? (name ? { name } : undefined);
}

export function codeOf(name: string): string {
  return Object.hasOwn(ADVICE.aliases, name) ? (ADVICE.aliases[name] ?? name) : name;
}

/** The cause, if the code is a known one, and what to do. */
export function adviceOn(code: string): { cause?: string; advice: string } {
  return ADVICE.known.find(({ codes }) => codes.includes(code)) ?? { advice: ADVICE.otherwise };
}

/** "InvalidBinId" as "Invalid bin id". */
export function inWords(name: string): string {
  return name.replace(
    /([a-z])([A-Z])/g,
    (_, last: string, first: string) => `${last} ${first.toLowerCase()}`,
  );
}
