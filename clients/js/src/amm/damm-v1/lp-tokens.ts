// A wallet's LP tokens of one pool, in whichever of its accounts they are.
import type { Address } from '@solana/kit';
import { getTransferCheckedInstruction } from '@solana-program/token-2022';

import * as compute from '../../model/compute.js';
import { excess, min, sum } from '../../model/integer.js';
import { type Step, step } from '../../model/step.js';
import type { Context } from '../../chain/context.js';
import {
  accountOf,
  findBalances,
  findTokenAccount,
  type Token,
  type TokenAccount,
} from '../../chain/token.js';
import type { DammV1 } from './pool.js';

/** `accounts` are the associated one if it exists, then the fullest. */
export type LpTokens = { associated: TokenAccount | undefined; accounts: TokenAccount[] };

/** Anyone can give a wallet more accounts, so one transaction draws on only this many. */
const MAX_LP_ACCOUNTS = 4;
/** For the same reason, it passes over one with less than this part of the whole. */
const DUST_DIVISOR = 100_000n;

export function loadLpTokens({ reader, lpToken }: DammV1, owner: Address): LpTokens {
  const address = accountOf(lpToken, owner);
  const [associated, found] = reader.all(
    () => findTokenAccount(reader, address),
    () => findBalances(reader, owner, lpToken.program, lpToken.mint),
  );
  return {
    associated,
    accounts: [associated ?? [], found.filter(({ stored }) => stored.address !== address)].flat(),
  };
}

export function heldIn(accounts: readonly TokenAccount[]): bigint {
  return sum(accounts.map(({ amount }) => amount));
}

/** Those that one withdrawal draws on. It burns from the first. */
export function withinReach(accounts: readonly TokenAccount[]): TokenAccount[] {
  const dust = heldIn(accounts) / DUST_DIVISOR;
  return accounts.filter(({ amount }, index) => index === 0 || amount > dust).slice(0, MAX_LP_ACCOUNTS);
}

/** The transfers after which the first account holds `lpTokens`. */
export function gather(
  { owner }: Context,
  token: Token,
  [first, ...others]: TokenAccount[],
  lpTokens: bigint,
): Step[] {
  let missing = excess(lpTokens, first?.amount ?? 0n);
  return others.flatMap(({ stored, amount: held }) => {
    const amount = min(held, missing);
    missing -= amount;
    if (!first || amount === 0n) return [];
    const transfer = {
      ...token,
      source: stored.address,
      destination: first.stored.address,
      authority: owner,
      amount,
    };
    return step(getTransferCheckedInstruction(transfer, { programAddress: token.program }), compute.SMALL);
  });
}
