// Reads an HTTP answer. Its compute budget, clean-up, tip and other instructions are never read or run.
import {
  type AccountMeta,
  AccountRole,
  type Address,
  getBase64Encoder,
  type Instruction,
  isAddress,
} from '@solana/kit';

import { PlanError } from '../../model/error.js';
import { MAX_U64 } from '../../model/integer.js';
import { printable } from '../../chain/text.js';
import type { JupiterRoute } from './index.js';

const LONGEST_REASON = 200;
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

export function timedOut(): PlanError {
  return new PlanError('JupiterTimeout', 'Jupiter did not answer in time');
}

export function unreachable(reason: string): PlanError {
  return new PlanError('JupiterUnreachable', `Could not reach Jupiter: ${reason}`);
}

export function noRoute(reason: string): PlanError {
  return new PlanError('JupiterNoRoute', `Jupiter has no route: ${printable(reason, LONGEST_REASON)}`);
}

export function routeFromResponse(status: number, text: string): JupiterRoute {
  if (status === 401 || status === 403)
    throw new PlanError('JupiterUnauthorized', 'Jupiter wants a valid API key');
  if (status === 429)
    throw new PlanError('JupiterRateLimited', 'Jupiter is rate-limiting; wait, and try again');
  if (status === 408 || status === 504) throw timedOut();
  if (status !== 200 && status !== 400) throw unreachable(`HTTP ${status}`);
  const body = fields(parse(text));
  if (typeof body.error === 'string') throw noRoute(body.error);
  if (status === 400) throw noRoute('it gave no reason');

  const tables = Object.entries(fields(body.addressesByLookupTableAddress));
  return {
    inputMint: address(body.inputMint),
    outputMint: address(body.outputMint),
    amountIn: amount(body.inAmount),
    amountOut: amount(body.outAmount),
    // A fraction, despite its name.
    priceImpactPpm:
      typeof body.priceImpactPct === 'string' ? Math.round(Number(body.priceImpactPct) * 1e6) || 0 : 0,
    instruction: instruction(body.swapInstruction),
    setup: list(body.setupInstructions ?? []).map(instruction),
    lookupTables: Object.fromEntries(
      tables.map(([key, entries]) => [address(key), list(entries).map(address)]),
    ),
  };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function malformed(expected: string): never {
  throw new PlanError('JupiterMalformed', `Jupiter's answer is malformed: ${expected} is missing or invalid`);
}

function fields(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : malformed('a list');
}

function address(value: unknown): Address {
  return typeof value === 'string' && isAddress(value) ? value : malformed('an address');
}

function amount(value: unknown): bigint {
  const isValid = typeof value === 'string' && /^\d{1,20}$/.test(value) && BigInt(value) <= MAX_U64;
  return isValid ? BigInt(value) : malformed('an amount');
}

function meta(value: unknown): AccountMeta {
  const { pubkey, isSigner, isWritable } = fields(value);
  if (typeof isSigner !== 'boolean' || typeof isWritable !== 'boolean') malformed("an account's role");
  const role = (isSigner ? AccountRole.READONLY_SIGNER : 0) | (isWritable ? AccountRole.WRITABLE : 0);
  return { address: address(pubkey), role };
}

function instruction(value: unknown): Instruction {
  const { programId, accounts, data } = fields(value);
  if (typeof data !== 'string' || data.length % 4 !== 0 || !BASE64.test(data))
    malformed("an instruction's data");
  return {
    programAddress: address(programId),
    accounts: list(accounts).map(meta),
    data: getBase64Encoder().encode(data),
  };
}
