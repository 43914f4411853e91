// The owner's token accounts, and wrapping SOL.
import type { Address } from '@solana/kit';
import { getTransferSolInstruction } from '@solana-program/system';
import { getSyncNativeInstruction, getTransferCheckedInstruction } from '@solana-program/token-2022';

import * as compute from '../model/compute.js';
import { PlanError } from '../model/error.js';
import { excess, max, min, portion } from '../model/integer.js';
import type { Funds } from '../model/request.js';
import { checkBps } from '../model/slippage.js';
import { type Step, step, withRemaining } from '../model/step.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import { closeTokenAccount, type Context, createTokenAccount, walletOf } from '../chain/context.js';
import { formatAmount } from '../chain/display.js';
import { SYMPTOMS } from '../chain/extensions.js';
import { loadTokenInfo } from '../chain/metadata.js';
import { wrongAccount } from '../chain/reader.js';
import { asTokenAccount, findTokenAccount, loadToken, type Token } from '../chain/token.js';
import { net } from '../chain/transfer-fee.js';
import { hookAccounts } from '../chain/transfer-hook.js';
import { checkUsable, refuseIf } from '../chain/usability.js';
import type { Draft } from './packing.js';
import { type WrappedSol, wrappedSolOf } from './sol.js';

/** An amount that the wallet gives, brought into the associated account. */
export type Funding = {
  token: Token;
  amount: bigint;
  /** Of `amount`, after the transfer from another account. */
  arriving: bigint;
  /** The lamports that it wraps. */
  wrapped: bigint;
  steps: Step[];
};

/** SOL that is already wrapped is used first. A share of SOL leaves `keptLamports` unwrapped. */
export function fund(context: Context, funds: Funds, keptLamports: bigint): Funding {
  const { reader, owner } = context;
  const token = loadToken(reader, funds.mint);
  const [{ mint, program: programAddress, decimals }, destination] = [token, walletOf(context, token)];
  const source = funds.account === destination ? undefined : funds.account;
  const balance = source
    ? balanceOfOther(context, token, source)
    : (findTokenAccount(reader, destination)?.amount ?? 0n);
  const lamports = mint === WRAPPED_SOL && !source ? reader.lamports(owner.address) : 0n;
  const held = balance + lamports;
  const amount =
    typeof funds.amount === 'bigint'
      ? funds.amount
      : shareOf(held, funds.amount.shareBps, keptLamports, lamports);
  if (held < amount) {
    const info = loadTokenInfo(reader, mint);
    const [has, needs] = [held, amount].map((each) => formatAmount(info, each));
    const hint = 'Only the associated token account counts, unless another is named';
    throw new PlanError(
      'InsufficientFunds',
      `The wallet holds ${has} ${info.label}, and the zap needs ${needs}. ${hint}`,
      source ?? destination,
    );
  }

  const funding: Funding = { token, amount, arriving: amount, wrapped: excess(amount, balance), steps: [] };
  if (source) {
    checkUsable(context, token, { isIncoming: true, isServed: token.hookProgram !== undefined });
    const transfer = getTransferCheckedInstruction(
      { source, mint, destination, authority: owner, amount, decimals },
      { programAddress },
    );
    const hooks = hookAccounts(reader, token, owner.address, { account: source, authority: owner.address });
    const steps = [step(withRemaining(transfer, hooks), compute.plus(compute.SMALL, compute.HOOK))];
    return { ...funding, steps, arriving: net(token.transferFee, amount) };
  }
  if (funding.wrapped === 0n) return funding;
  const sync = getSyncNativeInstruction({ account: destination }, { programAddress });
  const wrapping = [
    getTransferSolInstruction({ source: owner, destination, amount: funding.wrapped }),
    // Without the rent sysvar, which is optional and takes room.
    { ...sync, accounts: sync.accounts.slice(0, 1) },
  ];
  return { ...funding, steps: wrapping.map((instruction) => step(instruction, compute.SMALL)) };
}

/** Of nothing it is one base unit, so that the wallet is found to be short. */
function shareOf(held: bigint, bps: number, keptLamports: bigint, lamports: bigint): bigint {
  const [share, spendable] = [portion(held, checkBps('shareBps', bps)), held - min(keptLamports, lamports)];
  // The plan goes on, so that its refusal can name the rent and the fees.
  if (spendable === 0n && lamports > 0n) return max(share, 1n);
  return spendable === 0n ? 1n : min(share, spendable);
}

function balanceOfOther({ reader, owner }: Context, token: Token, address: Address): bigint {
  const role = 'token account of that mint';
  const account = asTokenAccount(reader.require(address, role));
  if (account?.mint !== token.mint || account.stored.owner !== token.program)
    throw wrongAccount(address, role);
  refuseIf(address, {
    AccountNotOwned: account.owner !== owner.address,
    AccountFrozen: SYMPTOMS.AccountFrozen(account.stored),
  });
  return account.amount;
}

/** Creates the missing accounts around the core, and unwraps SOL after it. */
export function openAccounts(
  context: Context,
  draft: Draft,
  tokens: readonly Token[],
  wanted: { unwraps?: boolean; keepsWrapped: boolean },
): WrappedSol {
  const { reader, owner } = context;
  const create = (token: Token): Step => createTokenAccount(context, token, owner.address, 'tokenAccount');
  reader.want(tokens.map((token) => walletOf(context, token)));
  const distinct = [...new Map(tokens.map((token) => [token.mint, token])).values()];
  const sol = distinct.find(({ mint }) => mint === WRAPPED_SOL);
  const missing = distinct.filter(
    (token) => token !== sol && !findTokenAccount(reader, walletOf(context, token)),
  );
  draft.setup.unshift(...missing.map(create));

  const wrappedSol = wrappedSolOf(context, sol, wanted.unwraps);
  if (sol && wrappedSol.fate === 'temporary' && wanted.keepsWrapped) {
    draft.setup.unshift(create(sol));
    return { ...wrappedSol, fate: 'kept' };
  }
  if (sol && wrappedSol.fate === 'temporary') draft.core.unshift({ ...create(sol), opens: undefined });
  if (sol && wrappedSol.fate !== 'kept') draft.core.push(closeTokenAccount(owner, sol));
  return wrappedSol;
}
