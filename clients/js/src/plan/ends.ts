// A journey's source and sink, read in as few round trips as they allow.
import type { Address } from '@solana/kit';

import { mintNotInPool, PlanError, positionRequired } from '../model/error.js';
import { mapPair } from '../model/pair.js';
import { widthOf } from '../model/range.js';
import type { Deposit, Funds, Sink, Withdrawal } from '../model/request.js';
import { type Context, RENT } from '../chain/context.js';
import { DEPLOYMENT_TABLE } from '../chain/lookup-table.js';
import { loadToken, wantTokens } from '../chain/token.js';
import { positionOfNft } from '../amm/damm-v2/position.js';
import type { SourcePosition } from '../amm/deposit.js';
import { loadPool, mintsIn, poolOf } from '../amm/index.js';
import type { Pool } from '../amm/pool.js';
import { findPools } from '../amm/search.js';
import { FULL_PART } from '../amm/withdrawal.js';
import { balanceOf, type Destination, type SourcePool } from '../route/endpoints.js';
import { pairsOf } from '../route/search.js';
import type { Stages } from './assembly.js';
import { maySwap } from './checks.js';
import type { Journey } from './journey.js';
import { Inputs } from './source.js';

/** How a plan that did not work is made again. */
export type Adjustments = {
  /** What a share of SOL leaves in the wallet. */
  keptLamports: bigint;
  /** How many of `PART_SIZES` have proved too large. */
  shrinkings: number;
};

type Ends = Pick<Stages, 'inputs' | 'ends'>;

/** The sizes of part that are tried in turn, in percent of the largest. */
export const PART_SIZES = [100, 80, 55, 25];

/** Asks for all that the journey names, and for what that leads to, so that the stages seldom wait. */
export function prefetch(context: Context, { source, sink, venues = [] }: Journey): void {
  const { reader, owner } = context;
  const funds = source.kind === 'wallet' ? source.funds : [];
  const mints = [...funds, ...(sink.kind === 'token' ? [sink] : [])].map(({ mint }) => mint);
  wantTokens(
    reader,
    [
      ...mints,
      ...venues.flatMap((venue) => (venue.kind === 'route' ? [venue.inputMint, venue.outputMint] : [])),
    ],
    owner.address,
  );
  reader.want([owner.address, RENT, DEPLOYMENT_TABLE, ...funds.map(({ account }) => account)]);

  const pools = venues.map((venue): Address | undefined =>
    venue.kind === 'pool' ? venue.address : undefined,
  );
  for (const end of [source, sink]) {
    if (end.kind !== 'position') continue;
    const { position } = end;
    pools.push(end.pool);
    if (typeof position === 'string') reader.start(() => pools.push(poolOf(reader, position, owner.address)));
    else if (position)
      for (const key of [position.address, positionOfNft(position.address)])
        reader.start(() => poolOf(reader, key, owner.address));
  }
  for (const pool of pools)
    if (pool) reader.start(() => loadPool(reader, pool, owner.address).prefetch?.(context));
  // The searches need only the pools' mints, so they run beside the reads that the pools lead to.
  if (sink.kind !== 'bothTokens' && venues.some(({ kind }) => kind === 'search')) {
    const traded = new Set(mints);
    for (const pool of pools)
      if (pool) reader.start(() => mintsIn(reader, pool).forEach((mint) => traded.add(mint)));
    for (const wanted of pairsOf([...traded])) reader.start(() => findPools(reader, wanted));
  }
}

export function endsOf(context: Context, journey: Journey, adjustments: Adjustments): Ends {
  const { source, sink } = journey;
  const named = sink.kind === 'position' ? sink.pool : undefined;
  const pool = named && loadPool(context.reader, named, context.owner.address);
  return source.kind === 'wallet'
    ? walletEnds(context, journey, source.funds, pool, adjustments)
    : positionEnds(context, sink, source, pool, adjustments);
}

function walletEnds(
  context: Context,
  { sink, venues = [] }: Journey,
  funds: readonly Funds[],
  pool: Pool | undefined,
  { keptLamports }: Adjustments,
): Ends {
  const third = funds.find(({ mint }) => mint !== pool?.tokens.a.mint && mint !== pool?.tokens.b.mint);
  if (pool && third && (venues.length === 0 || !maySwap(sink)))
    throw mintNotInPool(loadToken(context.reader, third.mint).mint);
  const inputs = Inputs.ofWallet(context, funds, keptLamports);
  // No pool would give a journey from the wallet to the wallet a price, and so a cost.
  if (sink.kind !== 'position') throw positionRequired();
  if (!pool) throw new PlanError('InvalidAmount', 'A deposit from the wallet needs a pool');
  const held = mapPair(pool.tokens, ({ mint }) => balanceOf(inputs, mint)?.amount ?? 0n);
  const target = maySwap(sink)
    ? pool.depositTarget(context, sink, {})
    : pool.unswappedTarget(context, sink, held);
  return towards(inputs, { target });
}

/** A move's deposit limits how much each part withdraws. */
function positionEnds(
  context: Context,
  sink: Sink,
  withdrawal: Withdrawal,
  named: Pool | undefined,
  { shrinkings }: Adjustments,
): Ends {
  const { reader, owner } = context;
  if (!maySwap(sink))
    throw new PlanError('InvalidAmount', 'Only a deposit from the wallet can go without a swap');
  const address = withdrawal.pool ?? poolOf(reader, withdrawal.position, owner.address);
  const pool = loadPool(reader, address, owner.address);
  if (withdrawal.position === address && pool.kind !== 'dammV1') throw positionRequired();
  const deposit = sink.kind === 'position' ? sink : undefined;
  const from = deposit ? sourcePosition(context, pool, withdrawal, deposit) : {};
  const limit = (deposit && (named ?? pool).partLimit?.(context, deposit, from)) ?? FULL_PART;
  const computeUnits = Math.floor(limit.computeUnits / 100) * (PART_SIZES[shrinkings] ?? 0);
  const inputs = Inputs.ofPosition(
    context,
    pool,
    withdrawal,
    { ...limit, computeUnits },
    Boolean(from.isCompounding),
  );
  if (!deposit)
    return towards(inputs, { output: sink.kind === 'token' ? loadToken(reader, sink.mint) : undefined });

  const { after, share } = (inputs.source as SourcePool).planned;
  const entered = named && named.address !== address ? named : after;
  if (withdrawal.closes) from.share = share;
  return towards(inputs, { target: entered.depositTarget(context, deposit, from) });
}

function towards(inputs: Inputs, destination: Destination): Ends {
  return { inputs, ends: { balances: inputs.balances, source: inputs.source, destination } };
}

function sourcePosition(
  { owner }: Context,
  pool: Pool,
  { position, bins, closes, shareBps }: Withdrawal,
  deposit: Deposit,
): SourcePosition {
  const { range } = pool.describe(owner.address, position);
  const isSameHolding = pool.kind === 'dammV1' && (deposit.pool ?? pool.address) === pool.address;
  if (closes && (isSameHolding || deposit.position === position))
    throw new PlanError('InvalidRange', 'A position cannot move into itself');
  return {
    width: range && widthOf(range),
    bins,
    share: closes ? 1 : undefined,
    isCompounding: shareBps === 0,
  };
}
