// The two ends of a journey: what it yields, and where that goes.
import { mintNotInPool, PlanError, positionRequired, tooLarge } from '../model/error.js';
import { mapPair } from '../model/pair.js';
import { widthOf } from '../model/range.js';
import type { Deposit, Funds, Withdrawal } from '../model/request.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import type { Context } from '../chain/context.js';
import { loadToken } from '../chain/token.js';
import type { SourcePosition } from '../amm/deposit.js';
import { loadPool, poolOf } from '../amm/index.js';
import type { Pool } from '../amm/pool.js';
import { FULL_PART, NO_PART_LIMIT, type PartLimit } from '../amm/withdrawal.js';
import { balanceOf, type Destination } from '../route/endpoints.js';
import type { Agreement } from './agreement.js';
import { checkWithdrawal, compounds, maySwap } from './checks.js';
import type { Journey } from './journey.js';
import { Inputs } from './source.js';

/**
 * What is planned: the journey in a `single` transaction, as much of a close or a move as a `separate` one holds, a
 * quote of the `whole` as if one transaction held it, or a `part` under an agreement.
 */
export type Scope = 'single' | 'separate' | 'whole' | 'part';

/** A part's place under its agreement. `keepsPrices` is false for a new quote of the rest. */
export type Agreed = { agreement: Agreement; laterParts: number; keepsPrices: boolean };

/** Wrapped SOL that a later part may spend stays in its account, where it can be counted. */
export function keepsSolWrapped({ laterParts, agreement }: Agreed): boolean {
  return laterParts > 0 && agreement.limits.prices.has(WRAPPED_SOL);
}

/** One try at a plan, with what the earlier ones have shown. */
export type Attempt = {
  context: Context;
  journey: Journey;
  scope: Scope;
  agreed?: Agreed;
  /** What a share of SOL leaves in the wallet. */
  keptLamports: bigint;
  /** How many of `PART_SIZES` have proved too large. */
  shrinkings: number;
};

type Ends = { inputs: Inputs; destination: Destination };

/** The sizes of part that are tried in turn, in percent of the largest. */
export const PART_SIZES = [100, 80, 55, 25];

export function endsOf(attempt: Attempt): Ends {
  const { context, journey, scope, agreed } = attempt;
  const { source, sink } = journey;
  const named = sink.kind === 'position' ? sink.pool : undefined;
  const target = named && loadPool(context.reader, named, context.owner.address);
  const ends =
    source.kind === 'wallet'
      ? walletEnds(attempt, source.funds, target)
      : positionEnds(attempt, source, target);
  ends.inputs.isEstimate = scope === 'whole';
  ends.inputs.keepsSolWrapped = agreed !== undefined && keepsSolWrapped(agreed);
  return ends;
}

function walletEnds(attempt: Attempt, funds: readonly Funds[], pool: Pool | undefined): Ends {
  const { context, journey, scope, agreed } = attempt;
  const { sink, venues = [] } = journey;
  const third = funds.find(({ mint }) => mint !== pool?.tokens.a.mint && mint !== pool?.tokens.b.mint);
  if (pool && third && (venues.length === 0 || !maySwap(sink)))
    throw mintNotInPool(loadToken(context.reader, third.mint).mint);
  const inputs = Inputs.ofWallet(context, funds, attempt.keptLamports);
  const { limits, itinerary } = agreed?.agreement ?? {};
  for (const mint of limits?.prices.keys() ?? [])
    inputs.balance(loadToken(context.reader, mint)).isReward = itinerary?.rewards.includes(mint);
  inputs.sourceWidth = itinerary?.sourceWidth;
  if (agreed && sink.kind === 'token')
    return { inputs, destination: { output: loadToken(context.reader, sink.mint) } };
  // No pool would give a journey from the wallet to the wallet a price, and so a cost.
  if (sink.kind !== 'position') throw positionRequired();
  if (!pool) throw new PlanError('InvalidAmount', 'A deposit from the wallet needs a pool');
  const from = { width: inputs.sourceWidth, isWhole: scope === 'whole' };
  const held = mapPair(pool.tokens, ({ mint }) => balanceOf(inputs, mint)?.amount ?? 0n);
  const target = maySwap(sink)
    ? pool.depositTarget(context, sink, from)
    : pool.unswappedTarget(context, sink, held, from);
  return { inputs, destination: { target } };
}

function positionEnds(attempt: Attempt, withdrawal: Withdrawal, named: Pool | undefined): Ends {
  const { context, journey, scope } = attempt;
  const { reader, owner } = context;
  const { sink } = journey;
  if (!maySwap(sink))
    throw new PlanError('InvalidAmount', 'Only a deposit from the wallet can go without a swap');
  const address = withdrawal.pool ?? poolOf(reader, withdrawal.position, owner.address);
  const pool = loadPool(reader, address, owner.address);
  if (withdrawal.position === address && pool.kind !== 'dammV1') throw positionRequired();
  const from = sink.kind === 'position' ? sourcePosition(attempt, pool, withdrawal, sink) : {};
  const limit = limitOf(attempt, named ?? pool, from);
  checkWithdrawal(withdrawal);
  let planned = pool.withdraw(context, withdrawal, limit);
  const withdrawals = planned.partsLeft + 1;
  if (withdrawals > 1 && scope === 'single') throw tooLarge();
  if (withdrawals > 1 && scope === 'whole') planned = pool.withdraw(context, withdrawal, NO_PART_LIMIT);
  from.share &&= planned.share;

  const inputs = Inputs.ofPosition(context, { pool, planned }, withdrawal, compounds(journey));
  inputs.withdrawals = withdrawals;
  inputs.sourceWidth = from.width;
  const entered = named && named.address !== address ? named : planned.after;
  const destination = {
    output: sink.kind === 'token' ? loadToken(reader, sink.mint) : undefined,
    target: sink.kind === 'position' ? entered.depositTarget(context, sink, from) : undefined,
  };
  return { inputs, destination };
}

/** A deposit in the same transaction leaves less room for the withdrawal. */
function limitOf(
  { context, journey, scope, shrinkings }: Attempt,
  target: Pool,
  from: SourcePosition,
): PartLimit {
  const { sink } = journey;
  const dividesAny = scope === 'whole' || scope === 'part';
  const limit =
    (!dividesAny && sink.kind === 'position' && target.partLimit?.(context, sink, from)) || FULL_PART;
  const computeUnits = Math.floor(limit.computeUnits / 100) * (PART_SIZES[shrinkings] ?? 0);
  return { ...limit, computeUnits, dividesAny };
}

function sourcePosition(
  attempt: Attempt,
  pool: Pool,
  withdrawal: Withdrawal,
  deposit: Deposit,
): SourcePosition {
  const { context, journey, scope } = attempt;
  const { position, bins, closes } = withdrawal;
  const { range } = pool.describe(context.owner.address, position);
  const isSameHolding = pool.kind === 'dammV1' && (deposit.pool ?? pool.address) === pool.address;
  if (closes && (isSameHolding || deposit.position === position))
    throw new PlanError('InvalidRange', 'A position cannot move into itself');
  return {
    width: range && widthOf(range),
    bins,
    share: closes && range ? 1 : undefined,
    isCompounding: compounds(journey),
    movesSeparately: closes && range && !journey.followsAgreement,
    isWhole: scope === 'whole',
  };
}
