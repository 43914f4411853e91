// Names what would stop a token from moving, before anything is sent.
import type { Address } from '@solana/kit';

import { PlanError } from '../model/error.js';
import { type Context, walletOf } from './context.js';
import { extensionOf, FROZEN, SYMPTOMS } from './extensions.js';
import { asTokenAccount, type Token } from './token.js';

/** A transfer between the wallet and a pool. It is served if its program passes a hook its accounts, and sends a memo. */
export type Transfer = { isIncoming: boolean; isServed: boolean | undefined };

const OBSTACLES = {
  AccountFrozen: "is frozen, or would be created frozen; only the mint's freeze authority can thaw it",
  AccountNotOwned: 'now belongs to another owner',
  MemoRequired: 'requires a memo with every transfer in, and only DLMM sends one; turn the requirement off',
  CpiGuardEnabled: 'has its CPI guard on, so no program can spend from it; turn the guard off',
  ConfidentialOnly: 'accepts only confidential transfers; allow non-confidential credits',
  MintPaused: 'is paused; wait until its authority resumes it',
  NonTransferable: 'cannot be transferred',
  HookNotSupported: 'has a transfer hook, and only DLMM passes a hook its accounts',
};

/** Checks the mint, and the owner's associated account as it is or as it would be created. */
export function checkUsable(context: Context, token: Token, { isIncoming, isServed }: Transfer): void {
  refuseIf(token.mint, {
    MintPaused: SYMPTOMS.MintPaused(token.stored),
    NonTransferable: SYMPTOMS.NonTransferable(token.stored),
    HookNotSupported: token.hookProgram !== undefined && !isServed,
  });
  const address = walletOf(context, token);
  const account = asTokenAccount(context.reader.find(address));
  if (!account)
    return refuseIf(address, {
      AccountFrozen: extensionOf(token.stored, 'defaultAccountState')?.[0] === FROZEN,
    });
  refuseIf(address, {
    AccountNotOwned: account.owner !== context.owner.address,
    AccountFrozen: SYMPTOMS.AccountFrozen(account.stored),
    CpiGuardEnabled: SYMPTOMS.CpiGuardEnabled(account.stored) && !isIncoming,
    MemoRequired: SYMPTOMS.MemoRequired(account.stored) && isIncoming && !isServed,
    ConfidentialOnly: SYMPTOMS.NonConfidentialTransfersDisabled(account.stored) && isIncoming,
  });
}

export function refuseIf(
  account: Address,
  obstacles: Partial<Record<keyof typeof OBSTACLES, boolean>>,
): void {
  const code = (Object.keys(obstacles) as (keyof typeof OBSTACLES)[]).find((each) => obstacles[each]);
  if (code) throw new PlanError(code, `${account} ${OBSTACLES[code]}`, account);
}

export function checkVault({ reader }: Context, vault: Address): void {
  const stored = reader.find(vault);
  refuseIf(vault, { AccountFrozen: stored && SYMPTOMS.AccountFrozen(stored) });
}
