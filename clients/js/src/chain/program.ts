// Zap's instructions around a balance record, as steps.
import type { Address, Instruction } from '@solana/kit';

import * as zap from '../generated/zap/index.js';
import { RECORD, RELAY } from '../model/compute.js';
import { type Step, step, withRemaining } from '../model/step.js';
import { type Context, recordOf, walletOf } from './context.js';
import type { Token } from './token.js';

/** A budget, or a part of the gain that leaves its record open. */
export type Spending = zap.BudgetArgs | { part: bigint; whole: bigint };

/** `given` of what the account holds counts as gain. */
export function record(context: Context, tokenAccount: Address, given = 0n): Step {
  const input = {
    record: recordOf(context, tokenAccount),
    tokenAccount,
    owner: context.owner,
    payer: context.owner,
  };
  return step(
    given > 0n
      ? zap.getRecordBudgetInstruction({ ...input, amount: given }, context)
      : zap.getRecordBalanceInstruction(input, context),
    RECORD,
  );
}

export function checkGain(context: Context, tokenAccount: Address, minGain: bigint): Step {
  return step(
    zap.getCheckGainInstruction({ ...closing(context, tokenAccount), tokenAccount, minGain }, context),
    RELAY,
  );
}

export function closeRecord(context: Context, tokenAccount: Address): Step {
  return step(zap.getCloseBalanceRecordInstruction(closing(context, tokenAccount), context), RELAY);
}

/** Runs `swap` for an amount that Zap works out. Its own rate is left open, since the sink bounds the whole result. */
export function relay(
  context: Context,
  swap: Instruction,
  tokens: { input: Token; output: Token },
  spending: Spending,
): Instruction {
  const source = walletOf(context, tokens.input);
  const input = {
    ...closing(context, source),
    source,
    destination: walletOf(context, tokens.output),
    ammProgram: swap.programAddress,
    payloadData: swap.data ?? new Uint8Array(),
  };
  const anyRate = { minAmountOut: 0n, perAmountIn: 1n };
  const record = 'part' in spending || spending.__kind === 'Gain' ? input.record : undefined;
  const relayed =
    'part' in spending
      ? zap.getZapOutPartInstruction({ ...input, ...spending }, context)
      : zap.getZapOutCheckedInstruction({ ...input, ...anyRate, record, budget: spending }, context);
  // The route may hold its own signer object for the owner, and a message allows only one.
  const accounts = swap.accounts?.map((meta) =>
    meta.address === context.owner.address ? { address: meta.address, role: meta.role } : meta,
  );
  return withRemaining(relayed, accounts ?? []);
}

function closing(
  context: Context,
  tokenAccount: Address,
): Pick<zap.CheckGainInput, 'record' | 'owner' | 'rentReceiver'> {
  return {
    record: recordOf(context, tokenAccount),
    owner: context.owner,
    rentReceiver: context.owner.address,
  };
}
