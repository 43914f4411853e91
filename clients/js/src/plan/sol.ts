// The wallet's SOL: whether it pays for the journey, what is left, and what stays wrapped.
import { PlanError } from '../model/error.js';
import { excess, max, min, sum } from '../model/integer.js';
import { amountOf, type Quote, solPaid } from '../model/quote.js';
import { warning } from '../model/warning.js';
import { addressAt, WRAPPED_SOL } from '../chain/addresses.js';
import { type Context, rentOf, walletOf } from '../chain/context.js';
import { formatAmount, SOL } from '../chain/display.js';
import { TOKEN_ACCOUNT_BYTES } from '../chain/extensions.js';
import { findTokenAccount, type Token } from '../chain/token.js';
import type { Assembled, Planning } from './assembly.js';
import type { Journey } from './journey.js';

/**
 * What a plan does with the owner's associated account for wrapped SOL. The last transaction opens and closes a
 * `temporary` one. One that the wallet had is `kept`, or `closed` with `balance` in it if the user asks.
 */
export type WrappedSol = { fate: 'unused' | 'temporary' | 'kept' | 'closed'; rent: bigint; balance: bigint };

/** What a share of SOL leaves beside the journey's own needs: enough to leave the position again. */
const SPARE_LAMPORTS = 10_000_000n;
/** Leaving a position may open a token account for wrapped SOL, and one for a reward. */
const EXIT_TOKEN_ACCOUNTS = 2n;
/** Its signature, and a modest priority fee. */
const EXIT_FEE_LAMPORTS = 100_000n;
const CLOSE_AUTHORITY_OFFSET = 129;

/** In lamports. */
export class SolShortfall extends PlanError {
  constructor(
    readonly held: bigint,
    readonly needed: bigint,
  ) {
    const [short, has, takes] = [needed - held, held, needed].map((lamports) => formatAmount(SOL, lamports));
    super(
      'InsufficientFunds',
      `The wallet is ${short} SOL short: it holds ${has}, and with rent, fees and a reserve this takes ${takes}`,
    );
  }
}

export function spendsShareOfSol({ source }: Journey): boolean {
  return (
    source.kind === 'wallet' &&
    source.funds.some(({ mint, amount }) => mint === WRAPPED_SOL && typeof amount === 'object')
  );
}

export function wrappedSolOf(context: Context, sol: Token | undefined, unwraps = false): WrappedSol {
  const account = sol && findTokenAccount(context.reader, walletOf(context, sol));
  if (!sol) return { fate: 'unused', rent: 0n, balance: 0n };
  if (!account) return { fate: 'temporary', rent: rentOf(context, TOKEN_ACCOUNT_BYTES), balance: 0n };
  const { data, lamports } = account.stored;
  const closer = data[CLOSE_AUTHORITY_OFFSET] ? addressAt(data, CLOSE_AUTHORITY_OFFSET + 4) : account.owner;
  const fate = unwraps && closer === context.owner.address ? 'closed' : 'kept';
  return { fate, rent: excess(lamports, account.amount), balance: account.amount };
}

/**
 * Refuses a journey that the wallet cannot pay for, and adds to the quote what becomes of its SOL. `keptLamports` is
 * what a share of SOL was told to leave in the wallet.
 */
export function checkSol(
  { context, inputs, journey }: Planning,
  assembled: Assembled,
  quote: Quote,
  keptLamports: bigint,
): void {
  const { sol, deposited, warnings } = quote;
  const held = context.reader.lamports(context.owner.address);
  const wrapped = sum(inputs.funding.map((each) => each.wrapped));
  const wrapsShare = spendsShareOfSol(journey) && wrapped > 0n;
  // A wallet may not be left under its own rent.
  const floor = wrapsShare ? SPARE_LAMPORTS : rentOf(context, 0);
  const wrappingRent = assembled.wrappedSol.fate === 'temporary' ? assembled.wrappedSol.rent : 0n;
  // In parts, the wrapped SOL account outlasts a transaction, at whose end the wallet needs its own rent too.
  const heldRent = wrappingRent + (inputs.isEstimate ? rentOf(context, 0) : 0n);
  const overhead = solPaid(sol) - min(assembled.lateRent, sol.returnedRent) + max(heldRent, floor);
  // If no share is small enough, this one was planned only to learn the rent and the fees.
  const needed = wrapsShare && keptLamports >= held ? max(overhead, held + 1n) : overhead + wrapped;
  if (needed > held) throw new SolShortfall(held, needed);

  const left = excess(
    held + unwrappedBy(assembled.wrappedSol, quote) + sol.returnedRent,
    solPaid(sol) + wrapped,
  );
  const toLeave =
    rentOf(context, 0) + EXIT_TOKEN_ACCOUNTS * rentOf(context, TOKEN_ACCOUNT_BYTES) + EXIT_FEE_LAMPORTS;
  if (deposited && left < toLeave) warnings.push(warning({ code: 'LowSol', left, needed: toLeave }));
}

/** Adds to the quote the rent that unwrapping returns, or a warning that SOL stays wrapped. */
function unwrappedBy({ fate, rent, balance }: WrappedSol, quote: Quote): bigint {
  const received = amountOf(quote.received, WRAPPED_SOL);
  if (fate === 'closed') {
    quote.sol.returnedRent += rent;
    // What the journey spends comes out of that balance first.
    return received + excess(balance, amountOf(quote.spent, WRAPPED_SOL));
  }
  if (fate === 'kept' && received >= (quote.deposited ? EXIT_FEE_LAMPORTS : 1n))
    quote.warnings.push(warning({ code: 'StaysWrapped', amount: received }));
  return fate === 'temporary' ? received : 0n;
}
