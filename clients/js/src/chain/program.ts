// Zap's instructions around a balance record, as steps.
import type { Address, Instruction } from '@solana/kit';

import * as zap from '../generated/zap/index.js';
import { RECORD, RELAY } from '../model/compute.js';
import { type Step, step, withRemaining } from '../model/step.js';
import { JUPITER_PROGRAM } from './addresses.js';
import { type Context, recordOf, sharedIndexOf } from './context.js';

/** It needs no rent, and lasts for one transaction. `given` of what the account holds counts as gain. */
export function record(context: Context, tokenAccount: Address, given = 0n): Step {
  const accounts = { record: recordOf(context, tokenAccount), tokenAccount, owner: context.owner };
  const args = { sharedIndex: sharedIndexOf(context, tokenAccount) ?? null, budget: given || null };
  return step(zap.getRecordTransientInstruction({ ...accounts, ...args }, context), RECORD);
}

export function checkGain(context: Context, tokenAccount: Address, minGain: bigint): Step {
  const { owner } = context;
  const accounts = {
    record: recordOf(context, tokenAccount),
    tokenAccount,
    owner,
    rentReceiver: owner.address,
  };
  return step(zap.getCheckGainInstruction({ ...accounts, minGain }, context), RELAY);
}

/** Wraps `swap`, which spends from `source` and may be quoted for any amount. */
export function zapSwap(
  context: Context,
  source: Address,
  swap: Step,
  amount: zap.SwapAmountArgs,
): Instruction {
  const { owner } = context;
  const {
    programAddress: ammProgram,
    accounts = [],
    data: payloadData = new Uint8Array(),
  } = swap.instruction;
  // The program can write a pool's swap by itself, if nothing follows the amount.
  const isPoolSwap = ammProgram !== JUPITER_PROGRAM && !swap.opens && !payloadData.subarray(16).some(Boolean);
  const route: zap.SwapRouteArgs = isPoolSwap
    ? { __kind: 'Pool' }
    : { __kind: 'Payload', payloadData, maxLamports: swap.opens?.rent ?? 0n };
  const record = amount.__kind === 'Exact' ? undefined : recordOf(context, source);
  return withRemaining(
    zap.getZapSwapInstruction({ owner, ammProgram, record, amount, route }, context),
    // The route may hold its own signer object for the owner, and a message allows only one.
    accounts.map((meta) =>
      meta.address === owner.address ? { address: meta.address, role: meta.role } : meta,
    ),
  );
}
